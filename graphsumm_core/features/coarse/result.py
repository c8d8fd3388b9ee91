"""The kind `coarse`: exactly k supernodes, and the number of edges between each two.

Its answers are estimates: they spread what a superedge holds evenly over its pairs of nodes. Self-loops are left out.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.basics.errors import InputError
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.features.coarse.estimates import expected_triangles
from graphsumm_core.graph.counts import Counts, possible_edges, united
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.joins import with_sums
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.table import Table, column, with_column
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.methods.analytics.bundles import Bundles
from graphsumm_core.results.groups import SUPERNODE_OF, group_of_batch
from graphsumm_core.results.lookup import Lookup
from graphsumm_core.results.questions.links import CENTRALITY, DEGREE, EDGE, EDGE_WEIGHT, STRENGTH
from graphsumm_core.results.questions.members import MEMBERS, members_of_batch
from graphsumm_core.results.questions.question import Question, answers, by_node, pairs_in
from graphsumm_core.results.supergraph import SupergraphResult, superedges_in
from graphsumm_core.results.verification import Verdict, unknown_nodes

KEY_OF_NO_SUPEREDGE = 1 << 62
TRIANGLES = Question(
    "triangles", (), "an estimate of the number of triangles", "Run coarsen on the graph, and ask that result."
)


def _per_node(result: SupergraphResult, amounts: Parts[WeightedEdges]) -> Array:
    """By node, its share of what its supernode's superedges hold, which is their edges or their weights."""
    sums = fold(amounts.map(_at_ends, result.directed), len(result.sizes), dtype=float)
    return (sums / result.sizes)[result.grouping]


def _at_ends(superedges: WeightedEdges, directed: bool) -> Sparse:
    """An undirected edge counts at both ends, even when they lie in one supernode."""
    if directed:
        return superedges.src, superedges.weight
    return np.concatenate(superedges.ends), np.tile(superedges.weight, 2)


def _degrees(result: SupergraphResult) -> Array:
    return _per_node(result, result.bundles().map(Bundles.counts))


def _strengths(result: SupergraphResult) -> Array:
    return _per_node(result, result.weights().edges)


def _centralities(result: SupergraphResult) -> Array:
    edges, ends_counted = result.edges - int(result.metrics["self_loops"]), 1 if result.directed else 2
    return _degrees(result) / max(edges * ends_counted, 1)


def _edge_shares(result: SupergraphResult) -> Parts[Counts]:
    return result.bundles().map(Bundles.counts).map(_shares_by_key, result.sizes, result.directed)


def _weight_shares(result: SupergraphResult) -> Parts[Counts]:
    return result.weights().edges.map(_shares_by_key, result.sizes, result.directed)


def _shares_by_key(superedges: WeightedEdges, sizes: Array, directed: bool) -> Counts:
    pairs = possible_edges(superedges.src, superedges.dst, sizes, directed)
    return superedges.ends.keys(directed), superedges.weight / pairs


def _superedge_keys(pairs: Edges, supernode: Array, directed: bool) -> Array:
    keys = Edges(supernode[pairs.src], supernode[pairs.dst]).keys(directed)
    return np.where(pairs.src == pairs.dst, KEY_OF_NO_SUPEREDGE, keys)


def _pairs_of_batch(shares: Callable[[Any], Parts[Counts]], result: SupergraphResult, pairs: Table) -> Table:
    keyed = pairs.map(_with_superedge_key, result.grouping, result.directed)
    return with_sums(keyed, lambda rows: column(rows, "key"), shares(result), "answer", float, result.partitions)


def _with_superedge_key(rows: pa.Table, supernode: Array, directed: bool) -> pa.Table:
    return with_column(rows, "key", _superedge_keys(pairs_in(rows), supernode, directed))


def _index(shares: Callable[[Any], Parts[Counts]], result: SupergraphResult) -> tuple[Array, Lookup]:
    return result.grouping, Lookup(*united(shares(result).collect(lambda part: part), float))


_edge_index, _weight_index = partial(_index, _edge_shares), partial(_index, _weight_shares)


def _share_of_pair(
    result: SupergraphResult, index: Callable[[Any], tuple[Array, Lookup]], source: Label, target: Label
) -> float:
    supernode, share_by_key = result.remembered(index)
    pair = Edges(np.array([result.id_of(source)]), np.array([result.id_of(target)]))
    (found,) = share_by_key[int(_superedge_keys(pair, supernode, result.directed)[0])]
    return float(found.sum())


class Coarse(SupergraphResult):
    """k supernodes and the edge counts between them. Answers about edges are estimates, without self-loops."""

    KIND = "coarse"
    TITLE = "Coarse graph"

    @answers(SUPERNODE_OF, group_of_batch)
    def supernode(self, node: Label) -> int:
        """The number of the supernode that holds `node`."""
        return self.group_of(node)

    @answers(MEMBERS, members_of_batch)
    def members(self, supernode: int) -> list[Label]:
        """The labels of the nodes in the supernode with the number `supernode`, in order."""
        return self.members_of(supernode)

    @answers(EDGE, partial(_pairs_of_batch, _edge_shares), is_estimate=True)
    def edge(self, source: Label, target: Label) -> float:
        """The probability that `source` links to `target`."""
        return _share_of_pair(self, _edge_index, source, target)

    @answers(EDGE_WEIGHT, partial(_pairs_of_batch, _weight_shares), is_estimate=True)
    def weight(self, source: Label, target: Label) -> float:
        """The expected weight of the edge from `source` to `target`, where a missing edge counts as 0."""
        return _share_of_pair(self, _weight_index, source, target)

    @answers(STRENGTH, by_node(_strengths), is_estimate=True)
    def strength(self, node: Label) -> float:
        """The expected sum of the weights of the edges of `node`. In a directed graph, only out-edges count."""
        return float(self.value_at(_strengths, node))

    @answers(DEGREE, by_node(_degrees), is_estimate=True)
    def degree(self, node: Label) -> float:
        """The expected degree of `node`. In a directed graph, this is its out-degree."""
        return float(self.value_at(_degrees, node))

    @answers(CENTRALITY, by_node(_centralities), is_estimate=True)
    def centrality(self, node: Label) -> float:
        """The expected share of all degrees that `node` has, by which Beg et al. estimate eigenvector centrality."""
        return float(self.value_at(_centralities, node))

    @answers(TRIANGLES, is_estimate=True)
    def triangles(self) -> float:
        """The expected number of triangles. The graph must be undirected."""
        if self.directed:
            raise InputError(
                "A directed graph has no one triangle count. Coarsen it with `directed=False` to estimate one."
            )
        return expected_triangles(superedges_in(self.loaded_table("superedges")), np.diff(self.loaded_members.starts))

    def verify(self, graph: Graph, context: Context) -> Verdict:
        own_id = graph.labels.ids_in(self.label_parts)
        if (own_id < 0).any():
            return unknown_nodes(graph.labels, np.flatnonzero(own_id < 0))
        return self.verify_counts(graph, self.node_vector(self.GROUP)[own_id])


KINDS = (Coarse,)
