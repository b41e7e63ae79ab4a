import re
from datetime import datetime, timedelta

import pyreadstat
import pytest
from django.test import Client

from analysis.formats.exporting import FORMATS
from surveyapp.fieldwork.models import Answer
from surveyapp.jobs.models import Job
from surveyapp.jobs.workers import run_waiting_jobs
from surveyapp.results.exports.preparing import TABLES
from surveyapp.studies.models import Membership
from tests.support.factories import AGE, GENDER, body, make_filled_study, make_study, member, url, visit
from tests.support.files import answer_rows, frame, read_answers

pytestmark = pytest.mark.usefixtures("owner")


def prepared(client, table, file_format="csv", **fields):
    client.post(url("exports"), {"table": table, "file_format": file_format, **fields})
    run_waiting_jobs()
    return client.get(url("prepared-export", Job.objects.latest("pk").pk))


@pytest.mark.parametrize("file_format", FORMATS)
def test_long_and_wide_exports_read_back_as_the_stored_answers(client, file_format, monkeypatch):
    monkeypatch.setattr("surveyapp.results.answers.tables._RESPONDENTS_AT_ONCE", 7)
    make_filled_study(30)
    stored = []
    for answer in Answer.objects.order_by("respondent", "position"):
        choice = "first" if answer.value else "second"
        stored.append((str(answer.respondent_id), f"S00{answer.first}", f"S00{answer.second}", choice))
    for table in TABLES:
        response = prepared(client, table, file_format)
        assert "simulated" in response["Content-Disposition"]
        content = body(response)
        if table in ("comparisons", "wide"):
            data = read_answers(content)
            assert answer_rows(data) == stored
            assert data.is_simulated
            row_counts = {"comparisons": len(stored), "wide": 30}
            assert int(response["X-Row-Count"]) == row_counts[table]


@pytest.mark.parametrize(("extension", "read"), [("sav", pyreadstat.read_sav), ("dta", pyreadstat.read_dta)])
def test_spss_and_stata_have_labels(client, tmp_path, extension, read):
    make_filled_study(3)
    (tmp_path / "file").write_bytes(body(client.get(url("direct-export", "comparisons", extension))))
    _, meta = read(str(tmp_path / "file"))
    assert meta.variable_value_labels["choice"] == {1: "first", 2: "second"}
    assert meta.column_names_to_labels["gender"] == GENDER["label"]


def test_the_codebook_covers_every_column(client):
    make_filled_study(3)
    codebook = frame(body(client.get(url("direct-export", "codebook", "csv"))))
    codebook = codebook[codebook["type"] != "local_time"]  # which CSV does not have
    for table in ("comparisons", "respondents"):
        assert (
            list(frame(body(client.get(url("direct-export", table, "csv")))))
            == codebook["column"][codebook["table"] == table].tolist()
        )


def test_times_carry_their_offset(client):
    make_study(schedule={"time_zone": "Asia/Shanghai"})
    visit("/s/study/").go_on()
    moment = datetime.fromisoformat(
        frame(body(client.get(url("direct-export", "comparisons", "csv"))))["answered_at"][0]
    )
    assert (moment.utcoffset(), moment) == (
        timedelta(hours=8),
        Answer.objects.get(position=1).answered_at.replace(microsecond=0),
    )


def test_panel_ids_and_free_text_only_when_an_editor_asks(client):
    panel = {"id_parameter": "pid", "urls": {"complete": "https://panel.example/"}}
    study = make_study(
        questions=[AGE, {"key": "note", "kind": "text", "label": "Note"}],
        cohorts=[{"key": "main", "name": "Main", "panel": panel}],
    )
    visit("/s/study/?pid=secret-id").go_on(q_note="=cmd|secret é")
    private = {"panel_ids": "on", "free_text": "on"}
    viewer = member(study, "viewer")
    assert b"secret" not in body(prepared(client, "respondents")) + body(
        prepared(viewer, "respondents", **private)
    )
    content = body(prepared(client, "respondents", "excel-csv", **private))
    assert content.startswith(b"\xef\xbb\xbf")
    assert frame(content)[["note", "panel_id", "outcome"]].iloc[0].tolist() == [
        "'=cmd|secret é",
        "secret-id",
        "complete",
    ]
    assert viewer.get(url("prepared-export", Job.objects.latest("pk").pk)).status_code == 403
    assert "secret" not in viewer.get(url("respondent-detail", study.respondents.get().pk)).text


def test_an_export_is_not_offered_until_it_is_whole(client):
    make_filled_study(3)
    client.post(url("exports"), {"table": "comparisons", "file_format": "csv"})
    assert client.get(url("prepared-export", Job.objects.get().pk)).status_code == 404


def test_a_token_reads_one_study_for_as_long_as_its_maker_may():
    viewer = member(make_filled_study(3), "viewer")
    make_study("other")
    token = re.search(r"token=(\w+)", viewer.post(url("exports"), {"action": "token"}, follow=True).text)[1]
    script = Client()
    address = url("api-export", "respondents", "csv")
    assert len(frame(body(script.get(address, {"token": token})))) == 3
    assert len(frame(body(script.get(address, headers={"Authorization": f"Bearer {token}"})))) == 3
    assert script.post(f"{address}?token={token}").status_code == 405
    assert (
        script.get(url("api-export", "respondents", "csv", slug="other"), {"token": token}).status_code == 401
    )
    Membership.objects.filter(role="viewer").delete()
    assert script.get(address, {"token": token}).status_code == 401


@pytest.mark.parametrize(
    ("name", "status"),
    [("wide.csv", 200), ("codebook.xlsx", 200), ("wide.xlsx", 302), ("wide.exe", 404), ("secrets.csv", 404)],
)
def test_a_large_study_gives_at_once_only_what_is_quick(client, monkeypatch, name, status):
    monkeypatch.setattr("surveyapp.dashboard.export.views._RESPONDENTS_AT_ONCE", 0)
    make_study()
    visit("/s/study/").go_on()
    response = client.get(url("direct-export", *name.split(".")))
    assert response.status_code == status
    assert body(response) or status == 302
