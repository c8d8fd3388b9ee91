from dataclasses import dataclass

from graphsumm_core.basics.options.declaring import option
from graphsumm_core.basics.options.values import WholeNumber
from graphsumm_core.running.job import Job


@dataclass(frozen=True, kw_only=True)
class Score(Job):
    """Give each node points for its links."""

    NAME = "score"
    KIND = "points"

    per_link: int = option(1, WholeNumber(1, 100), "The points for one link.")

    def work(self):
        from .work import draft_points

        return draft_points


JOBS = (Score,)
