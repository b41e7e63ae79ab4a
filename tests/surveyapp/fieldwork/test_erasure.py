from importlib import import_module
from urllib.parse import quote

import pytest
from django.apps import apps
from django.http import QueryDict

from surveyapp.fieldwork.allocation.ledger import quota_fill
from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.models import ImportedPerson, RefusedForm
from surveyapp.fieldwork.quality.decisions import decide
from surveyapp.fieldwork.recruitment.invitations import add_addresses, delete_addresses
from surveyapp.fieldwork.refused_forms import keep_refused_form
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.models import Study
from tests.support.bystanders import asking_to_wipe, bystanders_untouched
from tests.support.factories import make_study, record_of, url, visit
from tests.support.importing import HEADER, imported

pytestmark = pytest.mark.usefixtures("owner")


def found(client, search):
    return list(client.get(url("respondents"), {"search": search}).context["page"])


def test_an_invitee_is_found_by_any_of_their_links(client):
    study = make_study(cohorts=[{"key": "main", "name": "Main", "access": "invitation"}])
    add_addresses(study, "tester", "main", ["a@example.org", "b@example.org"])
    other, own = [f"/s/study/i/{invitation.token}/" for invitation in study.invitations.all()]
    visit(other).go_on("pair")
    robot = visit(own).go_on("pair")
    link = f"https://example.org{own}"
    for search in (
        link,
        link.rstrip("/"),
        f"{link}?utm_source=a/b",
        f"{link}opt-out/",
        f"<{link}opt-out?x=1>.",
        f"https://wrapper.example/?url={quote(link, safe='')}&data=1",
        f"{robot.path}withdraw/#top",
    ):
        assert found(client, search) == [record_of(robot)], search
    assert found(client, f"/s/study/i/{'0' * 32}/") == []
    delete_addresses(study, "tester")
    assert found(client, link) == [record_of(robot)]


def test_a_pilot_respondent_is_found_after_the_launch(client):
    study = make_study(status="pilot")
    robot = visit("/s/study/").go_on("pair")
    move_study(study, "tester", "open")
    assert found(client, robot.path) == [record_of(robot)]


@pytest.mark.parametrize("is_of_an_earlier_release", [False, True])
def test_an_erasure_takes_only_that_respondent_s_reasons_from_the_log(is_of_an_earlier_release):
    study = make_study()
    person, other = [record_of(visit("/s/study/").go_on()) for _ in range(2)]
    for decision in ("include", "exclude", ""):
        decide(person, "tester", decision, "Told us of their illness")
    reason = f"Same device as respondent {person.pk}: a duplicate"
    decide(other, "tester", "exclude", reason)
    if is_of_an_earlier_release:
        for entry in study.log.all():
            study.log.filter(pk=entry.pk).update(action=entry.with_reason, reason="", respondent_number=None)
        Study.objects.update(has_been_open=False)
        draft = make_study("draft", status="draft", owner=study.memberships.get().user)
        import_module("surveyapp.studies.migrations.0008_facts_beside_the_log").read_the_log(apps, None)
        assert dict(Study.objects.values_list("pk", "has_been_open")) == {study.pk: True, draft.pk: False}
    erase(person)
    entries = [entry.with_reason for entry in study.log.all()]
    assert entries.count(f"Judged respondent {person.pk} (reason erased)") == 3
    assert not any("illness" in entry for entry in entries)
    assert f"Excluded respondent {other.pk}: {reason}" in entries
    assert not any("duplicate" in entry.action for entry in study.log.all())  # which is what viewers read


def test_nothing_that_they_typed_or_skipped_stays_and_nobody_else_loses_anything(no_figures):
    with bystanders_untouched():
        study = make_study()
        person = record_of(visit("/s/study/").go_on("pair"))
        keep_refused_form(person, QueryDict("q_remarks=private"))
        imported(study, f"{HEADER}\n1,S000,S001,first\n1,S001,S002,\n1,S002,S003,tie")
        from_file = ImportedPerson.objects.filter(respondent__study=study)
        assert list(from_file.values_list("skips", "ties")) == [(1, 1)]
        with asking_to_wipe():
            erase(person)
        erase(from_file.get().respondent)
    assert list(from_file.values_list("skips", "ties")) == [(0, 0)]
    assert not RefusedForm.objects.exists()


@pytest.mark.parametrize(
    ("actor", "status", "logged"),
    [("tester", "erased", "Erased respondent"), (None, "withdrawn", "Withdrew as respondent")],
)
def test_an_erasure_frees_the_place_ends_the_invitation_and_is_recorded_once(actor, status, logged):
    study = make_study(cohorts=[{"key": "main", "name": "Main", "quotas": [{"limit": 9}]}])
    add_addresses(study, "tester", "main", ["a@example.org"])
    robot = visit(f"/s/study/i/{study.invitations.get().token}/").go_on("pair")
    robot.send(choice="first")
    for _ in range(2):
        erase(record_of(robot), actor)
    person = record_of(robot)
    assert (person.status, person.outcome, person.answers.count()) == (status, "no_consent", 0)
    assert (quota_fill(study).total(), study.invitations.get().is_spent) == (0, True)
    assert (Study.objects.get().erasures, study.log.filter(action__startswith=logged).count()) == (1, 1)


def test_an_erased_preview_outdates_no_export_and_leaves_another_s_typing(client):
    make_study()
    other = record_of(visit("/s/study/").go_on("pair"))
    keep_refused_form(other, QueryDict("q_age=x"))
    preview = record_of(visit(url("preview", "main"), client).go_on("pair"))
    assert found(client, preview.token) == found(client, "9" * 30) == []
    erase(preview)
    assert (Study.objects.get().erasures, RefusedForm.objects.count()) == (0, 1)
