"""Launching, pausing and closing a study."""

from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect

from surveyapp.dashboard.desk import Desk, study_page
from surveyapp.dashboard.downloads import send
from surveyapp.studies import lifecycle
from surveyapp.studies.checklist import launch_checklist
from surveyapp.studies.logos import with_embedded_logo
from surveyapp.studies.models import Role, Study
from surveyapp.studies.screens import refuse_unseen
from surveyapp.studies.studyfile import write_study_file
from surveyapp.studies.versions import log

_MOVE_LABELS = {
    ("draft", "open"): "Launch the study",
    ("pilot", "open"): "Launch the study",
    ("draft", "pilot"): "Start a pilot",
    ("pilot", "draft"): "End the pilot",
    ("open", "paused"): "Pause",
    ("paused", "open"): "Resume",
    ("open", "closed"): "Close the study",
    ("paused", "closed"): "Close the study",
    ("closed", "open"): "Open the study",
}


def phase_in_words(desk: Desk) -> str:
    phase = lifecycle.phase(desk.study)
    schedule = desk.definition.schedule
    if phase == "scheduled":
        return f"The study opens on {schedule.opens:%d %B %Y at %H:%M} ({schedule.time_zone})."
    if phase == Study.Status.PILOT:
        return "The study is now in its pilot."
    return f"The study is now {phase}."


def _move(desk: Desk, status: str) -> None:
    with desk.locked():
        if status != desk.study.status:
            desk.refuse_other_than_shown("the study’s status", desk.study.status)
        if status == Study.Status.OPEN and not desk.study.frozen_at:
            refuse_unseen(desk.screen.unseen())
        lifecycle.move_study(desk.study, desk.user, status)


@study_page("launch", read=Role.EDITOR)
def launch(desk: Desk) -> HttpResponse:
    if desk.action == "move":
        _move(desk, desk.request.POST.get("status", ""))
        return desk.done(phase_in_words(desk), desk.url("overview"))
    if desk.action == "delete":
        desk.require(Role.OWNER)
        with desk.locked():
            desk.refuse_other_than_shown("the study’s status", desk.study.status)
            refuse_unseen(desk.screen.unseen())
            lifecycle.delete_draft(desk.study)
        return redirect("home")
    items = launch_checklist(desk.definition, desk.origin)
    is_past_closing = desk.study.frozen_at is not None and lifecycle.is_past_closing(desk.study)
    moves = []
    if not is_past_closing:
        for (status, target), label in _MOVE_LABELS.items():
            if status == desk.study.status:
                moves.append((target, label))
    return desk.render(
        "launch",
        "Launch",
        items=[(item, desk.url(item.page)) for item in items],
        is_blocked=any(item.blocks for item in items),
        is_past_closing=is_past_closing,
        moves=moves,
    )


@study_page("launch", read=Role.EDITOR)
def study_file(desk: Desk) -> FileResponse:
    log(desk.study, desk.user, "Downloaded the study file")
    content = write_study_file(desk.study.name, with_embedded_logo(desk.definition))
    return send(f"{desk.study.slug}.study.json", content)
