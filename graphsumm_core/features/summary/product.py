"""The product of a vector with a summary's adjacency matrix, whose work follows the entries and not the edges.

The shares are first summed by supernode, each superedge then carries one sum, and every member receives what reached
its supernode. Corrections add or subtract single shares.
"""

from collections.abc import Iterator

import numpy as np

from graphsumm_core.compiled.arrays import Array, occurrences
from graphsumm_core.compiled.jit import as_int, kernel
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.vectors import Sparse, gather
from graphsumm_core.methods.encoding import SUPEREDGE, Entries
from graphsumm_core.methods.products.stripes import StripedMatrix

LANES = 4


class SummaryProduct:
    """Sum by supernode, cross the superedges, and apply the corrections.

    One vector has a slot for each group of several nodes, then a slot that no entry uses for the nodes that are alone,
    then the nodes. So superedges and corrections are one matrix.
    """

    def __init__(
        self, entries: Parts[Entries], supernode: Array, directed: bool, partitions: int, context: Context
    ) -> None:
        slot, self._group, member_counts = _slots(supernode, occurrences(supernode, int(supernode.max(initial=-1)) + 1))
        groups, size = len(member_counts), len(member_counts) + len(supernode)
        # A superedge to itself would send each member its own share.
        self._is_clique = gather(np.zeros(groups, bool), entries, _cliques, slot)
        extended = entries.map(_extended, slot, groups, directed)
        del slot, supernode
        self._matrix = StripedMatrix(extended, size, member_counts, partitions, context)
        by_group, self.out_degree = np.split(self._matrix.row_sums, [groups])
        self.out_degree += (by_group - self._is_clique)[self._group]
        self._vector = np.zeros(size)
        self.shares = self._vector[groups:]

    def received(self) -> Iterator[tuple[int, Array]]:
        groups = len(self._is_clique)
        _sum_by_group(self.shares, self._group, self._vector[:groups])
        by_group = np.empty(groups)
        for first, sums in self._matrix.left_multiply(self._vector):
            of_groups, of_nodes = np.split(sums, [max(groups - first, 0)])
            by_group[first : first + len(of_groups)], node = of_groups, max(first - groups, 0)
            if len(of_nodes):
                yield node, _with_groups(of_nodes, by_group, self._is_clique, self._group[node:], self.shares[node:])


@kernel
def _slots(supernode: Array, size: Array) -> tuple[Array, Array, Array]:
    """Each supernode's slot, each node's group, and each group's size."""
    slot, lone = np.empty(len(size), np.int32), np.count_nonzero(size > 1)
    member_counts, used = np.zeros(lone + 1, np.int32), 0
    for name in range(len(size)):
        if size[name] > 1:
            slot[name], member_counts[used], used = used, size[name], used + 1
    group = np.empty(len(supernode), np.uint32)
    for node, name in enumerate(supernode):
        if size[name] == 1:
            slot[name] = lone + 1 + node
        group[node] = min(slot[name], lone)
    return slot, group, member_counts


def _cliques(entries: Entries, slot: Array) -> Sparse:
    cliques = entries.src[(entries.sign == SUPEREDGE) & (entries.src == entries.dst)]
    return slot[cliques], np.ones(len(cliques), bool)


def _extended(entries: Entries, slot: Array, groups: int, directed: bool) -> Entries:
    src, dst, sign = entries if directed else entries.both_ways()
    is_superedge, ends = sign == SUPEREDGE, (src + groups, dst + groups)
    for end, stored in zip(ends, (src, dst), strict=True):
        end[is_superedge] = slot[stored[is_superedge]]
    return Entries(*ends, np.where(is_superedge, np.int8(1), sign))


@kernel
def _sum_by_group(shares: Array, group: Array, sums: Array) -> None:
    """Members tend to have consecutive ids. Reading four distant lanes at once, no addition waits for the last."""
    lane = np.uint64(len(shares) // LANES)
    sums[:] = 0.0
    for first in range(lane):
        for member in (first, first + lane, first + lane + lane, first + lane + lane + lane):
            sums[group[member]] += shares[member]
    for node in range(LANES * as_int(lane), len(shares)):
        sums[group[node]] += shares[node]


@kernel
def _with_groups(by_node: Array, by_group: Array, is_clique: Array, group: Array, own: Array) -> Array:
    received = np.empty(len(by_node))
    for node in range(len(by_node)):
        received[node] = by_node[node] + (by_group[group[node]] - is_clique[group[node]] * own[node])
    return received
