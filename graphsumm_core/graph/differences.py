"""The edges that two graphs do not share."""

import numpy as np

from graphsumm_core.compiled.arrays import Array, unpack
from graphsumm_core.graph.build import mentions_in
from graphsumm_core.graph.counts import Counts, summed
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges


def with_ids_for_the_rest(ids: Array, first: int) -> int:
    """Give each -1 an id of its own, from `first` on. Returns how many ids there are then."""
    rest = np.flatnonzero(ids < 0)
    ids[rest] = first + np.arange(len(rest))
    return first + len(rest)


def changed_edges(
    earlier: Parts[Edges], later: Parts[Edges], later_id: Array, directed: bool, partitions: int
) -> Parts[Counts]:
    """By key in the later ids: 1 for an edge that came, and -1 for one that went."""
    gone = earlier.map(lambda edges, ids: marked(Edges(ids[edges.src], ids[edges.dst]), -1, directed), later_id)
    return summed(gone.union(later.map(marked, 1, directed)), partitions)


def marked(edges: Edges | WeightedEdges, mark: int, directed: bool) -> Counts:
    return Edges(edges.src, edges.dst).keys(directed), np.full(len(edges.src), mark, np.int8)


def changes_by_node(changed: Parts[Counts], nodes: int) -> Array:
    return mentions_in(changed.map(lambda part: Edges(*unpack(part[0]))), nodes)
