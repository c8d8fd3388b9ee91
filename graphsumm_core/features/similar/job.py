"""The job `similar`."""

from dataclasses import dataclass

from graphsumm_core.basics.options.commands import MOST_LISTED
from graphsumm_core.basics.options.declaring import option
from graphsumm_core.basics.options.values import WholeNumber
from graphsumm_core.running.job import Job, Work


@dataclass(frozen=True, kw_only=True)
class FindSimilar(Job):
    """List each node's most alike nodes, by the Jaccard index of their neighbours."""

    NAME = "similar"
    KIND = "similar"
    NEEDS_EXACT_EDGES = True

    top: int = option(10, WholeNumber(1, MOST_LISTED), "How many to list for each node.", "K")

    def work(self) -> Work:
        from graphsumm_core.features.similar.work import draft_similar

        return draft_similar


JOBS = (FindSimilar,)
