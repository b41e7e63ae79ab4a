"""A study of the public, patients and physicians, each with a questionnaire of its own."""

from tests.support.factories import AGE, make_study, visit

ILL = {"key": "ill", "kind": "single", "label": "Are you ill?", "options": ["Yes", "No"], "can_refuse": True}
YEARS = {
    "key": "years",
    "kind": "number",
    "label": "For how many years?",
    "required": False,
    "show_if": {"ill": ["Yes"]},
    "bands": [{"start": 0, "label": "Under 5"}, {"start": 5, "label": "5 or more"}],
}
JOB = {
    "key": "job",
    "kind": "single",
    "label": "What is your job?",
    "options": ["Physician", "Nurse", "Other"],
    "cohorts": ["doctors"],
    "eligible": ["Physician"],
}
PATIENTS_TEXTS = {
    "introduction": "Welcome to the clinic.",
    "consent": "Your care does not depend on this.",
    "complete": "Please return the tablet.",
    "contact": "Nurse Okafor",
    "ethics_approval": "Clinic board 7",
}
PUBLIC = {"key": "public", "name": "Public"}
PATIENTS = {"key": "patients", "name": "Patients", "wording": {"en": PATIENTS_TEXTS}}
DOCTORS = {"key": "doctors", "name": "Doctors"}
DUTCH = {"nl": {f"description.S00{at}": f"Condition {at}. Toestand." for at in range(8)}}


def make_three_groups(**settings):
    defaults = {
        "questions": [AGE, ILL | {"cohorts": ["public", "patients"]}, YEARS, JOB],
        "cohorts": [PUBLIC, PATIENTS, DOCTORS],
        "about": {"contact": "Dr Study", "ethics_approval": "University board 1"},
    }
    return make_study(**defaults | settings)


def enter(cohort, query="", **options):
    return visit(f"/s/study/c/{cohort}/{query}", **options)
