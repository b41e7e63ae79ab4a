import pytest

from surveyapp.jobs.models import Job
from tests.support.factories import body, last_logged, make_filled_study, make_study, run_waiting_jobs, url

pytestmark = pytest.mark.usefixtures("owner")


def test_a_large_study_s_slow_formats_must_be_prepared(client, monkeypatch):
    make_filled_study(3)

    def is_sent(name):
        response = client.get(f"/dashboard/studies/study/export/{name}")
        return response.status_code == 200 and bool(body(response))

    assert (is_sent("comparisons.xlsx"), client.get(url("exports")).context["is_small"]) == (True, True)
    monkeypatch.setattr("surveyapp.dashboard.export.views._RESPONDENTS_AT_ONCE", 2)
    names = ("comparisons.xlsx", "comparisons.csv", "codebook.xlsx", "comparisons.pdf")
    assert list(map(is_sent, names)) == [False, True, True, False]
    assert not client.get(url("exports")).context["is_small"]


def test_a_prepared_file_is_there_once_it_is_done_and_its_download_is_logged(client):
    study = make_study()
    client.post(url("exports"), {"table": "comparisons", "file_format": "csv"})
    job = Job.objects.get(kind="export")
    assert client.get(url("prepared-export", job.pk)).status_code == 404
    run_waiting_jobs()
    body(client.get(url("prepared-export", job.pk)))
    assert last_logged(study) == f"Downloaded {job.payload['name']}"
    client.post(url("exports"), {"action": "again", "job": job.pk + 1})
    assert not Job.objects.filter(kind="export", status="queued").exists()


def test_revoking_a_token_is_logged(client):
    study = make_study()
    client.post(url("exports"), {"action": "revoke"})
    assert last_logged(study) == "Revoked their access token"
