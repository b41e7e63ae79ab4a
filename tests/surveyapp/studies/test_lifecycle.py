import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from analysis.errors import InputError
from benchmarks.harness.robot import numbered_states
from surveyapp.jobs.mail.outbox import due_mail
from surveyapp.jobs.models import Mail
from surveyapp.results.deletion import mark_deleted
from surveyapp.studies.checklist import launch_checklist
from surveyapp.studies.definition import parse_definition
from surveyapp.studies.editing import with_states
from surveyapp.studies.languages.catalog import SHIPPED_LANGUAGES, shipped_wording
from surveyapp.studies.lifecycle import move_study, phase
from surveyapp.studies.models import Study
from surveyapp.studies.presets import PANELS
from surveyapp.studies.versions import current, revise
from surveyapp.studies.wording.texts import missing_keys, texts_in, with_texts
from tests.support.factories import AGE, GENDER, make_study


def definition(**settings):
    return parse_definition({"states": numbered_states(8)} | settings)


def test_thirteen_languages_ship_whole_with_the_same_placeholders():
    assert set(SHIPPED_LANGUAGES) == {"en", "nl", "it", "hu", "sv", "zh-hans", "ar"} | {
        "es",
        "fr",
        "de",
        "pt",
        "ja",
        "ko",
    }
    shapes = [
        {key: sorted(re.findall(r"\{\w+\}", text)) for key, text in shipped_wording(code).items() if text}
        for code in SHIPPED_LANGUAGES
    ]
    assert all(shape == shapes[0] for shape in shapes)


def test_only_the_study_s_own_texts_need_translating():
    study = definition(languages=["en", "nl"], questions=[GENDER])
    assert missing_keys(study, "nl") == [f"description.S00{at}" for at in range(8)]
    assert texts_in(study, "nl")["option.gender.Female"] == "Vrouw"


def test_rewriting_the_consent_voids_our_translation_of_the_old_one():
    assert "consent" in missing_keys(
        definition(languages=["en", "nl"], wording={"en": {"consent": "Ours."}}), "nl"
    )


def test_a_language_that_we_do_not_ship_needs_every_text():
    assert "continue" in missing_keys(
        definition(languages=["fi"], cohorts=[{"key": "a", "name": "A", "language": "fi"}]), "fi"
    )


@pytest.mark.parametrize(
    ("settings", "text", "blocks"),
    [
        ({"states": numbered_states(2)}, "at least three", True),
        ({"states": [*numbered_states(7), {"name": "X"}]}, "description for “X”", True),
        (
            {"states": [*numbered_states(7), {"name": "X", "description": "word " * 76}]},
            "over 75 words",
            False,
        ),
        ({"states": numbered_states(5)}, "only 10 different pairs", True),
        ({"languages": ["en", "it"]}, "Italian still lacks 8 texts", True),
        ({"design": {"use_fixed_sets": True, "fixed_sets": [[("S000", "S001")]]}}, "never link", True),
        ({"design": {"equivalence_questions": 3}}, "equivalence", True),
        ({"cohorts": [{"key": "a", "name": "A", "panel": PANELS["Prolific"]}]}, "REPLACE", True),
        ({"anchors": [{"state": "S001", "weight": 0.2}]}, "mildest anchor", False),
        ({"schedule": {"closes": "2001-01-01T00:00"}}, "has passed", True),
    ],
)
def test_the_checklist(settings, text, blocks):
    assert [item.blocks for item in launch_checklist(definition(**settings)) if text in item.text] == [blocks]


def test_anchors_and_translations_follow_a_renamed_state():
    old = definition(
        anchors=[{"state": "S000", "weight": 0.1}],
        wording={"nl": {"description.S000": "Pijn", "description.S001": "Weg"}},
    )
    new = with_states(old, [{"name": "Pain"}], {"S000": "Pain"})
    assert (new["anchors"][0]["state"], new["wording"]["nl"]) == ("Pain", {"description.Pain": "Pijn"})


def test_launch_is_refused_while_a_translation_is_missing(db):
    study = make_study(status="draft", languages=["en", "sv"])
    with pytest.raises(InputError, match="Swedish still lacks"):
        move_study(study, "tester", "open")


