"""From a graph and an earlier grouping to a summary that follows on from it."""

from typing import NamedTuple

import numpy as np

from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.algorithms.merging.grouping import named_by_first, singletons
from graphsumm_core.algorithms.summarization.job import draft_summary
from graphsumm_core.algorithms.updating.lineage import NOBODY, forebears, inherited, overlaps_of
from graphsumm_core.algorithms.updating.search import mend
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context


class PreviousGrouping(NamedTuple):
    supernode: Array
    """By earlier node."""
    keys: Array
    earlier_id: Array
    """By node, or -1."""
    changes: Array
    """By node, the edges that came or went."""


def draft_successor(graph: Graph, previous: PreviousGrouping, effort: str, epsilon: float, context: Context) -> Draft:
    was, is_new = np.full(graph.nodes, NOBODY, np.int32), previous.earlier_id < 0
    was[~is_new] = previous.supernode[previous.earlier_id[~is_new]]
    with context.progress.stage("merge"):
        is_alone = is_new | (graph.links == 0)  # without links it has no row, and the search needs whole supernodes
        start = named_by_first(np.where(is_alone, len(previous.keys) + singletons(graph.nodes), was))
        grouping = mend(graph, start, previous.changes, effort, context)
    draft = draft_summary(graph, grouping, epsilon, context)
    overlaps = overlaps_of(was, draft.node_columns["supernode"], previous.changes == 0)
    draft.keys = inherited(previous.keys, forebears(overlaps, draft.metrics["supernodes"]))
    return draft
