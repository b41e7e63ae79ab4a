import pytest

from surveyapp.jobs.models import Job
from surveyapp.results.models import Run
from surveyapp.results.runs.findings import early_findings


@pytest.mark.parametrize(
    ("status", "attempt", "shown"), [("running", 1, "weights"), ("running", 2, None), ("failed", 1, None)]
)
def test_early_weights_show_only_while_the_attempt_that_found_them_runs(status, attempt, shown):
    job = Job(status=status, attempt=attempt, result={"attempt": 1, "early": "weights"})
    assert early_findings(Run(job=job)) == shown
