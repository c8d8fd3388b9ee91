"""Two ways to send each node's share along its out-edges: by a graph's own rows, and by weighted arcs.

With weights, each edge has its own factor, so superedges and bitmaps save nothing. Each partition holds the arcs into
one range of nodes, sorted by target. An arc's factor is its weight over its source's strength, which is the sum of the
weights that leave the source. That is the walk of networkx's weighted PageRank.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from graphsumm_core.basics.errors import InputError
from graphsumm_core.compiled.arrays import Array, balanced_ranges, by_bucket, pack, unpack
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.graph.counts import Counts, sums_by_key, united
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import WeightedEdges
from graphsumm_core.graph.vectors import fold
from graphsumm_core.graph.weights import Weights
from graphsumm_core.methods.products.stripes import (
    WORK_PER_COLUMN,
    Product,
    in_column_order,
    left_multiply,
    stripe_of_rows,
)
from graphsumm_core.methods.products.tiles import default_block_width


class RowProduct:
    """Works on a graph's own partitions, so no edge moves. The rows lack the self-loops, which are added here."""

    def __init__(self, graph: Graph, width: int, context: Context) -> None:
        self._stripes = context.hold_at_hand(graph.rows.map(stripe_of_rows, graph.shift, width))
        self._loops = graph.loops if graph.self_loops else None
        self.out_degree, self.shares = graph.degrees()[0].copy(), np.zeros(graph.nodes)

    def received(self) -> Iterator[tuple[int, Array]]:
        for first, sums in left_multiply(self._stripes, self.shares):
            own = slice(first, first + len(sums))
            yield first, sums if self._loops is None else sums + self._loops[own] * self.shares[own]


class WeightedProduct:
    """Each edge holds its share of its source's weight, so a node counts as having one edge, or none."""

    def __init__(self, weights: Weights, nodes: int, directed: bool, partitions: int, context: Context) -> None:
        with arcs_of(weights, directed).kept() as arcs:
            load = fold(arcs.map(lambda part: (part.dst, np.ones(len(part.dst), np.int32))), nodes)
            split = partial(split_by_target, home=balanced_ranges(load + WORK_PER_COLUMN, partitions), count=partitions)
            del load
            strength = fold(arcs.map(lambda part: sums_by_key(part.src, part.weight)), nodes, dtype=float)
            self._stripes = context.hold_at_hand(
                arcs.regroup(split, partial(with_chances, strength=strength), partitions)
            )
        self.out_degree, self.shares = (strength > 0).view(np.int8), strength

    def received(self) -> Iterator[tuple[int, Array]]:
        return in_column_order(self._stripes.fetch(8 * len(self.shares), _multiply, self.shares), len(self.shares))


def arcs_of(weights: Weights, directed: bool) -> Parts[WeightedEdges]:
    """The ways that a walk can go."""
    if weights.has_negatives:
        raise InputError("PageRank cannot follow a negative weight. `weights=False` leaves the weights out.")
    return weights.edges.map(_as_arcs, directed)


def _as_arcs(edges: WeightedEdges, directed: bool) -> WeightedEdges:
    edges = edges._replace(weight=edges.weight.astype(float)).take(edges.weight > 0)
    return edges if directed else edges.both_ways()


def split_by_target(arcs: WeightedEdges, home: Array, count: int) -> Iterator[tuple[int, Counts]]:
    keys = pack(arcs.dst, arcs.src)
    return ((destination, (keys[index], arcs.weight[index])) for destination, index in by_bucket(home[arcs.dst], count))


def with_chances(pieces: list[Counts], strength: Array) -> WeightedEdges:
    """The arcs, sorted by target, each with its share of its source's strength."""
    keys, weights = sums_by_key(*united(pieces, float))
    dst, src = unpack(keys)
    return WeightedEdges(src, dst, weights / strength[src])


@kernel
def _multiply(arcs: WeightedEdges, shares: Array) -> tuple[Array, Array]:
    first = arcs.dst[:1].copy()
    sums = np.zeros(arcs.dst[-1] - first[0] + 1 if len(first) else 0)
    for k in range(len(arcs.src)):
        sums[arcs.dst[k] - first[0]] += arcs.weight[k] * shares[arcs.src[k]]
    return first, sums


def product_of_graph(graph: Graph, context: Context) -> Product:
    """Blocks in the natural order: one run does not repay a reordering."""
    if graph.weights:
        return WeightedProduct(graph.weights, graph.nodes, graph.directed, graph.partitions, context)
    return RowProduct(graph, default_block_width(graph.nodes), context)
