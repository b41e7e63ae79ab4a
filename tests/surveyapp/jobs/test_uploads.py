import pytest

from surveyapp.jobs.models import Job
from surveyapp.jobs.uploads import KIND, drop_upload, drop_uploads
from tests.support.bystanders import asking_to_wipe

pytestmark = pytest.mark.django_db


def test_dropping_an_upload_takes_no_other_job():
    first, second, export = (Job.objects.create(kind=kind) for kind in (KIND, KIND, "export"))
    with asking_to_wipe():
        drop_upload(first.pk)
    assert set(Job.objects.all()) == {second, export}
    drop_uploads(Job.objects.all())
    assert list(Job.objects.all()) == [export]
