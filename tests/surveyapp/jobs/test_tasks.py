"""What a worker does with a delivery. The tests under faults/ have real workers."""

import pytest

from surveyapp.jobs import tasks
from surveyapp.jobs.models import Job
from surveyapp.jobs.queue import cancel, enqueue
from surveyapp.jobs.workers import run_waiting_jobs

pytestmark = pytest.mark.django_db


def test_only_a_heavy_job_that_still_waits_gets_a_process(monkeypatch):
    apart = []
    monkeypatch.setattr(tasks, "run_apart", apart.append)
    heavy, cancelled, light = enqueue("analysis"), enqueue("analysis"), enqueue("mail")
    cancel(cancelled)
    for job in (heavy, cancelled, light):
        tasks.run_job(job.pk)
    assert apart == [heavy.pk]
    assert Job.objects.get(pk=light.pk).status == "done"


def test_a_queue_s_thread_takes_only_its_own_jobs():
    heavy, _ = enqueue("analysis"), enqueue("mail")
    run_waiting_jobs("mail")
    assert list(Job.objects.filter(status="queued")) == [heavy]


def test_a_sweep_goes_on_after_a_task_that_fails(settings, caplog):
    settings.PERIODIC_TASKS = ["no.such.task", "nor.this"]
    tasks.sweep()
    assert caplog.text.count("the next sweep tries again") == 2
