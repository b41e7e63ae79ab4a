"""A refusal marks the box to change, and says the way out."""

import io

import pytest
from PIL import Image, ImageDraw

from surveyapp.fieldwork.models import Invitation
from surveyapp.studies.definition import MAX_ABOUT_TEXT, parse_definition
from surveyapp.studies.logos import data_address
from tests.support.factories import AGE, GENDER, latest, make_study, upload, url, visit
from tests.support.html_forms import PageForm, followed, press

pytestmark = pytest.mark.usefixtures("owner")
QUOTAS = [{"where": {"gender": "Female"}, "limit": 5}, {"where": {"age_group": "35–54"}, "limit": 5}]


def send(client, page, typed):
    return PageForm(client.get(page), next(iter(typed))).send(typed)


@pytest.mark.parametrize(
    ("page", "typed", "box", "way_out"),
    [
        (url("design"), {"pairs": "5"}, "repeat_positions", "Move it to pair 5 or earlier"),
        (url("design"), {"repeat_source": "8"}, "repeat_source", "Repeat an earlier pair"),
        (url("design"), {"repeat_positions": "2"}, "repeat_positions", "or ask it again later"),
        (url("design"), {"equivalence_cases": "2000, 900"}, "equivalence_cases", "greater than 1000"),
        (url("question", "gender"), {"options": "Woman\r\nMale"}, "options", "first empty its quota"),
        (url("question", "age"), {"bands": "18 = Adults"}, "bands", "first empty its quota"),
        (url("question", "age"), {"bands": "35 = Old\r\n18 = Young"}, "bands", "rising values"),
        (url("question", "age"), {"bands": "Adults"}, "bands", "should look like 18 = 18–34"),
        (url("design"), {"equivalence_cases": "1,500"}, "equivalence_cases", "without thousands marks"),
        (url("design"), {"equivalence_cases": "many"}, "equivalence_cases", "Type whole numbers"),
        (url("plan"), {"respondents": "100", "width": "0.1"}, "width", "either the respondents or the width"),
        (url("plan"), {"dropout": "100"}, "dropout", "Somebody has to stay"),
        (url("question", "age"), {"when": "after"}, "when", "empty the limits under Cohorts"),
        (url("question", "gender"), {"key": "age"}, "key", "More than one question"),
        (
            url("basics"),
            {"opens": "2099-02-01T10:00", "closes": "2099-01-01T10:00"},
            "closes",
            "closes before",
        ),
        (
            url("panel", "main") + "?preset=Cint",
            {"quota_full": "https://example.org/{x}"},
            "quota_full",
            "braces",
        ),
        (url("cohort", "main"), {"max_age": "17"}, "max_age", "above the oldest"),
        (url("state") + "?name=S000", {"name": "s001"}, "name", "More than one state"),
        (url("state") + "?name=S000", {"profile": "9"}, "profile", "six digits"),
        (url("population"), {"gender-1": "40"}, "gender-1", "“What is your gender?” add up to 40%"),
    ],
)
def test_the_box_is_marked_and_named_at_the_top(client, page, typed, box, way_out):
    study = make_study(
        status="draft",
        design={"pairs": 8, "repeat_positions": [8]},
        questions=[AGE, GENDER],
        cohorts=[{"key": "main", "name": "Main", "min_age": 18, "quotas": QUOTAS}],
    )
    before = latest(study)
    refused = send(client, page, typed)
    form = refused.context["form"]
    assert list(form.errors) == [box]
    assert way_out in form.errors[box][0]
    assert f"“{form[box].label}”</a>" in refused.text
    assert latest(study) == before


