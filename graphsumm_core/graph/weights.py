"""The weights of a graph's edges. They travel beside its rows, so no algorithm on the structure knows of them."""

from collections.abc import Iterator
from functools import partial
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from graphsumm_core.basics.errors import InputError
from graphsumm_core.compiled.arrays import Array, by_bucket, joined, run_starts, unpack
from graphsumm_core.graph.counts import Counts, sums_by_key, united
from graphsumm_core.graph.repeats import has_long_run, repeats_or_ones, unrolled
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges

INTEGER, FLOAT = "integer", "float"
WEIGHT_TYPES: dict[str, type] = {INTEGER: np.int64, FLOAT: np.float64}


class Weights(NamedTuple):
    edges: Parts[WeightedEdges]
    """Each edge once, sorted, in consecutive ranges of sources. An undirected one goes from its smaller end."""
    kind: str
    total: int | float
    magnitude: float
    """The sum without signs."""
    has_negatives: bool

    @property
    def sum_type(self) -> type:
        """For sums over several edges. They are floats where integers could overflow."""
        return WEIGHT_TYPES[self.kind] if self.magnitude < 2.0**62 else np.float64

    def by_pair(self, supernode: Array, directed: bool) -> Parts[Counts]:
        """Each part's sums, by the key of a pair of supernodes. Self-loops are left out."""
        return self.edges.map(_by_pair, supernode, directed, self.sum_type)


class WeightedRows(NamedTuple):
    """Rows of an input, in which an edge may come many times and either way."""

    edges: WeightedEdges
    repeats: Array | None = None
    """How many rows each stands for, unless that is one for all."""


class Ways(NamedTuple):
    """How many undirected edges are listed in each manner. Self-loops do not count."""

    one_way: int = 0
    equal: int = 0
    """Both ways, with the same sum each way."""
    unequal: int = 0

    @property
    def is_mirrored(self) -> bool:
        return self.one_way == self.unequal == 0


class _Piece(NamedTuple):
    keys: Array
    """The last bit says which way an undirected edge was listed."""
    weights: Array
    repeats: Array | None = None
    overflows: bool = False


class _Totals(NamedTuple):
    total: int | float
    magnitude: float
    has_negatives: bool
    overflows: bool


def weigh(
    rows: Parts[WeightedRows], home: Array, partitions: int, directed: bool, kind: str, may_be_mirrored: bool = True
) -> tuple[Weights, Ways]:
    """All rows of an edge add up, unless an undirected input lists every edge both ways with equal sums.

    Then only one way counts. The weights are kept.
    """
    split = partial(_split, home=home, count=partitions, directed=directed)
    with rows.regroup(split, partial(_sums_by_way, dtype=WEIGHT_TYPES[kind]), partitions).kept() as by_way:
        ways = Ways() if directed else Ways(*np.sum(by_way.collect(_count_ways), axis=0).tolist())
        with by_way.map(_sums_by_edge, ways.is_mirrored and may_be_mirrored).kept() as parts:
            total, magnitude, negatives, overflows = zip(*parts.collect(itemgetter(1)), strict=True)
            edges = parts.map(itemgetter(0)).keep()
            edges.collect(len)  # Spark computes lazily, and needs `parts` until then
    if any(overflows) or not np.isfinite(sum(magnitude)):
        raise InputError(f"The weights add up to more than a 64-bit {kind} holds. Give them in a larger unit.")
    return Weights(edges, kind, sum(total), sum(magnitude), any(negatives)), ways


def _split(rows: WeightedRows, home: Array, count: int, directed: bool) -> Iterator[tuple[int, _Piece]]:
    edges, repeats = rows
    keys = edges.ends.keys(directed)
    homes, keys = home[keys >> 32], keys << 1 | (not directed and edges.src > edges.dst)
    for destination, index in by_bucket(homes, count):
        yield destination, _Piece(keys[index], edges.weight[index], None if repeats is None else repeats[index])


def _sums_by_way(pieces: list[_Piece], dtype: type) -> _Piece:
    keys, weights = united([(piece.keys, piece.weights) for piece in pieces], dtype)
    order, product_overflows = np.argsort(keys), False
    if any(piece.repeats is not None for piece in pieces) or has_long_run(keys[order]):
        repeats = joined((repeats_or_ones(piece.repeats, piece.keys) for piece in pieces), np.int64)
        keys, weights, product_overflows = unrolled(keys, weights, repeats)
    else:
        keys, weights = keys[order], weights[order]
    keys, sums, sum_overflows = _checked_sums(keys, weights)
    return _Piece(keys, sums, overflows=product_overflows or sum_overflows)


def _count_ways(piece: _Piece) -> Ways:
    second_ways = np.flatnonzero(~run_starts(piece.keys >> 1))
    equal = int((piece.weights[second_ways] == piece.weights[second_ways - 1]).sum())
    src, dst = unpack(piece.keys >> 1)
    return Ways(int((src != dst).sum()) - 2 * len(second_ways), equal, len(second_ways) - equal)


def _sums_by_edge(piece: _Piece, is_mirrored: bool) -> tuple[WeightedEdges, _Totals]:
    counts = piece.keys & 1 == 0 if is_mirrored else slice(None)
    keys, weights, overflows = _checked_sums(piece.keys[counts] >> 1, piece.weights[counts])
    with np.errstate(over="ignore", invalid="ignore"):
        magnitude = float(np.abs(weights, dtype=float).sum())
        total = sum(weights.tolist()) if weights.dtype == np.int64 and magnitude >= 2.0**62 else weights.sum().item()
    totals = _Totals(total, magnitude, bool((weights < 0).any()), overflows or piece.overflows)
    return WeightedEdges(*unpack(keys), weights), totals


def _checked_sums(keys: Array, weights: Array) -> tuple[Array, Array, bool]:
    """And whether an integer overflowed, which shows beside the same sum in floats."""
    distinct, sums = sums_by_key(keys, weights)
    if len(distinct) == len(keys) or weights.dtype != np.int64 or np.abs(weights, dtype=float).sum() < 2.0**62:
        return distinct, sums, False
    return distinct, sums, bool((np.abs(sums_by_key(keys, weights.astype(float))[1] - sums) > 2.0**62).any())


def _by_pair(edges: WeightedEdges, supernode: Array, directed: bool, dtype: type) -> Counts:
    src, dst, weight = edges.take(edges.src != edges.dst)
    return sums_by_key(Edges(supernode[src], supernode[dst]).keys(directed), weight.astype(dtype, copy=False))


def rounded_as_floats(integers: Array) -> int:
    """How many a float cannot hold."""
    return sum(float(value) != value for value in integers[(integers > 2**53) | (integers < -(2**53))].tolist())
