"""What a shard computes in a round: steps of the walk, and its mail.

A node gets `damping` of the shares that reach it along its in-edges, and its part of what restarts. A plain step reads
one matrix of shares and fills another. A Gauss-Seidel sweep is the same step within one matrix, so each node already
sees the new shares of the nodes before it.

A matrix has a row for each node and a column for each walk. Every column is computed as it would be alone.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_index, as_int, inlined, kernel
from graphsumm_core.compiled.lanes import Width, plus_scaled, store_lanes, zero_lanes
from graphsumm_core.features.ranks.shards import Shard, Sums

CHANGE, TOTAL, STRANDED = range(3)
"""The rows of a step's tally: by column, the L1 change of the ranks, their sum, and their sum over the dead ends."""


class Refill(NamedTuple):
    """What a step gives to the nodes other than along their in-edges."""

    nodes: Array
    """Sorted. They count from the first node of the step."""
    columns: Array
    amounts: Array
    to_all: Array
    """By column."""


@kernel
def step(shard: Shard, shares: Array, new: Array, refill: Refill, damping: float, width: Width) -> Array:
    """Fill `new`, which is `shares` itself in a sweep, and return the tally."""
    tally, received, rank = np.zeros((3, len(width))), np.zeros(len(width)), np.zeros(len(width))
    is_sweep, refilled = new.ctypes.data == shares.ctypes.data, 0
    for node in range(len(shard.strength)):
        if not shard.inflow.repeats_last[node]:
            _sum_row(shard.inflow, node, shares, received, 0, width)
        refilled = _rank_of(node, received, refill, refilled, damping, rank, width)
        kept = damping * shard.loops[node] if len(shard.loops) else 0.0
        _set_share(as_index(node), rank, shard.strength[node], kept, is_sweep, shares, new, tally, width)
    return tally


@kernel
def step_from_sums(
    first: int, sums: Array, degree: Array, shares: Array, new: Array, refill: Refill, damping: float, tally: Array
) -> None:
    """A plain step of one walk, for the nodes from `first` on, where what reaches each is summed already."""
    received, rank, refilled = np.zeros(1), np.zeros(1), as_int(np.searchsorted(refill.nodes, first))
    for node in range(first, first + len(sums)):
        received[0] = sums[node - first]
        refilled = _rank_of(node, received, refill, refilled, damping, rank, (0,))
        _set_share(as_index(node), rank, float(degree[node]), 0.0, False, shares, new, tally, (0,))


@kernel
def slots_of(outflow: Sums, shares: Array, width: Width) -> Array:
    slots = np.empty((len(outflow.starts) - 1, len(width)))
    for slot in range(len(slots)):
        _sum_row(outflow, slot, shares, slots, slot * len(width), width)
    return slots


@inlined
def _sum_row(sums: Sums, row: int, shares: Array, target: Array, at: int, width: Width) -> None:
    total = zero_lanes(width)
    for k in range(as_index(sums.starts[as_index(row)]), as_index(sums.starts[as_index(row + 1)])):
        factor = sums.factors[k] if len(sums.factors) else 1.0
        total = plus_scaled(total, factor, shares, as_int(sums.places[k]) * len(width))
    store_lanes(target, at, total)


@inlined
def _rank_of(
    node: int, received: Array, refill: Refill, refilled: int, damping: float, rank: Array, width: Width
) -> int:
    """Fill `rank`. `refilled` counts the refill's items before this node, and is returned with this node's."""
    for column in range(len(width)):
        rank[column] = damping * received[column] + refill.to_all[column]
    while refilled < len(refill.nodes) and refill.nodes[refilled] == node:
        rank[refill.columns[refilled]] += refill.amounts[refilled]
        refilled += 1
    return refilled


@inlined
def _set_share(
    node: int,
    rank: Array,
    strength: float,
    kept: float,
    is_sweep: bool,
    shares: Array,
    new: Array,
    tally: Array,
    width: Width,
) -> None:
    """The node's self-loop brings it `kept` times its share. A sweep solves for that, and a plain step adds it once."""
    divisor, is_dead_end = max(strength, 1.0), strength == 0
    scale, from_loop = (1 / (divisor - kept), 0.0) if is_sweep else (1 / divisor, kept)
    for column in range(len(width)):
        share = (rank[column] + from_loop * shares[node, column]) * scale
        tally[CHANGE, column] += abs(share - shares[node, column]) * divisor
        tally[TOTAL, column] += share * divisor
        tally[STRANDED, column] += share * is_dead_end
        new[node, column] = share