def test_a_line_break_counts_once(client):
    study = make_study(status="draft")
    lines = ["abc"] * (MAX_ABOUT_TEXT // 4)
    assert "(it has 1001)" in send(client, url("basics"), {"contact": "\r\n".join([*lines, "d"])}).text
    send(client, url("basics"), {"contact": "\r\n".join(lines) + "d"})
    assert latest(study).about.contact == "\n".join(lines) + "d"
    from_a_file = {"contact": "\r\n".join(lines), "ethics_approval": "\r\n".join(lines)}
    assert parse_definition({"about": from_a_file}).about.contact == "\n".join(lines)
    assert parse_definition({"states": [{"name": "A", "description": "abc\r\n" * 2500}]})


def logo(ink, ground):
    image = Image.new("RGBA", (300, 100), ground)
    ImageDraw.Draw(image).text((10, 30), "Institute", fill=ink, font_size=30)
    target = io.BytesIO()
    image.save(target, "PNG")
    return target.getvalue()


@pytest.mark.parametrize(
    ("ink", "ground", "is_taken"),
    [
        ("white", (0, 0, 0, 0), False),
        ("#f4f4f4", (0, 0, 0, 0), False),
        ((0, 0, 0, 10), (0, 0, 0, 0), False),
        ("white", "white", False),
        ("white", "navy", True),
        ("gold", (0, 0, 0, 0), True),
        ("black", "white", True),
    ],
)
def test_a_logo_must_show_on_white(client, ink, ground, is_taken):
    study = make_study(status="draft")
    sent = send(client, url("basics"), {"logo": upload(logo(ink, ground), "logo.png")})
    assert bool(latest(study).about.logo) == is_taken
    assert ("for a light background" in sent.text) != is_taken


def test_a_study_that_has_a_white_logo_still_loads_and_saves(client):
    study = make_study(about={"logo": data_address(logo("white", (0, 0, 0, 0)))})
    send(client, url("basics"), {"institute": "Ours"})
    assert (latest(study).about.institute, len(latest(study).about.logo)) == ("Ours", 64)


LATER = url("cohort", "later")


@pytest.fixture
def launched(client):
    study = make_study(questions=[AGE])
    client.post(url("new-cohort"), {"name": "Later", "min_age": 81})
    return study


def test_a_cohort_added_after_launch_can_change_until_someone_enters_it(client, launched):
    visit(url("preview", "later"), client).go_on("pair", q_age="90")
    send(client, LATER, {"min_age": "18"})
    assert latest(launched).cohort("later").min_age == 18
    older = client.get(LATER)
    visit("/s/study/c/later/").go_on("pair")
    refused = press(older, "Save", {"min_age": "21"})
    assert "Its youngest age cannot change" in refused.context["form"].errors["min_age"][0]
    assert "give it a quota of 0" in followed(press(older, "Yes, remove it"))
    for key in ("later", "main"):
        page = client.get(url("cohort", key))
        assert "min_age" not in PageForm(page, "name").values
        assert "Remove this cohort" not in page.text
        assert press(page, "Save", {"name": f"The {key}"}).status_code == 302
    assert (latest(launched).cohort("later").min_age, latest(launched).cohort("later").name) == (
        18,
        "The later",
    )


def test_a_cohort_added_after_launch_can_be_removed_unless_it_has_invitees(client, launched):
    invitee = Invitation.objects.create(study=launched, cohort="later", email="someone@example.org")
    assert "has invitees" in followed(press(client.get(LATER), "Yes, remove it"))
    invitee.delete()
    press(client.get(LATER), "Yes, remove it")
    assert [cohort.key for cohort in latest(launched).cohorts] == ["main"]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [("0.3 (0.4-0.5)", "lies within its limits"), ("heavy", "from 0 to 1")],
)
def test_an_anchor_s_weight_is_a_number_within_its_limits(client, typed, cause):
    study = make_study(status="draft")
    before = latest(study)
    assert cause in send(client, url("anchors"), {"weight.S002": typed}).text
    assert latest(study) == before


def test_the_last_cohort_stays_and_only_an_interviewer_s_cohort_has_an_interview(client):
    make_study(status="draft")
    assert "at least one cohort" in followed(client.post(url("cohort", "main"), {"action": "delete"}))
    assert client.get(url("interview", "main")).status_code == 404


def test_shares_for_two_populations_are_refused_and_emptied_ones_are_removed(client):
    cohorts = [{"key": key, "name": key} for key in "ab"]
    shares = {"gender": {"Female": 0.5, "Male": 0.5}}
    study = make_study(
        status="draft", questions=[GENDER], cohorts=cohorts, population=shares, population_cohorts=["b"]
    )
    rows = [f"gender,{level},0.5,{key}" for key in "ab" for level in ("Female", "Male")]
    table = upload("\n".join(["attribute,level,share,cohorts", *rows]))
    assert (
        "one set of population shares"
        in client.post(url("population"), {"action": "upload", "file": table}).text
    )
    table = upload("attribute,level,share\ngender,Female,0.4\ngender,Male,0.6")
    client.post(url("population"), {"action": "upload", "file": table})
    assert (latest(study).population["gender"]["Male"], latest(study).population_cohorts) == (0.6, ["b"])
    send(client, url("population"), {"gender-0": "", "gender-1": ""})
    assert latest(study).population == {}


def test_the_page_generates_as_many_sets_as_asked(client):
    study = make_study(status="draft")
    client.post(url("design"), {"action": "generate", "sets": 3})
    assert [len(pairs) for pairs in latest(study).design.fixed_sets] == [4, 4, 4]
