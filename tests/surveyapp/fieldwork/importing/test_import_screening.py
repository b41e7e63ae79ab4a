import pytest

from analysis.tables.reading.personal import sounds_identifying
from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.importing.cleanup import remove_import
from surveyapp.fieldwork.models import ErasedImport, Respondent
from tests.support.factories import AGE, make_study
from tests.support.importing import HEADER, imported
from tests.support.three_groups import DOCTORS, JOB, PUBLIC

ANN = "ann,S000,S001,A\nann,S002,S003,B\n"
BOB = "bob,S000,S001,A\nbob,S002,S003,B\n"


def ids_of(job):
    people = Respondent.objects.filter(origin=job.pk, status="complete").order_by("pk")
    return [person.panel_values["id"] for person in people]


@pytest.fixture
def study(db):
    """Ann was imported, and erased."""
    study = make_study()
    job = imported(study, f"{HEADER}\n{ANN}")
    erase(Respondent.objects.get(), "tester")
    remove_import(study, "tester", job)
    return study


@pytest.mark.parametrize("since", ["", "ann,S004,S005,A\n"])
def test_an_erased_person_stays_out_of_a_cumulative_file(study, since):
    job = imported(study, f"{HEADER}\n{BOB}{ANN}{since}")
    assert (ids_of(job), job.result["respondents"], job.result["answers"]) == (["bob"], 1, 2)
    assert "left out 1 respondent erased" in job.record.notes[0]
    assert "ann" not in str(list(ErasedImport.objects.values_list()))


def test_a_file_of_erased_people_alone_is_refused(study):
    assert "leaves nobody" in imported(study, f"{HEADER}\n{ANN}").message


def test_the_same_id_in_another_sample_or_study_is_another_person(study):
    assert ids_of(imported(study, f"{HEADER}\nann,S000,S001,A\nann,S002,S003,A\n")) == ["ann"]
    other = make_study("other")
    assert ids_of(imported(other, f"{HEADER}\n{ANN}")) == ["ann"]
    erase(other.respondents.get(), "tester")
    assert len(set(ErasedImport.objects.values_list("fingerprint"))) == 2


def test_each_cohort_s_age_limits_apply(db):
    cohorts = [{"key": "main", "name": "Adults", "min_age": 18, "max_age": 65}, {"key": "any", "name": "Any"}]
    study = make_study(questions=[AGE], cohorts=cohorts)
    ages = {"a": "17.9,main", "b": "18,main", "c": "65.5,main", "d": "66,main", "e": ",main", "f": "12,any"}
    rows = [f"{name},S000,S001,A,{rest}" for name, rest in ages.items()]
    job = imported(study, "\n".join([f"{HEADER},Age,cohort", *rows, "a,S002,S003,tie,17.9,main"]))
    assert ids_of(job) == ["b", "c", "e", "f"]
    screened_out = Respondent.objects.filter(status="screened_out")
    assert list(screened_out.values_list("details", "panel_values", "answers")) == [({}, {}, None)] * 2
    assert job.record.undecided["main"]["ties"] == 0
    warnings = " ".join(job.record.warnings)
    assert "left out 2 respondents outside" in warnings
    assert "could not be applied to 1 respondent " in warnings


def test_headers_are_judged_by_their_words():
    identifying = (
        "RecipientEmail,ExternalReference,ExternalDataReference,IPAddress,ipaddress,RecipientLastName,"
        "LocationLatitude,PROLIFIC_PID,WorkerId,E-mail,email2,surname,DoB,dateofbirth,Birth year,postcode,"
        "ZIP code,phonenumber,Telephone,address1,Comments,externalreference,psid"
    )
    harmless = (
        "treatment preference,TreatmentPreference,preferences,tournament,smartphone use,childbirth,"
        "francophone,needs addressed,remarkable,hip pain,region"
    )
    assert [header for header in identifying.split(",") if not sounds_identifying(header)] == []
    assert [header for header in harmless.split(",") if sounds_identifying(header)] == []


def test_a_treatment_preference_is_imported(db):
    job = imported(make_study(), f"{HEADER},treatment preference,ExternalReference\n1,S000,S001,A,pills,x\n")
    assert job.record.attributes == {"treatment_preference": "category"}


def test_imported_people_whom_the_study_would_screen_out_are_pointed_out(db):
    study = make_study(questions=[JOB], cohorts=[PUBLIC, DOCTORS])
    people = ["a,doctors,physician", "b,doctors,Nurse", "c,doctors,", "d,public,Nurse"]
    rows = "".join(f"{person},S000,S001,A\n" for person in people)
    job = imported(study, f"respondent,cohort,job,first,second,choice\n{rows}", cohort="public")
    assert ids_of(job) == ["a", "b", "c", "d"]
    assert "1 respondent gave an answer that the study screens out" in " ".join(job.record.notes)
