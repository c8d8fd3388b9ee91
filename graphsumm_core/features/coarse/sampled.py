"""The paper's algorithm: sample a few pairs, favouring light supernodes, and merge the one that adds the least error.

The error is a constant less the sum of edges^2 / pairs over all pairs of supernodes. That gives a merge's score in
closed form (equation 3), from two running sums and one inner product, which is exact or comes from a count-min sketch.

The paper is Beg, Ahmad, Zaman and Khan, "Scalable Approximation Algorithm for Graph Summarization", 2018. `Sums` has
the running sums by own supernode, and `sum_tree.py` draws the pairs.
"""

import math
from typing import NamedTuple

import numpy as np

from graphsumm_core.basics.progress import Tell
from graphsumm_core.compiled.arrays import Array, mix, random_stream
from graphsumm_core.compiled.jit import as_int, helper, inlined, kernel
from graphsumm_core.features.coarse.sum_tree import draw, new_tree, set_weight, weight_of
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Rows
from graphsumm_core.graph.slices import finished
from graphsumm_core.graph.vectors import gather
from graphsumm_core.methods.merging.grouping import directory_of, singletons
from graphsumm_core.methods.merging.workspace import Workspace, grouping_of, length, load, merge, open_workspace

SAMPLES = {"log": (1, 1), "5log": (5, 1), "log2": (1, 2)}
"""As (factor, power) of log n."""
MERGES_PER_STEP = 256
LEAST_HELD = 1e-9
"""A supernode is drawn in inverse proportion to what it holds, which may be nothing."""


class Sampling(NamedTuple):
    factor: int
    power: int
    sketch_width: int
    """0 for exact scores."""
    sketch_depth: int


class Sums(NamedTuple):
    inside: Array
    """A supernode's links to itself."""
    squares: Array
    """D_a: the sum of edges^2 / size over its neighbours."""
    sketch: Array
    """By supernode, row and column: sums of edges / sqrt(size)."""
    salt: int
    tree: Array


