import pytest

from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.models import Respondent
from tests.support.factories import make_study
from tests.support.importing import HEADER, imported

pytestmark = pytest.mark.django_db


def test_someone_erased_stays_out_though_the_file_punctuates_otherwise():
    study = make_study()
    ann = "ann,(S000),(S001),A\nann,(S002),(S003),B\n"
    job = imported(study, f"{HEADER}\n{ann}")
    assert "4 names matched apart from punctuation" in " ".join(job.record.notes)
    erase(Respondent.objects.get())
    job = imported(study, f"{HEADER}\n{ann}bob,(S000),(S001),B\n", name="later.csv")
    assert job.result["respondents"] == 1
