from graphsumm_core.running.run import run_job

from .job import Score

__all__ = ["score"]


def score(edges, output=None, *, per_link=Score.per_link, **options):
    return run_job(Score(per_link=per_link), edges, output, options)
