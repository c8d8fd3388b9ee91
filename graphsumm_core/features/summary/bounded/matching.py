"""Drop as many corrections as the budgets allow: a maximum b-matching, approximately.

A correction is held at both its ends, maybe in two partitions. In a round of bidding, each vertex sets a bar that lets
through no more corrections than it has budget for, and a correction is dropped if it clears both bars. Its two holders
work that out alike from the shared bars, so no vertex can be overspent. Augmenting paths inside each partition then use
up most of what is left.

Navlakha et al., SIGMOD 2008, section 4.1, reduce the dropping of corrections to b-matching, and solve that exactly on
one machine. The bidding is ours. `__init__.py` says what a vertex is.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import HASH_BITS, Array, mix, pack, packed, run_starts
from graphsumm_core.compiled.jit import as_int, helper, inlined, kernel
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.vectors import gather
from graphsumm_core.methods.encoding import Encoded

MOST_BIDDING_ROUNDS = 12
MOST_AUGMENTING_PHASES = 30
NO_BAR = (1 << 31) - 1
SPENT = -1
"""In place of the pressure of a vertex that has no budget left."""
TIE_BITS = 24
"""A bid is the sum of its two ends' pressures, followed by this many random bits."""
KEPT, DROPPED = 0, 1
"""A trail goes along corrections of these two sorts in turn."""


class Corrections(NamedTuple):
    """Sorted by (near, far) vertex. Vertex `vertices[k]` has the corrections from `starts[k]`."""

    superedges: Edges
    vertices: Array
    starts: Array
    near: Array
    far: Array
    sign: Array
    dropped: Array


def corrections_of(encoded: Encoded, shift: int) -> Corrections:
    near, far = encoded.node << shift | encoded.link & shift, encoded.link ^ shift
    order = np.argsort(pack(near, far))
    near, first = near[order], np.flatnonzero(run_starts(near[order]))
    starts, dropped = np.append(first, len(near)), np.zeros(len(near), bool)
    return Corrections(encoded.superedges, near[first], starts, near, far[order], encoded.sign[order], dropped)


def drop_corrections(parts: Parts[Corrections], budget: Array, context: Context) -> tuple[Parts[Corrections], Array]:
    """The corrections with the dropped ones marked, and each vertex's spare budget."""
    parts, spare = context.hold(parts), budget
    for number in range(MOST_BIDDING_ROUNDS):
        still_open = gather(np.zeros_like(budget), parts, _count_open, spare > 0)
        if not still_open.any():
            break
        terms = Terms(_pressures(still_open, spare), mix(context.seed, number))
        bars = gather(still_open, parts, _set_bars, terms, spare)
        parts, spare = _advance(parts, parts.map(_drop_cleared, terms, bars), budget, context)
    return _advance(parts, parts.map(_augmented, spare), budget, context)


def _advance(
    old: Parts[Corrections], new: Parts[Corrections], budget: Array, context: Context
) -> tuple[Parts[Corrections], Array]:
    new = context.hold(new)
    spent = gather(np.zeros_like(budget), new, lambda part: _by_vertex(part, part.dropped))
    old.release()
    return new, budget - spent


def _by_vertex(part: Corrections, marked: Array) -> tuple[Array, Array]:
    return part.vertices, np.diff(np.append(0, np.cumsum(marked))[part.starts]).astype(np.int32)


def _count_open(part: Corrections, has_spare: Array) -> tuple[Array, Array]:
    return _by_vertex(part, ~part.dropped & has_spare[part.near] & has_spare[part.far])


@kernel
def _pressures(still_open: Array, spare: Array) -> Array:
    """Vertices with few open corrections for their budget have the least choice, so theirs go first. At most 60."""
    pressure = np.full(len(spare), SPENT, np.int8)
    for vertex in range(len(spare)):
        if spare[vertex]:
            pressure[vertex] = np.rint(2 * np.log2(max(still_open[vertex] / spare[vertex], 1.0)))
    return pressure


class Terms(NamedTuple):
    pressure: Array
    salt: int


