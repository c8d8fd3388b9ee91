"""The walks that the cost models share: a sum over pairs of supernodes, and the steps along a joint row."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.jit import inlined
from graphsumm_core.methods.merging.workspace import NONE, Workspace

PairCost = Callable[[float, float], float]
"""The cost of two supernodes that have `edges` of their `pairs` possible edges."""


class MergeCosts(NamedTuple):
    apart: float
    """c_u + c_v, in which the pair (u, v) counts twice."""
    merged: float
    between: float
    """The cost of the pair (u, v)."""


@inlined
def gain(costs: MergeCosts) -> float:
    """What the whole graph's cost falls by."""
    return costs.apart - costs.between - costs.merged


@inlined
def relative_gain(costs: MergeCosts) -> float:
    return gain(costs) / max(costs.apart - costs.between, 1.0)


@inlined
def paper_score(costs: MergeCosts) -> float:
    """s(u, v) of Navlakha et al., equation 2. It can be positive for neighbours whose merge gains nothing."""
    return (costs.apart - costs.merged) / max(costs.apart, 1.0)


@inlined
def inner_cost(pair_cost: PairCost, shift: int, links: float, size: float) -> float:
    """The cost of a supernode with itself. Undirected rows list each inner edge twice."""
    share = 1.0 if shift else 0.5
    return pair_cost(links * share, size * (size - 1.0) * share)


@inlined
def summed_costs(workspace: Workspace, pair_cost: PairCost, a: int, b: int) -> MergeCosts:
    first, second, shift = workspace.first, workspace.second, workspace.shift
    size_a, size_b = float(workspace.size[a]), float(workspace.size[b])
    size_both, apart, merged, between = size_a + size_b, 0.0, 0.0, 0.0
    for k in range(first.used[0]):
        key = first.keys[k]
        other = key >> np.uint64(shift)
        if other != np.uint64(a) and other != np.uint64(b):
            edges, size = float(first.counts[key]), float(workspace.size[other])
            apart += pair_cost(edges, size_a * size)
            merged += pair_cost(edges + second.counts[key], size_both * size)
    for k in range(second.used[0]):
        key = second.keys[k]
        other = key >> np.uint64(shift)
        if other != np.uint64(a) and other != np.uint64(b):
            edges, size = float(second.counts[key]), float(workspace.size[other])
            apart += pair_cost(edges, size_b * size)
            merged += pair_cost(edges, size_both * size) * (first.counts[key] == 0)
    for side in range(shift + 1):
        between += pair_cost(float(first.counts[b << shift | side]), size_a * size_b)
    inside_a, inside_b = float(first.counts[a << shift]), float(second.counts[b << shift])
    across = first.counts[b << shift] + second.counts[a << shift]
    apart += (
        inner_cost(pair_cost, shift, inside_a, size_a) + inner_cost(pair_cost, shift, inside_b, size_b) + 2 * between
    )
    return MergeCosts(apart, merged + inner_cost(pair_cost, shift, inside_a + inside_b + across, size_both), between)


@inlined
def summed_share(workspace: Workspace, pair_cost: PairCost, a: int) -> float:
    """A supernode's share of the whole cost: half of each pair, whose other half is counted at its other end."""
    tally, shift, size = workspace.first, workspace.shift, float(workspace.size[a])
    share = inner_cost(pair_cost, shift, float(tally.counts[a << shift]), size)
    for k in range(tally.used[0]):
        key = tally.keys[k]
        if key >> shift != a:
            share += pair_cost(float(tally.counts[key]), size * workspace.size[key >> shift]) / 2
    return share


@inlined
def joint_row(workspace: Workspace, a: int, b: int) -> tuple[int, int, float]:
    """The first place, the end and the members of the row of `a` merged with `b`. Either may be NONE."""
    of_a, of_b = workspace.first.used[0], workspace.second.used[0]
    size = (0.0 if a == NONE else workspace.size[a]) + (0.0 if b == NONE else workspace.size[b])
    return (of_a if a == NONE else 0), of_a + (0 if b == NONE else of_b), size


@inlined
def joint_entry(workspace: Workspace, a: int, b: int, place: int) -> tuple[int, float]:
    """A key of that row, and its edges. A key that both have comes twice, and has no edges the second time."""
    first, second = workspace.first, workspace.second
    is_of_b = place >= first.used[0]
    key = second.keys[place - first.used[0]] if is_of_b else first.keys[place]
    from_a, from_b = first.counts[key] * (a != NONE), second.counts[key] * (b != NONE)
    return key, 0.0 if is_of_b and from_a else float(from_a + from_b)
