"""The job `communities`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from graphsumm_core.options.declaring import option
from graphsumm_core.options.values import Number
from graphsumm_core.running.job import Job

if TYPE_CHECKING:
    from graphsumm_core.algorithms.draft import Draft
    from graphsumm_core.graph.rounds import Context
    from graphsumm_core.running.source import Source


@dataclass(frozen=True, kw_only=True)
class FindCommunities(Job):
    """Divide a graph into connected communities, by modularity. It follows weights, and ignores direction."""

    NAME = "communities"
    KIND = "communities"
    USES_DIRECTION = False

    resolution: float = option(1.0, Number(0, 10**6), "Above 1 the communities are smaller, and below 1 larger.", "R")

    def draft(self, source: Source, context: Context) -> Draft:
        from graphsumm_core.algorithms.communities.job import draft_communities
        from graphsumm_core.running.capacity import SEARCH_DRIVER_BYTES_PER_NODE

        return draft_communities(source.graph(SEARCH_DRIVER_BYTES_PER_NODE), float(self.resolution), context)