@pytest.mark.parametrize(
    "change",
    [
        {"states": numbered_states(9)},
        {"design": {"pairs": 5}},
        {"questions": [AGE]},
        {"cohorts": [{"key": "other", "name": "Other"}]},
        {
            "languages": ["en", "nl"],
            "cohorts": [{"key": "main", "name": "Main"}, {"key": "nl", "name": "NL", "language": "nl"}],
        },
    ],
)
def test_what_is_asked_is_frozen_at_launch(db, change):
    study = make_study()
    with pytest.raises(InputError, match=r"cannot change|cannot be removed|no Dutch translation"):
        revise(study, "tester", "Changed", lambda _: change)


def test_only_a_wording_fix_makes_a_new_wording_version(db):
    study = make_study()
    revise(study, "tester", "Anchors", lambda _: {"anchors": []})
    assert study.version.number == 1
    revise(study, "tester", "Typo", lambda d: with_texts(d, {"en": {"description.S000": "Fixed."}}))
    assert (study.version.number, current(study).states[0].description) == (2, "Fixed.")


@pytest.mark.parametrize(
    ("field", "hours", "expected"),
    [("opens", 1, "scheduled"), ("opens", -1, "open"), ("closes", 1, "open"), ("closes", -1, "closed")],
)
def test_dates_are_in_the_study_s_time_zone(db, field, hours, expected):
    study = make_study()
    now = datetime.now(ZoneInfo("Asia/Shanghai")).replace(tzinfo=None)
    moment = now + timedelta(hours=hours)
    revise(study, "tester", "Dates", lambda _: {"schedule": {"time_zone": "Asia/Shanghai", field: moment}})
    assert phase(study) == expected


def test_a_launched_study_cannot_go_back_or_be_deleted(db):
    study = make_study()
    for undo in (lambda: move_study(study, "tester", "draft"), lambda: mark_deleted(study)):
        with pytest.raises(InputError, match=r"cannot|Close it before"):
            undo()


@pytest.mark.parametrize("design", [{"pairs": 29}, {"use_fixed_sets": True}, {"scale_questions": 1}])
def test_a_running_pilot_cannot_be_made_undealable(db, design):
    with pytest.raises(InputError, match="End the pilot first"):
        revise(make_study(status="pilot"), "tester", "Changed", lambda _: {"design": design})


@pytest.mark.parametrize(("date", "phases"), [("closes", "open closed"), ("opens", "scheduled open")])
def test_a_date_in_the_hour_that_comes_twice_passes_once(db, monkeypatch, date, phases):
    """Amsterdam's clocks show 02:30 on that day at 00:30 and at 01:30 UTC."""
    study = make_study(schedule={"time_zone": "Europe/Amsterdam", date: "2099-10-25T02:30"})
    found = []
    for time in ("00:29", "00:30", "01:00", "01:29", "01:30"):
        now = datetime.fromisoformat(f"2099-10-25T{time}Z")
        monkeypatch.setattr("django.utils.timezone.now", lambda now=now: now)
        found.append(phase(study))
    before, after = phases.split()
    assert found == [before] + [after] * 4


@pytest.mark.parametrize("slug", ["Study", "-a", "a" * 51])
def test_a_link_name_that_no_address_can_hold_is_refused(db, slug):
    with pytest.raises(InputError, match="link name can hold"):
        make_study(slug)


def test_each_move_is_logged_and_mail_waits_while_the_study_is_not_open(db):
    study = make_study(status="draft")
    assert not study.has_been_open
    mail = Mail.objects.create(key="any", scope=study.pk)
    for status in ("open", "paused", "open"):
        move_study(study, "tester", status)
        assert (mail in due_mail()) == (status == "open")
    assert study.has_been_open
    assert study.log.earliest("pk").action == "Created the study"
    assert study.log.count() == 4


def test_a_move_starts_from_the_study_as_it_is_now(db):
    study = make_study()
    move_study(Study.objects.get(), "colleague", "closed")
    move_study(study, "tester", "open")
    assert Study.objects.get().status == "open"


def test_past_its_closing_date_a_study_cannot_open_but_can_close(db):
    study = make_study()
    move_study(study, "tester", "paused")
    revise(study, "tester", "Dated", lambda _: {"schedule": {"closes": "2020-01-01T00:00"}})
    with pytest.raises(InputError, match="Move or remove it"):
        move_study(study, "tester", "open")
    move_study(study, "tester", "closed")
    assert study.status == "closed"


@pytest.mark.django_db
def test_a_study_remembers_that_it_was_open_and_a_pilot_does_not_count():
    study = make_study(status="pilot")
    assert not study.has_been_open
    for status in ("open", "closed"):
        move_study(study, "tester", status)
        study.refresh_from_db()
        assert study.has_been_open
