import io
import zipfile

import pytest
from django.apps import apps
from django.test import Client

from surveyapp.fieldwork.delphi import add_experts
from surveyapp.fieldwork.erasure import erase
from surveyapp.fieldwork.models import ExpertSheet
from surveyapp.fieldwork.recruitment.invitations import add_addresses, send_samples, start_mailing
from surveyapp.jobs.models import Job, Mail
from surveyapp.jobs.queue import enqueue
from surveyapp.jobs.running import sweep
from surveyapp.jobs.workers import run_waiting_jobs
from surveyapp.results import deletion
from surveyapp.results.deletion import mark_deleted, remove_traces
from surveyapp.results.runs.starting import set_refresh
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.models import Study
from surveyapp.studies.references import upload_reference
from surveyapp.studies.studyfile import read_study_file
from surveyapp.studies.team import invite_colleague, withdraw_invitation
from surveyapp.studies.versions import current
from tests.support.bystanders import asking_to_wipe, bystanders_untouched
from tests.support.factories import (
    body,
    latest,
    make_filled_study,
    make_study,
    member,
    planned,
    record_of,
    url,
    visit,
)
from tests.support.files import frame, source
from tests.support.html_forms import PageForm, followed, press

pytestmark = pytest.mark.usefixtures("owner", "no_figures")
DELETE = "Delete the study for ever"
NOTE = [{"key": "note", "kind": "text", "label": "Note"}]


def rows_by_table():
    """But for those of accounts, and the jobs of no study, which hold nothing."""
    Job.objects.filter(scope=None, payload={}, result={}).delete()
    models = [model for model in apps.get_models() if model.__module__.startswith("surveyapp.")]
    counts = {model.__name__: model.objects.count() for model in models}
    return {name: count for name, count in counts.items() if count and name != "StudyCreator"}


def fill(study, owner):
    """With a row in every table that can hold one."""
    planned(study, draws=20, method="linear")
    set_refresh(study, owner, 1)
    upload_reference(study, "tester", source(b"state,weight\nS001,0.25\n"))
    add_experts(study, owner, ["An expert"])
    ExpertSheet.objects.create(expert=study.experts.get(), round=1, ratings={"S000": [4, ""]})
    add_addresses(study, owner, "main", ["invitee@example.org"])
    start_mailing(study, owner, "invitation", 0)
    send_samples(study, owner.email, current(study).cohorts)
    for colleague in ("one@example.org", "two@example.org"):
        invite_colleague(study, owner, colleague, "viewer")
    run_waiting_jobs()
    withdraw_invitation(study, owner, "two@example.org")
    move_study(study, owner, "closed")


def archive_of(client):
    press(client.get(url("delete-study")), "Prepare the file")
    too_soon = client.post(url("delete-study"), {"action": "delete", "link_name": "study"})
    assert "its file is still being made" in followed(too_soon)
    run_waiting_jobs()
    link = url("prepared-export", Job.objects.filter(kind="export").latest("pk").pk)
    assert link in client.get(url("delete-study")).text
    return zipfile.ZipFile(io.BytesIO(body(client.get(link))))


def test_everything_is_offered_and_then_every_row_goes(client, owner, inbox):
    other = make_filled_study(3, slug="other")
    invite_colleague(other, owner, "stays@example.org", "viewer")
    run_waiting_jobs()
    Mail.objects.create(key=f"sample:{other.pk}:main", status="sent")
    Mail.objects.create(key="theirs", scope=other.pk, status="sent")
    Job.objects.create(kind="relabel", scope=other.pk, status="running")
    before = rows_by_table()
    study = make_filled_study(30)
    fill(study, owner)

    archive = archive_of(client)
    assert read_study_file(source(archive.read("study.json"))) == (study.name, current(study))
    assert len(frame(archive.read("answers/study-simulated-respondents.csv"))) == study.respondents.count()
    bundle = zipfile.ZipFile(archive.open("runs/study-simulated-run1-bundle.zip"))
    assert bundle.read("results/weights.csv") == body(client.get(url("run-file", 1, "weights.csv")))
    assert frame(archive.read("delphi.csv")).iloc[0].tolist()[:4] == ["An expert", "S000", 1, 4]
    assert "Launched the study" in frame(archive.read("log.csv"))["action"].tolist()
    assert sum(name.startswith("versions/") for name in archive.namelist()) == study.versions.count()
    assert b"S001,0.25" in archive.read(f"reference-tables/{study.reference_tables.get().pk}.csv")
    assert b"simulated" in archive.read("README.txt")

    form = PageForm(client.get(url("delete-study")), "link_name")
    assert "not this study’s link name" in form.send({"link_name": "other"}, action="delete").text
    for _double_click in range(2):
        assert "The study is deleted" in followed(form.send({"link_name": "study"}, action="delete"))
    assert [client.get(url("overview")).status_code, Client().get("/s/study/").status_code] == [404, 404]
    run_waiting_jobs()
    assert rows_by_table() == before | {"SentForm": 1}
    assert Job.objects.get(scope=other.pk).status == "running"
    assert client.get(url("monitor", slug="other")).status_code == 200


