"""The job `similar`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from graphsumm_core.options.commands import MOST_LISTED
from graphsumm_core.options.declaring import option
from graphsumm_core.options.values import WholeNumber
from graphsumm_core.running.job import Job

if TYPE_CHECKING:
    from graphsumm_core.algorithms.draft import Draft
    from graphsumm_core.graph.rounds import Context
    from graphsumm_core.running.source import Source


@dataclass(frozen=True, kw_only=True)
class FindSimilar(Job):
    """List each node's most alike nodes, by the Jaccard index of their neighbours."""

    NAME = "similar"
    KIND = "similar"
    NEEDS_EXACT_EDGES = True

    top: int = option(10, WholeNumber(1, MOST_LISTED), "How many to list for each node.", "K")

    def draft(self, source: Source, context: Context) -> Draft:
        from graphsumm_core.algorithms.similarity.job import draft_similar
        from graphsumm_core.running.capacity import SEARCH_DRIVER_BYTES_PER_NODE

        return draft_similar(source.graph(SEARCH_DRIVER_BYTES_PER_NODE), self.top, context)
