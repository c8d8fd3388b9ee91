"""The jobs by name. `jobs/__init__.py` registers those that graphsumm has."""

from graphsumm_core.running.job import Job

JOBS: dict[str, type[Job]] = {}


def register_job(job: type[Job]) -> None:
    JOBS[job.NAME] = job
