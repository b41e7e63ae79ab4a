import pytest
from django.utils import timezone

from surveyapp.jobs.mail.holding import hold_after_restore, release_mail
from surveyapp.jobs.models import Job, Mail
from surveyapp.jobs.queue import enqueue


@pytest.mark.django_db
def test_discarding_after_a_restore_takes_only_what_was_still_to_go():
    for status in ("waiting", "sent"):
        Mail.objects.create(key=status, to="a@example.org", status=status, body="A personal link")
    enqueue("mailing")
    Job.objects.filter(pk=enqueue("mailing").pk).update(status="done")
    assert release_mail(discard_waiting=True) == 0  # nothing is held
    assert not Job.objects.filter(status="cancelled").exists()
    hold_after_restore(timezone.now())
    assert release_mail(discard_waiting=True) == 1
    assert [mail.status for mail in Mail.objects.order_by("pk")] == ["sending", "sent"]
    assert Mail.objects.get(key="waiting").body == ""
    assert [job.status for job in Job.objects.order_by("pk")] == ["cancelled", "done"]
