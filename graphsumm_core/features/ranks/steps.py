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
    """Fill `new`, which is `shares` itself in a sweep, and return the tally.

    Each loop over the columns is simple enough to become vector instructions.
    """
    tally, received, share = np.zeros((3, len(width))), np.zeros(len(width)), np.zeros(len(width))
    is_sweep, refilled = new.ctypes.data == shares.ctypes.data, 0
    for node in range(as_index(len(shard.strength))):
        if not shard.inflow.repeats_last[node]:
            _sum_row(shard.inflow, as_int(node), shares, received, 0, width)
        # A self-loop brings the node `kept` times its own share. A sweep solves for that, and a plain step adds it.
        kept, divisor = damping * shard.loops[node] if len(shard.loops) else 0.0, max(shard.strength[node], 1.0)
        scale, from_loop = (1 / (divisor - kept), 0.0) if is_sweep else (1 / divisor, kept)
        for k in range(len(width)):
            share[k] = (damping * received[k] + refill.to_all[k] + from_loop * shares[node, k]) * scale
        while refilled < len(refill.nodes) and refill.nodes[refilled] == as_int(node):
            share[refill.columns[refilled]] += refill.amounts[refilled] * scale
            refilled += 1
        for k in range(len(width)):
            tally[CHANGE, k] += abs(share[k] - shares[node, k]) * divisor
            tally[TOTAL, k] += share[k] * divisor
        if shard.strength[node] == 0:
            for k in range(len(width)):
                tally[STRANDED, k] += share[k]
        for k in range(len(width)):
            new[node, k] = share[k]
    return tally


@kernel
def step_from_sums(
    first: int, sums: Array, degree: Array, shares: Array, new: Array, refill: Refill, damping: float, tally: Array
) -> None:
    """A plain step of one walk, for the nodes from `first` on, where what reaches each is summed already.

    The tally runs on, so it is the same wherever the stretches of nodes end.
    """
    refilled, to_all = np.searchsorted(refill.nodes, first), refill.to_all[0]
    change, total, stranded = tally[CHANGE], tally[TOTAL], tally[STRANDED]
    for node in range(first, first + len(sums)):
        at, rank = as_index(node), damping * sums[as_index(node - first)] + to_all
        if refilled < len(refill.nodes) and refill.nodes[refilled] == node:
            rank, refilled = rank + refill.amounts[refilled], refilled + 1
        divisor = max(degree[at], 1)
        new[at] = rank / divisor
        change += abs(rank - shares[at] * divisor)
        total += rank
        stranded += rank * (degree[at] == 0)
    tally[CHANGE], tally[TOTAL], tally[STRANDED] = change, total, stranded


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