def test_the_archive_has_free_text_and_the_pilot_and_is_not_for_viewers(client, owner):
    study = make_study(status="pilot", questions=NOTE)
    visit("/s/study/").go_on(q_note="pilot words")
    move_study(study, owner, "open")
    leaver = record_of(visit("/s/study/").go_on(q_note="real words"))
    move_study(study, owner, "closed")
    archive = archive_of(client)
    assert b"real words" in archive.read("answers/study-respondents.csv")
    assert b"pilot words" in archive.read("answers/study-pilot-respondents.csv")
    link = url("prepared-export", Job.objects.get(kind="export").pk)
    assert member(study, "viewer").get(link).status_code == 403
    erase(leaver, owner)
    assert link not in client.get(url("delete-study")).text


def test_an_archive_waits_for_an_erasure_to_reach_the_runs(client, owner):
    study = make_filled_study(30)
    planned(study, draws=20, method="linear")
    move_study(study, owner, "closed")
    erase(study.respondents.first(), owner)
    press(client.get(url("delete-study")), "Prepare the file")
    run_waiting_jobs()
    assert "being removed from the data of run 1" in client.get(url("delete-study")).text


def test_only_a_closed_study_goes_and_only_as_its_page_showed_it(client, owner):
    study = make_study()
    assert "Close it" in followed(
        client.post(url("delete-study"), {"action": "delete", "link_name": "study"})
    )
    move_study(study, owner, "closed")
    assert "offers to download it first" in followed(client.post(url("launch"), {"action": "delete"}))
    page = client.get(url("delete-study"))
    move_study(study, owner, "open")
    visit("/s/study/").go_on()
    move_study(study, owner, "closed")
    assert "its respondents or runs" in followed(press(page, DELETE, {"link_name": "study"}))
    assert not Study.objects.get().is_deleted


def test_an_interrupted_deletion_is_finished_by_a_sweep(owner):
    study = make_filled_study(3)
    move_study(study, owner, "closed")
    waiting = enqueue("relabel", study.pk)
    mark_deleted(study)
    assert Job.objects.get(pk=waiting.pk).status == "cancelled"
    make_study()  # its link name is free at once
    sweep()
    run_waiting_jobs()
    assert not Study.objects.get().is_simulated


def test_no_other_study_is_touched_and_no_job_is_queued_for_nothing(db, no_figures):
    with bystanders_untouched():
        deletion.queue_deletions()
        assert not Job.objects.filter(kind="deletion").exists()
        study = make_study(status="draft")
        deletion.mark_deleted(study)
        deletion.queue_deletions()
        with asking_to_wipe():
            run_waiting_jobs()
    assert not Study.objects.filter(pk=study.pk).exists()


def test_a_marked_study_has_no_team_and_no_mail_at_once_and_its_other_mail_goes_with_it(owner, settings):
    settings.MAIL_IS_CONFIGURED = True
    study, other = make_study(status="draft"), make_study("other", status="draft")
    for each in (study, other):
        invite_colleague(each, owner, "colleague@example.org", "viewer")
        send_samples(each, "me@example.org", latest(each).cohorts)
        Mail.objects.create(key=f"invitation:{each.pk}:first", scope=each.pk, to="a@example.org")
    mark_deleted(study)
    assert not study.memberships.exists()
    assert not study.team_invitations.exists()
    assert [mail.scope for mail in Mail.objects.exclude(scope=None)] == [other.pk]
    remove_traces(study)
    kinds = sorted(mail.key.partition(":")[0] for mail in Mail.objects.all())
    assert kinds == ["invitation", "sample", "sample", "team"]
