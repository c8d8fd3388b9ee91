"""One partition's share of the graph, for a PageRank whose ranks stay in the partitions.

A shard owns a range of nodes. An arc between two shards is held by the shard of its end with fewer links, and the other
end is its hub. So a hub's share goes once to each shard that it links into, and the shares that a shard sends to a hub
go as one sum. Each such number is a slot of the mail. This is the degree-based cut of Xie et al., NIPS 2014. Both
shards see the arcs between them, so they agree on the slots without asking.

A shard's vector has the shares of its own nodes, and then the slots that it receives, by sender and by hub. In
SlashBurn's order, a spoke links only to hubs and to the nodes beside it, so little but the hubs is in the mail.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, bucket_order, inverse, pack, run_starts, unpack
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import kernel

UNWEIGHTED = np.empty(0)


class Links(NamedTuple):
    """Arcs, as one of their ends sees them."""

    own: Array
    other: Array
    factors: Array = UNWEIGHTED
    """Each arc carries its source's share times this. Without any, all are 1."""

    def take(self, index: Array) -> "Links":
        factors = self.factors.take(index) if len(self.factors) else UNWEIGHTED
        return Links(self.own.take(index), self.other.take(index), factors)

    def where(self, is_chosen: Array) -> "Links":
        """Several times as fast as indexing by the mask."""
        return self.take(np.flatnonzero(is_chosen))


class Sums(NamedTuple):
    """A sparse matrix by rows. Each row is a sum over some places of a vector."""

    starts: Array
    places: Array
    factors: Array
    repeats_last: Array
    """Whether a row is the same sum as the row before it, as those of a site's pages often are."""


class Shard(NamedTuple):
    number: int
    first: int
    strength: Array
    """By own node, the sum of its arcs' factors. Its share is its rank over that, or all of it at a dead end."""
    loops: Array
    """By own node, the factor of its self-loop. It is empty if there are none."""
    inflow: Sums
    """What reaches each own node."""
    outflow: Sums
    """What goes into each slot of the mail."""
    slot_cuts: Array
    """Where the slots for each destination start."""


class Layout(NamedTuple):
    cuts: Array
    """Shard k owns the nodes from `cuts[k]` up to `cuts[k + 1]`."""
    links: Array
    """By node, how many it has."""

    def homes_of(self, nodes: Array) -> Array:
        return np.searchsorted(self.cuts.astype(nodes.dtype), nodes, "right") - 1


def shard_of(number: int, entering: Links, leaving: Links, loops: Array, layout: Layout) -> Shard:
    """The links lack the self-loops. Those that cross between shards are sorted by own node, and then by the other."""
    first, stop = layout.cuts[number : number + 2].tolist()
    size, is_inside = stop - first, (first <= entering.other) & (entering.other < stop)
    strength = np.bincount(leaving.own - first, leaving.factors if len(leaving.factors) else None, size) + loops
    inside, entering = entering.where(is_inside), entering.where(~is_inside)
    leaving = leaving.where((leaving.other < first) | (stop <= leaving.other))
    # Where both ends have as many links, the shard of the source holds the arc.
    received, _ = _through_slots(entering, layout.links.take(entering.other) > layout.links.take(entering.own), layout)
    sent, destinations = _through_slots(
        leaving, layout.links.take(leaving.other) >= layout.links.take(leaving.own), layout
    )
    inflow = _sums(
        np.concatenate([inside.own, received.own]) - first,
        np.concatenate([inside.other - first, received.other + size]),
        np.concatenate([inside.factors, received.factors]),
        size,
    )
    outflow = _sums(sent.other, sent.own - first, sent.factors, len(destinations))
    slot_cuts = np.searchsorted(destinations, np.arange(len(layout.cuts)))
    return Shard(number, first, strength, loops if loops.any() else UNWEIGHTED, inflow, outflow, slot_cuts)


def _through_slots(links: Links, is_held: Array, layout: Layout) -> tuple[Links, Array]:
    """The same links, with a slot in place of each other end. Also returns the other shard of each slot.

    Where the own end is the hub, the other shard holds the arcs, so one plain link stands for all of them.
    """
    held, passed = links.where(is_held), links.where(~is_held)
    other_hubs, hub_of_link = compacted(held.other)
    own_keys = pack(layout.homes_of(passed.other), passed.own)
    own_keys = own_keys[run_starts(own_keys)]
    keys = np.concatenate([pack(layout.homes_of(other_hubs), other_hubs), own_keys])
    order = np.argsort(keys)
    slots_of_others, slots_of_own = np.split(inverse(order), [len(other_hubs)])
    factors = np.concatenate([held.factors, np.ones(len(own_keys))]) if len(links.factors) else UNWEIGHTED
    own = np.concatenate([held.own, unpack(own_keys)[1]])
    return Links(own, np.concatenate([slots_of_others[hub_of_link], slots_of_own]), factors), unpack(keys[order])[0]


def _sums(rows: Array, places: Array, factors: Array, count: int) -> Sums:
    order, starts = bucket_order(rows, count)
    starts, places = starts.view(np.uint32), places.take(order).view(np.uint32)
    factors = factors.take(order) if len(factors) else UNWEIGHTED
    return Sums(starts, places, factors, _repeats_last(starts, places, factors))


@kernel
def _repeats_last(starts: Array, places: Array, factors: Array) -> Array:
    repeats = np.zeros(len(starts) - 1, np.bool_)
    for row in range(1, len(repeats)):
        count = starts[row + 1] - starts[row]
        repeats[row] = count == starts[row] - starts[row - 1]
        for k in range(starts[row], starts[row + 1]):
            if not repeats[row]:
                break
            repeats[row] = places[k] == places[k - count] and (len(factors) == 0 or factors[k] == factors[k - count])
    return repeats
