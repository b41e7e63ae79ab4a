"""The figures on fieldwork that the paper reports, from a few respondents whose ways are known."""

from datetime import UTC, date, datetime

import pytest

from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.models import Respondent
from surveyapp.fieldwork.recruitment.invitations import add_addresses
from surveyapp.results.options import RunOptions
from surveyapp.results.runs.fieldwork_record import fieldwork_record
from surveyapp.results.runs.starting import start_run
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.versions import revise
from surveyapp.studies.wording.texts import with_texts
from tests.support.factories import AGE, GENDER, let_time_pass, make_study, record_of, url, visit
from tests.support.importing import HEADER, imported
from tests.support.three_groups import DOCTORS, DUTCH, PUBLIC, enter

pytestmark = pytest.mark.django_db


def recorded(study, **options):
    study.refresh_from_db()
    run = start_run(study, "tester", RunOptions(**options))
    people = study.respondents.filter(answers__isnull=False).exclude(source="pilot")
    answered = {str(person.pk) for person in people}
    unfinished = {str(person.pk) for person in people.filter(status="started")}
    return fieldwork_record(run, answered, "", {}, unfinished)


def on_day(robot, day):
    moments = {"started_at": datetime(2030, 1, day, 23, tzinfo=UTC)}
    moments["last_seen_at"] = datetime(2030, 1, day + 1, 1, tzinfo=UTC)
    Respondent.objects.filter(pk=record_of(robot).pk).update(**moments)
    return robot


def test_each_cohort_has_its_own_people_and_days_and_an_unused_one_is_left_out():
    unused, refusing = ({"key": key, "name": key} for key in ("unused", "refusing"))
    study = make_study(cohorts=[PUBLIC, DOCTORS, unused, refusing], questions=[AGE])
    on_day(enter("public").go_on(), 3)
    on_day(enter("doctors").go_on(), 10)
    erase(record_of(on_day(enter("doctors").go_on(), 1)))
    enter("refusing").send(consent="no")
    imported(study, f"{HEADER}\n1,S000,S001,A\n2,S000,S002,A", cohort="public")
    public, doctors, refused = recorded(study).cohorts
    assert (public.answered, public.finished, public.imported) == (3, 1, 2)
    assert (public.first_day, public.last_day) == (date(2030, 1, 3), date(2030, 1, 4))
    assert (doctors.first_day, doctors.without_answers) == (date(2030, 1, 10), {"Withdrew": 1})
    assert (refused.key, refused.declined) == ("refusing", 1)
    assert [cohort.key for cohort in recorded(study, cohorts=["doctors"]).cohorts] == ["doctors"]


def test_someone_is_still_answering_until_their_place_is_given_up():
    study = make_study()
    visit("/s/study/").go_on("pair").send(choice="first")
    assert recorded(study).cohorts[0].still_answering == 1
    let_time_pass(minutes=61)
    assert recorded(study).cohorts[0].still_answering == 0


def test_imported_answers_alone_say_nothing_of_the_questionnaire():
    study = make_study(cohorts=[PUBLIC, DOCTORS])
    imported(study, f"{HEADER}\n1,S000,S001,A", cohort="public")
    assert recorded(study).questionnaire is None
    enter("doctors").go_on()
    assert [cohort.languages for cohort in recorded(study).cohorts] == [[], ["English"]]


def test_a_panel_its_quotas_and_its_fixed_sets_are_described():
    sets = [[("S000", "S001")], [("S001", "S002"), ("S000", "S002")]]
    urls = {"complete": "https://panel.example/done", "no_consent": "https://panel.example/no"}
    panel = {"name": "Acme", "id_parameter": "pid", "urls": urls}
    quotas = [{"limit": 9}, {"where": {"gender": "Female"}, "limit": 5}]
    study = make_study(
        states=3,
        anchors=[],
        design={"use_fixed_sets": True, "fixed_sets": sets},
        questions=[
            GENDER,
            AGE | {"cohorts": ["public"]},
            AGE | {"key": "again", "when": "after", "bands": []},
        ],
        cohorts=[PUBLIC | {"panel": panel, "quotas": quotas}, DOCTORS],
    )
    enter("public", "?pid=a").go_on(q_again=40)
    enter("public", "?pid=b").send(consent="no")
    record = recorded(study)
    [cohort] = record.cohorts
    assert (cohort.access, cohort.panel, cohort.quotas) == ("panel", "Acme", ["the total", "gender"])
    assert (cohort.declined, cohort.without_answers) == (1, {})
    asked = record.questionnaire
    assert (asked.fixed_sets, asked.pairs, asked.most_pairs) == (2, 1, 2)
    assert (asked.questions_before, asked.questions_after) == (2, 1)
    assert record.measures == ["age", "again"]
    assert not record.rules.drop_failed_attention  # it has no such check


def test_only_finished_pilots_are_counted():
    study = make_study(status="pilot")
    assert recorded(study).pilot_respondents is None
    visit("/s/study/").go_on()
    visit("/s/study/").go_on("pair")
    assert recorded(study).pilot_respondents == 1


def test_the_number_invited_is_known_only_if_everyone_came_by_a_mailed_invitation():
    study = make_study(cohorts=[PUBLIC, DOCTORS])
    for cohort, count in (("public", 4), ("doctors", 2)):
        add_addresses(study, "tester", cohort, [f"{cohort}{at}@example.org" for at in range(count)])
    study.invitations.exclude(email="public3@example.org").update(last_mailing=1)
    visit(url("invited", study.invitations.get(email="public0@example.org").token)).go_on()

    def invited():
        return [cohort.invited for cohort in recorded(study).cohorts]

    assert invited() == [3, 2]
    outsiders = [enter("doctors").go_on() for _ in range(3)]
    assert invited() == [3, None]
    for robot in outsiders:
        erase(record_of(robot))
    assert invited() == [3, None]  # more came than were invited


def rewording(language, *keys):
    return lambda old: with_texts(old, {language: dict.fromkeys(keys, "Condition 0. Reworded.")})


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (rewording("nl", "description.S000"), ["the description of “S000” in Dutch"]),
        (rewording("nl", "option.gender.Female"), ["the option “Female” in Dutch"]),
        (lambda _: {"about": {"contact": "Dr Who"}}, ["the details on who runs the study"]),
        (rewording("nl", *DUTCH["nl"]), ["the description of “S005” in Dutch", "2 other texts"]),
    ],
)
def test_a_wording_that_changed_between_respondents_is_named(change, named):
    study = make_study(languages=["en", "nl"], wording=DUTCH, questions=[GENDER])
    revise(study, "tester", "Before anyone", rewording("en", "consent"))
    visit("/s/study/").go_on()
    revise(study, "tester", "Between", change)
    revise(study, "tester", "No wording", lambda _: {"quality": {"min_seconds": 1}})
    visit("/s/study/").go_on()
    move_study(study, "tester", "closed")
    record = recorded(study)
    [between] = record.wording_changes
    assert between.respondents_before == 1
    assert between.changed[-len(named) :] == named
    assert "Dutch" not in [
        translation.language for translation in record.translations
    ]  # nobody was offered it