@inlined
def _bid(part: Corrections, k: int, terms: Terms) -> int:
    """Lower goes first, and a tie with a bar loses. Both ends of a correction compute the same."""
    u, v = as_int(part.near[k]), as_int(part.far[k])
    if part.dropped[k] or terms.pressure[u] == SPENT or terms.pressure[v] == SPENT:
        return NO_BAR
    pressure = as_int(terms.pressure[u]) + terms.pressure[v]
    tie_breaker = mix(terms.salt, packed(min(u, v), max(u, v))) >> (HASH_BITS - TIE_BITS)
    return (pressure << TIE_BITS) | tie_breaker


@kernel
def _bids(part: Corrections, terms: Terms) -> Array:
    return np.array([_bid(part, k, terms) for k in range(len(part.near))], np.int32)


def _set_bars(part: Corrections, terms: Terms, spare: Array) -> tuple[Array, Array]:
    """A vertex's bar is the first bid that it cannot afford."""
    bids = _bids(part, terms)
    order = np.argsort(bids)
    bids = bids[order[np.argsort(part.near[order], kind="stable")]]
    first_refused = part.starts[:-1] + spare[part.vertices]
    return part.vertices, np.where(first_refused < part.starts[1:], bids.take(first_refused, mode="clip"), NO_BAR)


def _drop_cleared(part: Corrections, terms: Terms, bars: Array) -> Corrections:
    return part._replace(dropped=part.dropped | (_bids(part, terms) < np.minimum(bars[part.near], bars[part.far])))


class Network(NamedTuple):
    """The corrections with both ends in this partition, by local vertex."""

    starts: Array
    head: Array
    """By correction, the vertex at its far end."""
    twin: Array
    """The same correction at its other end, or -1."""
    dropped: Array
    spare: Array


def _augmented(part: Corrections, spare: Array) -> Corrections:
    keys, reverse = pack(part.near, part.far), pack(part.far, part.near)
    twin = np.searchsorted(keys, reverse)
    twin[keys.take(twin, mode="clip") != reverse] = -1
    network = Network(
        part.starts, np.searchsorted(part.vertices, part.far), twin, part.dropped.copy(), spare[part.vertices]
    )
    for _ in range(MOST_AUGMENTING_PHASES):
        if not _augmenting_phase(network):
            break
    return part._replace(dropped=network.dropped)


@kernel
def _augmenting_phase(network: Network) -> int:
    """Look for trails from every vertex with spare budget. Each correction is tried once from each end: linear time."""
    cursors, gained = np.empty((2, len(network.spare)), np.int64), 0
    cursors[KEPT], cursors[DROPPED] = network.starts[:-1], network.starts[:-1]
    trail, on_trail = np.empty(len(network.twin), np.int64), np.zeros(len(network.twin), np.bool_)
    for start in range(len(network.spare)):
        while network.spare[start] > 0:
            network.spare[start] -= 1
            steps = _find_trail(network, start, cursors, trail, on_trail)
            if steps == 0:
                network.spare[start] += 1
                break
            for k in trail[:steps]:
                network.dropped[k] = network.dropped[network.twin[k]] = not network.dropped[k]
                on_trail[k] = on_trail[network.twin[k]] = False
            network.spare[network.head[trail[steps - 1]]] -= 1
            gained += 1
    return gained


@helper
def _find_trail(network: Network, start: int, cursors: Array, trail: Array, on_trail: Array) -> int:
    """Search depth first for kept and dropped corrections in turn, ending with a kept one at a vertex with budget."""
    steps = 0
    while True:
        vertex = start if steps == 0 else network.head[trail[steps - 1]]
        wanted = KEPT if steps % 2 == 0 else DROPPED
        if wanted == DROPPED and network.spare[vertex] > 0:
            return steps
        k = cursors[wanted, vertex]
        if k < network.starts[vertex + 1]:
            cursors[wanted, vertex] += 1
            if network.twin[k] >= 0 and network.dropped[k] == wanted and not on_trail[k]:
                trail[steps], steps = k, steps + 1
                on_trail[k] = on_trail[network.twin[k]] = True
        elif steps == 0:
            return 0
        else:
            steps -= 1
            on_trail[trail[steps]] = on_trail[network.twin[trail[steps]]] = False
