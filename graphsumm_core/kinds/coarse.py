"""The kind `coarse`: exactly k supernodes, and the number of edges between each two.

Its answers are estimates: they spread what a superedge holds evenly over its pairs of nodes. Self-loops are left out.
"""

from collections.abc import Callable
from typing import cast

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.analytics.bundles import Bundles
from graphsumm_core.algorithms.coarsening.estimates import expected_triangles
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.errors import InputError
from graphsumm_core.graph.counts import Counts, possible_edges, united
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.joins import with_sums
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.table import Table, column, with_column
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.questions.by_node import by_node
from graphsumm_core.questions.groups import SUPERNODE_OF, group_of_node
from graphsumm_core.questions.links import CENTRALITY, DEGREE, EDGE, pairs_in
from graphsumm_core.questions.question import Answer
from graphsumm_core.questions.weights import STRENGTH, WEIGHT
from graphsumm_core.questions.whole_graph import TRIANGLES
from graphsumm_core.result_objects.groups import SupernodeResult
from graphsumm_core.results.counted_groups import WithCountedEdges, superedges_in
from graphsumm_core.results.lookup import Lookup
from graphsumm_core.results.verification import Verdict, unknown_nodes

KEY_OF_NO_SUPEREDGE = 1 << 62


class Coarse(SupernodeResult):
    """k supernodes and the edge counts between them. Answers about edges are estimates, without self-loops."""

    def edge(self, source: Label, target: Label) -> float:
        """The probability that `source` links to `target`."""
        return cast(float, self._ask(EDGE, source, target))

    def weight(self, source: Label, target: Label) -> float:
        """The expected weight of the edge from `source` to `target`, where a missing edge counts as 0."""
        return cast(float, self._ask(WEIGHT, source, target))

    def strength(self, node: Label) -> float:
        """The expected sum of the weights of the edges of `node`. In a directed graph, only out-edges count."""
        return cast(float, self._ask(STRENGTH, node))

    def degree(self, node: Label) -> float:
        """The expected degree of `node`. In a directed graph, this is its out-degree."""
        return cast(float, self._ask(DEGREE, node))

    def centrality(self, node: Label) -> float:
        """The expected share of all degrees that `node` has, by which Beg et al. estimate eigenvector centrality."""
        return cast(float, self._ask(CENTRALITY, node))

    def triangles(self) -> float:
        """The expected number of triangles. The graph must be undirected."""
        return cast(float, self._ask(TRIANGLES))


class StoredCoarse(WithCountedEdges):
    KIND = "coarse"
    TITLE = "Coarse graph"

    def verify(self, graph: Graph, context: Context) -> Verdict:
        own_id = graph.labels.ids_in(self.labels)
        if (own_id < 0).any():
            return unknown_nodes(graph.labels, np.flatnonzero(own_id < 0))
        return self.verify_counts(graph, self.node_vector(self.GROUP)[own_id])


# The estimates. Each works on one of two amounts that a superedge holds: its number of edges, or its weight.

Amounts = Callable[[StoredCoarse], Parts[WeightedEdges]]


def _edge_counts(result: StoredCoarse) -> Parts[WeightedEdges]:
    return result.bundles().map(Bundles.counts)


def _weight_sums(result: StoredCoarse) -> Parts[WeightedEdges]:
    return result.weights().edges


def _per_node(result: StoredCoarse, amounts: Amounts) -> Array:
    """By node, its share of what its supernode's superedges hold."""
    sums = fold(amounts(result).map(_at_ends, result.directed), len(result.sizes), dtype=float)
    return (sums / result.sizes)[result.supernode]


def _at_ends(superedges: WeightedEdges, directed: bool) -> Sparse:
    """An undirected edge counts at both ends, even when they lie in one supernode."""
    if directed:
        return superedges.src, superedges.weight
    return np.concatenate(superedges.ends), np.tile(superedges.weight, 2)


def _degrees(result: StoredCoarse) -> Array:
    return _per_node(result, _edge_counts)


def _strengths(result: StoredCoarse) -> Array:
    return _per_node(result, _weight_sums)


def _centralities(result: StoredCoarse) -> Array:
    edges, ends_counted = result.edges - int(result.metrics["self_loops"]), 1 if result.directed else 2
    return _degrees(result) / max(edges * ends_counted, 1)


def _per_pair(amounts: Amounts) -> Answer:
    """Both forms of the answer that spreads a superedge's amount over its pairs of nodes."""

    def shares(result: StoredCoarse) -> Parts[Counts]:
        return amounts(result).map(_shares_by_key, result.sizes, result.directed)

    def batch(result: StoredCoarse, pairs: Table) -> Table:
        keyed = pairs.map(_with_superedge_key, result.supernode, result.directed)
        return with_sums(keyed, lambda rows: column(rows, "key"), shares(result), "answer", float, result.partitions)

    def index(result: StoredCoarse) -> tuple[Array, Lookup]:
        return result.supernode, Lookup(*united(shares(result).collect(lambda part: part), float))

    def single(result: StoredCoarse, source: Label, target: Label) -> float:
        supernode, share_by_key = result.remembered(index)
        pair = Edges(np.array([result.id_of(source)]), np.array([result.id_of(target)]))
        (found,) = share_by_key[int(_superedge_keys(pair, supernode, result.directed)[0])]
        return float(found.sum())

    return Answer(batch, single, is_estimate=True)


def _shares_by_key(superedges: WeightedEdges, sizes: Array, directed: bool) -> Counts:
    pairs = possible_edges(superedges.src, superedges.dst, sizes, directed)
    return superedges.ends.keys(directed), superedges.weight / pairs


def _superedge_keys(pairs: Edges, supernode: Array, directed: bool) -> Array:
    keys = Edges(supernode[pairs.src], supernode[pairs.dst]).keys(directed)
    return np.where(pairs.src == pairs.dst, KEY_OF_NO_SUPEREDGE, keys)


def _with_superedge_key(rows: pa.Table, supernode: Array, directed: bool) -> pa.Table:
    return with_column(rows, "key", _superedge_keys(pairs_in(rows), supernode, directed))


def _triangles(result: StoredCoarse) -> float:
    if result.directed:
        raise InputError(
            "A directed graph has no one triangle count. Coarsen it with `directed=False` to estimate one."
        )
    return expected_triangles(superedges_in(result.table("superedges")), np.diff(result.loaded_members.starts))


SUPERNODE_OF.answered_by(StoredCoarse, group_of_node)
DEGREE.answered_by(StoredCoarse, by_node(_degrees, is_estimate=True))
STRENGTH.answered_by(StoredCoarse, by_node(_strengths, is_estimate=True))
CENTRALITY.answered_by(StoredCoarse, by_node(_centralities, is_estimate=True))
EDGE.answered_by(StoredCoarse, _per_pair(_edge_counts))
WEIGHT.answered_by(StoredCoarse, _per_pair(_weight_sums))
TRIANGLES.answered_by(StoredCoarse, Answer(single=_triangles, is_estimate=True))
