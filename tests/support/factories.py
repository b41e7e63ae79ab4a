import json
from datetime import timedelta

import numpy as np
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F
from django.test import Client
from django.urls import reverse
from scipy.special import expit

from benchmarks.harness.robot import Reply, Robot, numbered_states
from surveyapp.fieldwork.models import Respondent
from surveyapp.jobs.files import blocks_of, files_of, store_file
from surveyapp.jobs.workers import run_waiting_jobs
from surveyapp.results.analysis_plan.standings import change_plan
from surveyapp.results.options import RunOptions
from surveyapp.results.runs.findings import FINDINGS_FILE
from surveyapp.results.runs.starting import run_plan, start_run
from surveyapp.studies.definition import AnalysisPlan, parse_definition
from surveyapp.studies.lifecycle import create_study, move_study
from surveyapp.studies.models import Membership, StudyCreator
from surveyapp.studies.presets import STANDARD_QUESTIONS
from surveyapp.studies.versions import current
from tests.support.simulated import fill

PASSWORD = "a long test phrase"
AGE, GENDER = STANDARD_QUESTIONS[:2]


def make_user(name="owner@example.org"):
    user = User.objects.filter(username=name).first() or User.objects.create_user(name, name, PASSWORD)
    StudyCreator.objects.get_or_create(user=user)
    return user


def make_administrator(name="admin@example.org"):
    user = make_user(name)
    user.is_staff = True
    user.save()
    return user


def true_logits(states):
    return np.linspace(-4, 1, states)


def make_study(slug="study", states=8, status="open", is_simulated=False, owner=None, **settings):
    """State 0 is the mildest. All but states 2 and 5 are anchors, at their true weights."""
    listed = numbered_states(states)
    anchors = [
        {"state": state["name"], "weight": round(weight, 4)}
        for at, (state, weight) in enumerate(zip(listed, expit(true_logits(states)).tolist(), strict=True))
        if at not in (2, 5)
    ]
    defaults = {"states": listed, "anchors": anchors, "design": {"pairs": 4}}
    owner = owner or make_user()
    study = create_study(
        owner, f"Study {slug}", slug, parse_definition(defaults | settings), is_simulated=is_simulated
    )
    move_study(study, owner, status)
    return study


def make_filled_study(respondents=60, states=8, **settings):
    design = {"pairs": 10, "repeat_source": 2, "repeat_positions": [10]}
    defaults = {"design": design, "questions": [AGE, GENDER], "quality": {"min_seconds": 90}}
    study = make_study(states=states, is_simulated=True, **defaults | settings)
    fill(study, -0.5 * true_logits(states), respondents)
    return study


def analysed(study, **options):
    study.refresh_from_db()
    run = start_run(study, "tester", RunOptions(**{"rules": current(study).quality} | options))
    run_waiting_jobs()
    run.job.refresh_from_db()
    return run


def planned(study, **choices):
    """A run that is the study's result, since its choices are made the plan first."""
    study.refresh_from_db()
    change_plan(study, "tester", AnalysisPlan(**choices))
    run = run_plan(study, "tester")
    run_waiting_jobs()
    run.job.refresh_from_db()
    return run


def run_file(run, name):
    return b"".join(blocks_of(files_of(run.job).get(name=name)))


def store_findings(run, findings):
    files_of(run.job).filter(name=FINDINGS_FILE).delete()
    store_file(run.job, FINDINGS_FILE, json.dumps(findings).encode())


def member(study, role):
    user = make_user(f"{role}@example.org")
    Membership.objects.get_or_create(study=study, user=user, role=role)
    return logged_in(user)


def logged_in(user):
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def visit(path, client=None, **headers):
    """A robot at `path`. Without a client of its own it keeps no cookies, and CSRF checks are on."""
    browser = client or Client(enforce_csrf_checks=True, **headers)

    def transport(path, form):
        response = browser.get(path) if form is None else browser.post(path, form)
        if client is None:
            browser.cookies.clear()
        return Reply(response.status_code, response.get("Location", ""), response.content.decode())

    return Robot(transport, path)


def record_of(robot):
    return Respondent.objects.get(token=robot.path.split("/")[-2])


def let_time_pass(**length):
    Respondent.objects.update(last_seen_at=F("last_seen_at") - timedelta(**length))


def url(name, *args, slug="study"):
    return reverse(name, args=[slug, *args])


def upload(content, name="file.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def body(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def latest(study):
    study.refresh_from_db()
    return current(study)


def last_logged(study):
    return study.log.latest("pk").action
