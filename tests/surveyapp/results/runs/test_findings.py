import pytest

from analysis.report.files import gather_findings
from surveyapp.jobs.models import Job
from surveyapp.results.models import Run
from surveyapp.results.runs import performing
from surveyapp.results.runs.findings import early_findings, findings_of
from tests.support.factories import analysed, make_filled_study


@pytest.mark.parametrize(
    ("status", "attempt", "shown"), [("running", 1, "weights"), ("running", 2, None), ("failed", 1, None)]
)
def test_early_weights_show_only_while_the_attempt_that_found_them_runs(status, attempt, shown):
    job = Job(status=status, attempt=attempt, result={"attempt": 1, "early": "weights"})
    assert early_findings(Run(job=job)) == shown


@pytest.mark.usefixtures("db", "no_figures")
def test_the_weights_can_be_seen_while_the_report_is_made(monkeypatch):
    seen = []

    def watching(result, progress):
        seen.extend(early_findings(Run.objects.get())["weights"])
        return gather_findings(result, progress)

    monkeypatch.setattr(performing, "gather_findings", watching)
    final = findings_of(analysed(make_filled_study(), method="linear", draws=20))["weights"]
    assert [row["weight"] for row in seen] == [row["weight"] for row in final]
