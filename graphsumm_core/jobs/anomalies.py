"""The job `anomalies`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from graphsumm_core.options.declaring import option
from graphsumm_core.options.values import Input
from graphsumm_core.running.job import NightlyJob

if TYPE_CHECKING:
    from graphsumm_core.algorithms.draft import Draft
    from graphsumm_core.graph.graph import Graph
    from graphsumm_core.graph.rounds import Context
    from graphsumm_core.running.source import Source


@dataclass(frozen=True, kw_only=True)
class FindAnomalies(NightlyJob):
    """Rank unexpected edges, missing edges and odd nodes against each node's peers, with a reason for each."""

    NAME = "anomalies"
    KIND = "anomalies"
    NEEDS_EXACT_EDGES = True

    previous: Any = option(None, Input(), "List only what is new since this result. A glob means the latest.", "RESULT")

    def draft(self, source: Source, context: Context) -> Draft:
        from graphsumm_core.algorithms.anomalies.job import draft_anomalies
        from graphsumm_core.kinds.anomalies import StoredAnomalies
        from graphsumm_core.running.capacity import SEARCH_DRIVER_BYTES_PER_NODE
        from graphsumm_core.running.nights.history import is_retry_of
        from graphsumm_core.running.nights.previous import check_same_direction, previous_result

        previous = cast(StoredAnomalies | None, previous_result(self, source.runtime))
        graph, known = source.graph(SEARCH_DRIVER_BYTES_PER_NODE), None
        if previous:
            check_same_direction(previous, graph.directed)
            known = previous.known_pairs(graph.labels, is_retry_of(previous, graph, source, context))
        return draft_anomalies(graph, _words_for_ends(graph), known, context)


def _words_for_ends(graph: Graph) -> tuple[str, str] | None:
    """The names of the input's two columns, if each edge keeps its ends in that order, and they say more than that."""
    from graphsumm_core.formats.rules.names import are_two_things

    if sides := graph.origin.get("sides"):
        return sides[0], sides[1]
    names = graph.origin.get("columns", {}).get("names")
    return (names[0], names[1]) if names and graph.directed and are_two_things(*names[:2]) else None
