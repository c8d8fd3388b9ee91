"""The cost models, each stated once.

Between two supernodes there are `edges` of `pairs` possible ones. A summary either lists those edges, or stores one
superedge and lists the missing ones, whichever is fewer. A supernode costs the sum of that `pair_cost` over its
neighbouring supernodes and itself. The functions here read a supernode's edges from a tally of the workspace, where
`load` has put them by key. Each measure below names its paper, and docs/architecture.md has the titles.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.algorithms.merging.tally import Tally, add, clear, new_tally
from graphsumm_core.algorithms.merging.workspace import NONE, Workspace, load
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_int, helper, inlined

ENTRIES = 0
"""Superedges and corrections (Navlakha et al., section 3.1)."""
BUDGETED_ENTRIES = 1
"""The same, less the corrections that the members' error budgets can drop (ApxGreedy, section 4.2)."""
WORDS = 2
"""The same, with the superedges as a WAH bitmap if that takes fewer words (Seo et al., equations 1 to 3).

Corrections count either way, since decoding needs them."""
ERROR = 3
"""Reconstruction error (Beg et al.): a quarter of the L1 error when undirected, and half when directed."""

SEGMENT_BITS = 31
"""The ids that one word of a WAH bitmap holds."""
SIDES = 2


class Model(NamedTuple):
    measure: int
    """ENTRIES, BUDGETED_ENTRIES, WORDS or ERROR."""
    budget: Array
    """For BUDGETED_ENTRIES: the sum of the members' budgets, by local supernode."""
    segments: Tally
    """For WORDS: scratch space for the segments of a bitmap that are not empty, keyed by `_segment_key`."""
    threshold: float
    """For WORDS: a merge must also save more than this share of its ENTRIES (Seo et al., Algorithm 1, line 10)."""


class MergeCosts(NamedTuple):
    apart: float
    """c_u + c_v, in which the pair (u, v) counts twice."""
    merged: float
    between: float
    """The cost of the pair (u, v)."""


def model_for(measure: int, workspace: Workspace, budget: Array | None = None, threshold: float = 0.0) -> Model:
    sums = np.zeros(0) if budget is None else budget[workspace.name[: workspace.own]].astype(np.float64)
    segments = int(workspace.name.max(initial=0)) // SEGMENT_BITS + 1 if measure == WORDS else 0
    return Model(measure, sums, new_tally(SIDES * (segments + 1)), threshold)


