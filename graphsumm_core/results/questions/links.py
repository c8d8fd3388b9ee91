"""The questions about a node's links and weights. A batch decodes the links of all its nodes in the partitions."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, cast

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.counts import sums_by_key
from graphsumm_core.graph.joins import with_each, with_sums
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.table import Table
from graphsumm_core.graph.vectors import fold
from graphsumm_core.graph.weights import WEIGHT_TYPES
from graphsumm_core.results.questions.question import NODE, OTHER_NODE, Question, node_ids, pairs_in, with_values

if TYPE_CHECKING:
    from graphsumm_core.results.edges import EdgeResult

NEIGHBORS = Question("neighbors", (NODE,), "the nodes that N links to")
PREDECESSORS = Question("predecessors", (NODE,), "the nodes that link to N")
DEGREE = Question("degree", (NODE,), "how many nodes N links to")
IN_DEGREE = Question("in_degree", (NODE,), "how many nodes link to N")
EDGE = Question("edge", (NODE, OTHER_NODE), "whether N links to M")
EDGE_WEIGHT = Question(
    "weight", (NODE, OTHER_NODE), "the weight of the edge from N to M, or 0", gives_stored_numbers=True
)
STRENGTH = Question("strength", (NODE,), "the sum of the weights of the edges from N", gives_stored_numbers=True)
CENTRALITY = Question("centrality", (NODE,), "the PageRank of N, or its share of all degrees")

MOST_LOOKUPS = 1000
EDGES_PER_LOOKUP = 300
"""A node's weights are looked up one by one, unless they are more than both MOST_LOOKUPS and one in so many edges."""


def links_of_batch(result: EdgeResult, nodes: Table, backwards: bool = False) -> Parts[Edges]:
    """The links that start at the batch's nodes. Backwards, they lead to their predecessors."""
    marks = nodes.parts.map(lambda rows: (node_ids(rows), np.ones(len(rows), bool)))
    is_in_batch = fold(marks, result.nodes, np.logical_or, False, bool)
    return result.edges_from(is_in_batch, backwards)


def neighbors_of_batch(result: EdgeResult, nodes: Table, backwards: bool = False) -> Table:
    listed = with_each(nodes, node_ids, links_of_batch(result, nodes, backwards), "answer", result.partitions)
    return result.label_parts.with_labels(listed, "answer")


def _degrees(result: EdgeResult, nodes: Table, backwards: bool = False) -> Array:
    """By node. Those outside the batch get 0."""
    ones = links_of_batch(result, nodes, backwards).map(lambda links: (links.src, np.ones_like(links.src)))
    return fold(ones, result.nodes)


def degree_of_batch(result: EdgeResult, nodes: Table, backwards: bool = False) -> Table:
    return with_values(nodes, _degrees(result, nodes, backwards))


def edge_of_batch(result: EdgeResult, pairs: Table) -> Table:
    present = links_of_batch(result, pairs).map(lambda links: (links.keys(True), np.ones(len(links.src), bool)))
    return with_sums(pairs, lambda rows: pairs_in(rows).keys(True), present, "answer", bool, result.partitions)


def sum_of_degrees(result: EdgeResult) -> int:
    """A self-loop counts once. The sum is at least 1, so that it can divide."""
    loops, ends_counted = int(result.metrics["self_loops"]), 1 if result.directed else 2
    return max((result.edges - loops) * ends_counted + loops, 1)


def centrality_of_batch(result: EdgeResult, nodes: Table) -> Table:
    return with_values(nodes, _degrees(result, nodes) / sum_of_degrees(result))


def weight_of_batch(result: EdgeResult, pairs: Table) -> Table:
    weights, directed = result.weights(), result.directed
    by_pair = weights.edges.map(lambda part: (part.ends.keys(directed), part.weight))
    dtype = WEIGHT_TYPES[weights.kind]
    return with_sums(pairs, lambda rows: pairs_in(rows).keys(directed), by_pair, "answer", dtype, result.partitions)


def weight_between(result: EdgeResult, source: int, target: int) -> int | float:
    """An undirected edge is stored under its smaller end, so a node's weights go with its last neighbours."""
    if not result.directed:
        source, target = sorted((source, target))
    weights, neighbors = result.loaded_weights.row(source), result.neighbor_ids(source)
    found = weights[neighbors[len(neighbors) - len(weights) :] == target]
    weight = found[0] if len(found) else found.dtype.type(0)
    return cast(int | float, weight.item())


def strength_of_batch(result: EdgeResult, nodes: Table) -> Table:
    weights = result.weights()
    edges = weights.edges if result.directed else weights.edges.map(WeightedEdges.both_ways)
    sums = edges.map(lambda part, dtype: sums_by_key(part.src, part.weight.astype(dtype)), weights.sum_type)
    return with_sums(nodes, node_ids, sums, "answer", weights.sum_type, result.partitions)


def strength_of_node(result: EdgeResult, label: Label) -> int | float:
    node = result.id_of(label)
    own = result.loaded_weights.row(node)
    weights = own.tolist()
    if not result.directed:
        neighbors = result.neighbor_ids(node)
        smaller = neighbors[neighbors < node]
        if len(smaller) > max(MOST_LOOKUPS, result.edges // EDGES_PER_LOOKUP):
            weights += _weights_to(result, node)
        else:
            weights += [weight_between(result, other, node) for other in smaller.tolist()]
    return sum(weights) if own.dtype == np.int64 else math.fsum(weights)


def _weights_to(result: EdgeResult, node: int) -> list[int | float]:
    """Those of the edges from smaller nodes, by one pass over all the edges."""
    with result.at_work() as at_work:
        found = at_work.weights().edges.collect(lambda part: part.weight[(part.dst == node) & (part.src < node)])
    return [weight for some in found for weight in some.tolist()]