def merge_sampled(
    placed: Parts[Rows],
    supernode: Array,
    shift: int,
    excess: int,
    sampling: Sampling,
    seeds: tuple[int, int],
    tell: Tell,
) -> Array:
    """One round, in which each partition makes its share of `excess` merges."""
    counts = dict(placed.collect(lambda rows: (tuple(rows.ids[:1].tolist()), max(len(rows.ids) - 1, 0))))
    possible = np.cumsum([0, *counts.values()])
    shares = np.diff(possible * min(excess, possible[-1]) // max(possible[-1], 1))
    merges = dict(zip(counts, shares, strict=True))
    with finished(placed.map(_Merging, directory_of(supernode), shift, merges, sampling, seeds), tell) as done:
        return gather(singletons(len(supernode)), done, lambda merging: grouping_of(merging.workspace))[supernode]


class _Merging:
    def __init__(
        self,
        rows: Rows,
        directory: Array,
        shift: int,
        merges: dict[tuple[int, ...], int],
        sampling: Sampling,
        seeds: tuple[int, int],
    ) -> None:
        self.workspace, self._stream = open_workspace(rows, directory, shift), random_stream(*seeds, *rows.ids[:1])
        self._sums, self._sampling = new_sums(self.workspace, sampling, int(self._stream[0])), sampling
        self._done, self._wanted = 0, int(merges[tuple(rows.ids[:1].tolist())])

    @property
    def share(self) -> float:
        return self._done / self._wanted if self._wanted else 1

    def step(self) -> None:
        first, self._done = self._done, min(self._done + MERGES_PER_STEP, self._wanted)
        _merge_samples(self.workspace, self._sums, self._sampling, first, self._done, self._stream)


def new_sums(workspace: Workspace, sampling: Sampling, salt: int) -> Sums:
    depth = sampling.sketch_depth if sampling.sketch_width else 0
    sketch = np.zeros((workspace.own, depth, sampling.sketch_width), np.float32)
    sums = Sums(np.zeros(workspace.own), np.zeros(workspace.own), sketch, salt, new_tree(workspace.own))
    _measure_all(workspace, sums)
    return sums


@inlined
def _inner_term(workspace: Workspace, links: float, size: float) -> float:
    return links * links / max(size * (size - 1), 1.0) * (1.0 if workspace.shift else 0.5)


@helper
def _count(workspace: Workspace, sums: Sums, supernode: int, key: int, edges: float, sign: float) -> None:
    """Add one neighbour's edges to a supernode's sums, or take them away."""
    size = float(workspace.size[key >> workspace.shift])
    sums.squares[supernode] += sign * edges * edges / size
    for row in range(sums.sketch.shape[1]):
        sums.sketch[supernode, row, mix(sums.salt + row, key) % sums.sketch.shape[2]] += sign * edges / math.sqrt(size)


@helper
def _reweigh(workspace: Workspace, sums: Sums, supernode: int) -> None:
    size = float(workspace.size[supernode])
    held = _inner_term(workspace, sums.inside[supernode], size) + sums.squares[supernode] / size
    set_weight(sums.tree, supernode, 1 / max(held, LEAST_HELD))


@helper
def _measure(workspace: Workspace, sums: Sums, supernode: int) -> None:
    tally = workspace.first
    load(workspace, supernode, tally)
    sums.inside[supernode], sums.squares[supernode] = tally.counts[supernode << workspace.shift], 0.0
    sums.sketch[supernode] = 0.0
    for key in tally.keys[: tally.used[0]]:
        if key >> workspace.shift != supernode:
            _count(workspace, sums, supernode, as_int(key), float(tally.counts[key]), 1.0)
    _reweigh(workspace, sums, supernode)


@helper
def _measure_all(workspace: Workspace, sums: Sums) -> None:
    for supernode in range(workspace.own):
        _measure(workspace, sums, supernode)


@helper
def _tell_neighbours(workspace: Workspace, sums: Sums, supernode: int, sign: float) -> None:
    tally, shift = workspace.first, workspace.shift
    load(workspace, supernode, tally)
    for key in tally.keys[: tally.used[0]]:
        other = as_int(key) >> shift
        if other != supernode and other < workspace.own:
            key_from_there = (supernode << shift) | ((key ^ 1) & shift)
            _count(workspace, sums, other, key_from_there, float(tally.counts[key]), sign)
            _reweigh(workspace, sums, other)


@helper
def merge_and_update(workspace: Workspace, sums: Sums, a: int, b: int) -> None:
    _tell_neighbours(workspace, sums, a, -1.0)
    _tell_neighbours(workspace, sums, b, -1.0)
    merged = merge(workspace, a, b)
    set_weight(sums.tree, b if merged == a else a, 0.0)
    _tell_neighbours(workspace, sums, merged, 1.0)
    _measure(workspace, sums, merged)


@helper
def _inner_product(workspace: Workspace, sums: Sums, a: int, b: int) -> float:
    """The sum of e_ai x e_bi / n_i over the other supernodes. `a` is in the first tally."""
    if sums.sketch.shape[1]:
        least = np.inf
        for row in range(sums.sketch.shape[1]):
            product = 0.0
            for column in range(sums.sketch.shape[2]):
                product += sums.sketch[a, row, column] * sums.sketch[b, row, column]
            least = min(least, product)
        return least
    first, second, product = workspace.first, workspace.second, 0.0
    load(workspace, b, second)
    for key in first.keys[: first.used[0]]:
        other = as_int(key) >> workspace.shift
        if other != a and other != b:
            product += float(first.counts[key]) * second.counts[key] / workspace.size[other]
    return product


@helper
def merge_loss(workspace: Workspace, sums: Sums, a: int, b: int) -> float:
    """Equation 3, in the units of the ERROR cost model."""
    if length(workspace, workspace.own + b) < length(workspace, workspace.own + a):
        a, b = b, a
    load(workspace, a, workspace.first)
    n_a, n_b, shift = float(workspace.size[a]), float(workspace.size[b]), workspace.shift
    out, back = float(workspace.first.counts[b << shift]), float(workspace.first.counts[b << shift | shift])
    between = out * out + back * back if shift else out * out
    before = sums.squares[a] / n_a + sums.squares[b] / n_b - between / (n_a * n_b)
    before += _inner_term(workspace, sums.inside[a], n_a) + _inner_term(workspace, sums.inside[b], n_b)
    squares = (
        sums.squares[a] - between / n_b + sums.squares[b] - between / n_a + 2 * _inner_product(workspace, sums, a, b)
    )
    return (
        before - squares / (n_a + n_b) - _inner_term(workspace, sums.inside[a] + sums.inside[b] + out + back, n_a + n_b)
    )


@kernel
def _merge_samples(workspace: Workspace, sums: Sums, sampling: Sampling, first: int, stop: int, stream: Array) -> None:
    for done in range(first, stop):
        best, least = (0, 0), np.inf
        for _ in range(math.ceil(sampling.factor * math.log2(workspace.own - done) ** sampling.power)):
            a = draw(sums.tree, stream)
            weight = weight_of(sums.tree, a)
            set_weight(sums.tree, a, 0.0)
            b = draw(sums.tree, stream)
            set_weight(sums.tree, a, weight)
            loss = merge_loss(workspace, sums, a, b)
            if loss < least:
                best, least = (a, b), loss
        merge_and_update(workspace, sums, best[0], best[1])
