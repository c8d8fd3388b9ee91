"""Place supernodes in partitions so that likely partners meet.

The partitions find the partners. The driver joins them, the most alike first, into clusters that a task can hold. This
is Kruskal's algorithm with a cap on a cluster's load, which is about its number of links. The clusters are then dealt
out. Where the rows stay between rounds, each cluster prefers the partition that already has most of it.

The clusters are one union-find vector, `forest`. It holds a node's parent, or at a root the cluster's load with its
bits inverted (`~load`). That is negative, so it cannot be taken for a parent, and the driver needs no second vector.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array, balanced_ranges, narrow_type
from graphsumm_core.compiled.jit import as_int, helper, inlined, kernel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.vectors import IDS_PER_TASK
from graphsumm_core.methods.merging.partners import HASHES, find_partners

LOAD_PER_ROW = 4
MOST_LOAD = 2**31 - 1
LIGHT_TASK_LOAD = 500_000
"""So many links take about as long as starting a task does. Close partners, such as the members of a clique, may fill
a cluster this large even where a partition's share is smaller."""
CLOSE_AGREEMENT = HASHES // 2
LARGE_CLUSTER_SHARE = 1 / 16
"""Of a partition's load."""


def place(
    graph: Graph,
    supernode: Array,
    context: Context,
    round_number: int,
    partitions: int | None = None,
    last_home: Array | None = None,
) -> Array:
    """The partition of each node, among all the graph's partitions or the first few."""
    partitions = partitions or graph.partitions
    if partitions == 1:
        return np.zeros(graph.nodes, narrow_type(partitions))
    partners = find_partners(graph, supernode, context.seed, round_number)
    forest = _loads(supernode, graph.links)
    share = forest.sum() / partitions
    np.invert(forest, out=forest)
    for agreement in range(HASHES, 0, -1):
        cap = max(share, LIGHT_TASK_LOAD) if agreement >= CLOSE_AGREEMENT else share
        for first in range(0, partners.agreement.size, IDS_PER_TASK):  # in slices, which bound the driver's memory
            pairs = first + np.flatnonzero(partners.agreement.ravel()[first : first + IDS_PER_TASK] == agreement)
            _join(forest, partners.ids.ravel(), pairs, float(min(cap, MOST_LOAD)))
    del partners
    preferred = None if last_home is None else _usual_homes(forest, supernode, graph.links, last_home)
    return _deal(forest, share, partitions, preferred)[supernode]


def place_in_order(graph: Graph, supernode: Array) -> Array:
    """A placement that only keeps supernodes whole and partitions even."""
    return group_homes(graph, supernode)[supernode]


def group_homes(graph: Graph, supernode: Array) -> Array:
    """The same, by supernode."""
    return balanced_ranges(_loads(supernode, graph.links), graph.partitions)


@kernel
def _loads(supernode: Array, links: Array) -> Array:
    load = np.zeros(len(supernode), np.int32)
    for node, name in enumerate(supernode):
        load[name] = min(as_int(load[name]) + links[node] + LOAD_PER_ROW * (links[node] > 0), MOST_LOAD)
    return load


@inlined
def _root(forest: Array, node: int) -> int:
    while forest[node] >= 0:
        parent = as_int(forest[node])
        if forest[parent] >= 0:
            forest[node] = forest[parent]
        node = parent
    return node


@helper
def _join(forest: Array, partner_ids: Array, pairs: Array, cap: float) -> None:
    """A pair is a place in `partner_ids`, which has two for each node."""
    for pair in pairs:
        a, b = _root(forest, pair // 2), _root(forest, as_int(partner_ids[pair]))
        load = as_int(~forest[a]) + ~forest[b]
        if a != b and load <= cap:
            forest[min(a, b)], forest[max(a, b)] = ~load, min(a, b)


@kernel
def _usual_homes(forest: Array, supernode: Array, links: Array, last_home: Array) -> Array:
    """By root, the last home of most of the cluster's links, if there is one, by Boyer and Moore's majority vote."""
    usual, lead = last_home.copy(), np.zeros(len(forest), np.int32)
    for node in range(len(forest)):
        root = _root(forest, as_int(supernode[node]))
        if last_home[node] == usual[root]:
            lead[root] = min(as_int(lead[root]) + links[node], MOST_LOAD)
        elif lead[root] >= links[node]:
            lead[root] -= links[node]
        else:
            usual[root], lead[root] = last_home[node], links[node] - lead[root]
    return usual


def _deal(forest: Array, share: float, partitions: int, preferred: Array | None) -> Array:
    """Give each large cluster to the lightest partition, then fill up with the small ones in id order.

    Before either, a cluster gets its preferred partition if that has room.
    """
    large = np.flatnonzero(forest < ~int(min(share * LARGE_CLUSTER_SHARE, MOST_LOAD)))
    home: Array = np.full(len(forest), -1, narrow_type(partitions))
    filled = np.zeros(partitions)
    for root in large[np.argsort(forest[large], kind="stable")]:
        home[root] = filled.argmin()
        if preferred is not None and filled[preferred[root]] <= max(share - ~forest[root], 0):
            home[root] = preferred[root]
        filled[home[root]] += ~forest[root]
    if preferred is not None:
        _grant_preferences(forest, preferred, share, filled, home)
    _fill_up(forest, np.cumsum(np.maximum(share - filled, 0)), home)
    return home


@helper
def _grant_preferences(forest: Array, preferred: Array, share: float, filled: Array, home: Array) -> None:
    for node in range(len(forest)):
        if forest[node] < 0 and home[node] < 0 and filled[preferred[node]] + ~forest[node] <= share:
            home[node] = preferred[node]
            filled[preferred[node]] += ~forest[node]


@helper
def _fill_up(forest: Array, room: Array, home: Array) -> None:
    """A parent has a smaller id than its child, so it has its home already."""
    partition = dealt = 0
    for node in range(len(forest)):
        if forest[node] >= 0:
            home[node] = home[forest[node]]
        elif home[node] < 0:
            dealt += ~forest[node]
            while dealt > room[partition] and partition + 1 < len(room):
                partition += 1
            home[node] = partition
