"""Drop superedges, smallest first, while every member can afford it.

A dropped superedge takes its negative corrections with it. A member is charged for each true edge that it loses, and
refunded for each false edge that it had gained through a dropped negative correction. Partitions offer superedges with
these charges, O(nodes) of them at a time, and the driver keeps the one account of each vertex.

This is the second step of ApxMdl, in Navlakha et al., SIGMOD 2008, section 4.1.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, offsets, pack, unpack
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import as_int, kernel
from graphsumm_core.features.summary.bounded.matching import Corrections
from graphsumm_core.graph.counts import possible_edges
from graphsumm_core.graph.rounds import Columns, Context, Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.vectors import fetch_whole
from graphsumm_core.methods.merging.grouping import Members, members_of

FEWEST_CHARGES_PER_PARTITION = 100_000
MOST_BYTES_PER_CHARGE = 28
"""If each offer had only one."""


class Offers(NamedTuple):
    superedge: Array
    """By offer, as are `pairs` and `lengths`: its two supernodes, packed."""
    pairs: Array
    lengths: Array
    """Its number of charges."""
    vertex: Array
    """By charge, as is `charge`, with one offer's after another's."""
    charge: Array


def drop_superedges(
    parts: Parts[Corrections], spare: Array, supernode: Array, shift: int, partitions: int, context: Context
) -> Parts[Corrections]:
    limit = max(len(spare) // partitions, FEWEST_CHARGES_PER_PARTITION)
    members, size = members_of(supernode), MOST_BYTES_PER_CHARGE * limit * partitions
    while True:
        *columns, is_cut_short = fetch_whole(parts, size, _offers, spare, supernode, members, shift, limit)
        offers, spare = Offers(*columns), spare.copy()
        accepted = _accept(offers, offsets(offers.lengths), np.lexsort((offers.superedge, offers.pairs)), spare)
        if not accepted.any():
            return parts
        parts = context.hold(parts.map(_without, offers.superedge[accepted], supernode, shift))
        if not is_cut_short.any():
            return parts


def _is_source_end(part: Corrections, supernode: Array, shift: int) -> Array:
    """Of a correction's two copies, the one in the partition that would hold its superedge."""
    if shift:
        return (part.near & 1) == 0
    return pack(supernode[part.near], part.near) < pack(supernode[part.far], part.far)


def _covering(part: Corrections, supernode: Array, shift: int) -> Array:
    """The key of the pair of supernodes that each correction lies in."""
    a, b = supernode[part.near >> shift], supernode[part.far >> shift]
    forwards = _is_source_end(part, supernode, shift)
    return pack(np.where(forwards, a, b), np.where(forwards, b, a))


def _offers(part: Corrections, spare: Array, supernode: Array, members: Members, shift: int, limit: int) -> Columns:
    """The columns of `Offers`, and whether the limit held some back."""
    keys = pack(*part.superedges)
    ends, local = compacted(np.concatenate(part.superedges))
    size, (a, b) = members.starts[ends + 1] - members.starts[ends], np.split(local, 2)
    pairs = possible_edges(a, b, size, bool(shift))
    covering = _covering(part, supernode, shift)
    negative = np.flatnonzero((part.sign < 0) & _is_source_end(part, supernode, shift))
    negative = negative[np.argsort(covering[negative], kind="stable")]
    first, stop = (np.searchsorted(covering[negative], keys, side) for side in ("left", "right"))
    order, room = np.lexsort((keys, pairs)), limit + 2 * int(size.max(initial=0))
    chosen, lengths, vertex, charge = _affordable(
        part, order, negative, first, stop, members, spare, shift, limit, room
    )
    return keys[chosen], pairs[chosen], lengths, vertex, charge, np.array([len(vertex) >= limit])


@kernel
def _affordable(
    part: Corrections,
    order: Array,
    negative: Array,
    first: Array,
    stop: Array,
    members: Members,
    spare: Array,
    shift: int,
    limit: int,
    room: int,
) -> tuple[Array, ...]:
    """The superedges whose members can all pay, and their charges.

    A superedge's negative corrections are `negative[first[superedge] : stop[superedge]]`. `credit` has, by vertex,
    the covered edges that are not true. One whose correction was dropped counts twice, as its refund.
    """
    chosen, lengths, used = np.empty(len(order), np.int64), np.empty(len(order), np.int32), 0
    vertex, charge, count = np.empty(room, np.int32), np.empty(room, np.int32), 0
    credit = {0: 0}  # an item from which numba can tell the types
    for superedge in order:
        for k in negative[first[superedge] : stop[superedge]]:
            for credited in (as_int(part.near[k]), as_int(part.far[k])):
                credit[credited] = credit.get(credited, 0) + 1 + part.dropped[k]
        ends = part.superedges.src[superedge], part.superedges.dst[superedge]
        inner, end, affordable = ends[0] == ends[1], used, True
        for side in range(1 if inner and not shift else 2):
            covered = members.starts[ends[1 - side] + 1] - members.starts[ends[1 - side]] - inner
            for node in members.nodes[members.starts[ends[side]] : members.starts[ends[side] + 1]]:
                vertex[end] = node << shift | side & shift
                charge[end] = covered - credit.get(as_int(vertex[end]), 0)
                affordable &= charge[end] <= spare[vertex[end]]
                end += 1
                if not affordable:
                    break
        if len(credit):
            credit.clear()
        if affordable:
            chosen[count], lengths[count], count, used = superedge, end - used, count + 1, end
            if used >= limit:
                break
    return chosen[:count].copy(), lengths[:count].copy(), vertex[:used].copy(), charge[:used].copy()


@kernel
def _accept(offers: Offers, starts: Array, order: Array, spare: Array) -> Array:
    accepted = np.zeros(len(order), np.bool_)
    for offer in order:
        accepted[offer] = True
        for k in range(starts[offer], starts[offer + 1]):
            accepted[offer] &= offers.charge[k] <= spare[offers.vertex[k]]
        for k in range(starts[offer], starts[offer + 1] if accepted[offer] else 0):
            spare[offers.vertex[k]] -= offers.charge[k]
    return accepted


def _without(part: Corrections, gone: Array, supernode: Array, shift: int) -> Corrections:
    superedges = Edges(*unpack(np.setdiff1d(pack(*part.superedges), gone)))
    return part._replace(superedges=superedges, dropped=part.dropped | np.isin(_covering(part, supernode, shift), gone))