@inlined
def _segment_key(node: int, side: int) -> int:
    """Segments count from 1, so that the key of the one before is never negative."""
    return SIDES * (node // SEGMENT_BITS + 1) + side


@inlined
def is_superedge(edges: float, pairs: float) -> bool:
    return 2 * edges > pairs + 1


@inlined
def pair_cost(measure: int, edges: float, pairs: float) -> float:
    """The cost of two supernodes that have `edges` of their `pairs` possible edges."""
    if measure == ERROR:
        return edges - edges * edges / max(pairs, 1.0)
    return min(edges, pairs - edges + 1.0)


@inlined
def saved_entries(edges: int, pairs: int) -> int:
    """By how much `pair_cost` under ENTRIES falls short of the edges."""
    return max(2 * edges - pairs - 1, 0)


@inlined
def inner_cost(measure: int, shift: int, links: float, size: float) -> float:
    """The cost of a supernode with itself. Undirected rows list each inner edge twice."""
    share = 1.0 if shift else 0.5
    return pair_cost(measure, links * share, size * (size - 1.0) * share)


@helper
def merge_costs(workspace: Workspace, model: Model, a: int, b: int) -> MergeCosts:
    """The costs around a merge of `a`, counted in the first tally, with `b`, counted in the second."""
    if model.measure == ERROR:
        return _summed_costs(workspace, ERROR, a, b)
    costs = _summed_costs(workspace, ENTRIES, a, b)
    if model.measure == WORDS and relative_gain(costs) <= model.threshold:
        return MergeCosts(costs.apart, costs.apart, costs.between)
    return costs if model.measure == ENTRIES else _discounted_costs(workspace, model, a, b, costs.between)


@inlined
def _summed_costs(workspace: Workspace, measure: int, a: int, b: int) -> MergeCosts:
    first, second, shift = workspace.first, workspace.second, workspace.shift
    size_a, size_b = float(workspace.size[a]), float(workspace.size[b])
    size_both, apart, merged, between = size_a + size_b, 0.0, 0.0, 0.0
    for k in range(first.used[0]):
        key = first.keys[k]
        other = key >> np.uint64(shift)
        if other != np.uint64(a) and other != np.uint64(b):
            edges, size = float(first.counts[key]), float(workspace.size[other])
            apart += pair_cost(measure, edges, size_a * size)
            merged += pair_cost(measure, edges + second.counts[key], size_both * size)
    for k in range(second.used[0]):
        key = second.keys[k]
        other = key >> np.uint64(shift)
        if other != np.uint64(a) and other != np.uint64(b):
            edges, size = float(second.counts[key]), float(workspace.size[other])
            apart += pair_cost(measure, edges, size_b * size)
            merged += pair_cost(measure, edges, size_both * size) * (first.counts[key] == 0)
    for side in range(shift + 1):
        between += pair_cost(measure, float(first.counts[b << shift | side]), size_a * size_b)
    inside_a, inside_b = float(first.counts[a << shift]), float(second.counts[b << shift])
    across = first.counts[b << shift] + second.counts[a << shift]
    apart += inner_cost(measure, shift, inside_a, size_a) + inner_cost(measure, shift, inside_b, size_b) + 2 * between
    return MergeCosts(apart, merged + inner_cost(measure, shift, inside_a + inside_b + across, size_both), between)


@helper
def _discounted_costs(workspace: Workspace, model: Model, a: int, b: int, between: float) -> MergeCosts:
    absent = as_int(NONE)  # as a literal it would compile `_row_cost` twice more
    apart = _row_cost(workspace, model, a, absent) + _row_cost(workspace, model, absent, b)
    return MergeCosts(apart, _row_cost(workspace, model, a, b), between)


@helper
def _row_cost(workspace: Workspace, model: Model, a: int, b: int) -> float:
    """The discounted cost of the row of `a`, of `b`, or of both merged, for the models that are no plain sum."""
    first, second, shift = workspace.first, workspace.second, workspace.shift
    size = (0.0 if a == NONE else workspace.size[a]) + (0.0 if b == NONE else workspace.size[b])
    entries = superedges = inside = 0.0
    for k in range(first.used[0] if a == NONE else 0, first.used[0] + (0 if b == NONE else second.used[0])):
        key = first.keys[k] if k < first.used[0] else second.keys[k - first.used[0]]
        from_a, from_b = first.counts[key] * (a != NONE), second.counts[key] * (b != NONE)
        other, edges = key >> shift, float(from_a + from_b)
        if k >= first.used[0] and from_a:
            continue
        if other == a or other == b:  # noqa: SIM109 (numba is slower on tuples)
            inside += edges * (key & shift == 0)
            continue
        pairs = size * workspace.size[other]
        in_row = is_superedge(edges, pairs) or (model.measure == WORDS and edges == pairs)
        entries, superedges = entries + pair_cost(ENTRIES, edges, pairs), superedges + in_row
        if model.measure == WORDS and in_row:
            add(model.segments, _segment_key(workspace.name[other], key & shift), 1)
    inner = inner_cost(ENTRIES, shift, inside, size)
    if model.measure == WORDS:
        return inner + entries - superedges + min(superedges, _bitmap_words(model.segments))
    budget = (0.0 if a == NONE else model.budget[a]) + (0.0 if b == NONE else model.budget[b])
    return inner + entries - min(budget, entries - superedges)


@helper
def _bitmap_words(segments: Tally) -> float:
    """Equation 2: a word for each segment with a neighbour, and one for each gap between them."""
    runs = 0
    for k in range(segments.used[0]):
        runs += segments.counts[segments.keys[k] - SIDES] == 0  # the segment before is empty
    words = segments.used[0] + max(runs - 1, 0)
    clear(segments)
    return float(words)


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


@helper
def partition_cost(workspace: Workspace, model: Model) -> float:
    """This partition's share of the whole cost: half of each pair, whose other half is counted at its other end."""
    total, tally, shift, measure = 0.0, workspace.first, workspace.shift, model.measure
    for supernode in range(workspace.own):
        load(workspace, supernode, tally)
        size = float(workspace.size[supernode])
        if measure in (WORDS, BUDGETED_ENTRIES):
            total += _row_cost(workspace, model, supernode, as_int(NONE)) / 2 if size else 0.0
            continue
        total += inner_cost(measure, shift, float(tally.counts[supernode << shift]), size)
        for k in range(tally.used[0]):
            key = tally.keys[k]
            if key >> shift != supernode:
                total += pair_cost(measure, float(tally.counts[key]), size * workspace.size[key >> shift]) / 2
    return total
