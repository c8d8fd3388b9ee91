"""The weights of a graph's edges. They travel beside its rows, so no algorithm on the structure knows of them."""

from collections.abc import Iterator
from functools import partial
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, by_bucket, run_starts, unpack
from graphsumm_core.errors import InputError
from graphsumm_core.graph.counts import Counts, sums_by_key, united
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


class _Totals(NamedTuple):
    total: int | float
    magnitude: float
    has_negatives: bool
    unequal: int
    overflows: bool


def weigh(rows: Parts[WeightedEdges], home: Array, partitions: int, directed: bool, kind: str) -> tuple[Weights, int]:
    """Repeats add up. Then the two ways of an undirected edge count once if they are equal, and add up if not.

    Returns the weights, which are kept, and how many edges had unequal ways.
    """
    split = partial(_split, home=home, count=partitions, directed=directed)
    join = partial(_added_up, dtype=WEIGHT_TYPES[kind], directed=directed)
    with rows.regroup(split, join, partitions).kept() as parts:
        total, magnitude, negatives, unequal, overflows = zip(*parts.collect(itemgetter(1)), strict=True)
        edges = parts.map(itemgetter(0)).keep()
        edges.collect(len)  # Spark computes lazily, and needs `parts` until then
    totals = _Totals(sum(total), sum(magnitude), any(negatives), sum(unequal), any(overflows))
    if totals.overflows or not np.isfinite(totals.magnitude):
        raise InputError(f"The weights add up to more than a 64-bit {kind} holds. Give them in a larger unit.")
    return Weights(edges, kind, totals.total, totals.magnitude, totals.has_negatives), totals.unequal


def _split(rows: WeightedEdges, home: Array, count: int, directed: bool) -> Iterator[tuple[int, Counts]]:
    """The last bit of a key says which way an undirected edge was listed."""
    keys = rows.ends.keys(directed)
    homes, keys = home[keys >> 32], keys << 1 | (not directed and rows.src > rows.dst)
    return ((destination, (keys[index], rows.weight[index])) for destination, index in by_bucket(homes, count))


def _added_up(pieces: list[Counts], dtype: type, directed: bool) -> tuple[WeightedEdges, _Totals]:
    keys, weights, overflows = _checked_sums(*united(pieces, dtype))
    keys, unequal = keys >> 1, 0
    if not directed:
        second = np.flatnonzero(~run_starts(keys))
        mirrors = second[weights[second] == weights[second - 1]]
        keys, weights, overflows_too = _checked_sums(np.delete(keys, mirrors), np.delete(weights, mirrors))
        unequal, overflows = len(second) - len(mirrors), overflows or overflows_too
    with np.errstate(over="ignore", invalid="ignore"):
        magnitude = float(np.abs(weights, dtype=float).sum())
        total = sum(weights.tolist()) if dtype is np.int64 and magnitude >= 2.0**62 else weights.sum().item()
    return WeightedEdges(*unpack(keys), weights), _Totals(
        total, magnitude, bool((weights < 0).any()), unequal, overflows
    )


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
