from celery import shared_task

from surveyapp.jobs import running


@shared_task(name="healthweights.run_job")
def run_job(job_id: int) -> None:
    running.run_job(job_id)


@shared_task(name="healthweights.sweep")
def sweep() -> None:
    running.sweep()
