"""The questions about the weights of edges."""

import math
from typing import cast

import numpy as np

from graphsumm_core.graph.counts import sums_by_key
from graphsumm_core.graph.joins import with_sums
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rows import WeightedEdges
from graphsumm_core.graph.table import Table
from graphsumm_core.graph.weights import WEIGHT_TYPES
from graphsumm_core.questions.by_node import node_ids
from graphsumm_core.questions.links import pairs_in
from graphsumm_core.questions.question import NODE, OTHER_NODE, Answer, Question
from graphsumm_core.results.abilities import WithEdges

MOST_LOOKUPS = 1000
EDGES_PER_LOOKUP = 300
"""A node's weights are looked up one by one, unless they are more than both MOST_LOOKUPS and one in so many edges."""


def _weight_of_batch(result: WithEdges, pairs: Table) -> Table:
    weights, directed = result.weights(), result.directed
    by_pair = weights.edges.map(lambda part: (part.ends.keys(directed), part.weight))
    dtype = WEIGHT_TYPES[weights.kind]
    return with_sums(pairs, lambda rows: pairs_in(rows).keys(directed), by_pair, "answer", dtype, result.partitions)


def _weight_of_pair(result: WithEdges, source: Label, target: Label) -> int | float:
    return _weight_between(result, result.id_of(source), result.id_of(target))


def _weight_between(result: WithEdges, source: int, target: int) -> int | float:
    """An undirected edge is stored under its smaller end, so a node's weights go with its last neighbours."""
    if not result.directed:
        source, target = sorted((source, target))
    weights, neighbors = result.loaded_weights.row(source), result.neighbor_ids(source)
    found = weights[neighbors[len(neighbors) - len(weights) :] == target]
    weight = found[0] if len(found) else found.dtype.type(0)
    return cast(int | float, weight.item())


WEIGHT = Question(
    "weight",
    (NODE, OTHER_NODE),
    "the weight of the edge from N to M, or 0",
    {WithEdges: Answer(_weight_of_batch, _weight_of_pair)},
    gives_stored_numbers=True,
)


def _strength_of_batch(result: WithEdges, nodes: Table) -> Table:
    weights = result.weights()
    edges = weights.edges if result.directed else weights.edges.map(WeightedEdges.both_ways)
    sums = edges.map(lambda part, dtype: sums_by_key(part.src, part.weight.astype(dtype)), weights.sum_type)
    return with_sums(nodes, node_ids, sums, "answer", weights.sum_type, result.partitions)


def _strength_of_node(result: WithEdges, label: Label) -> int | float:
    node = result.id_of(label)
    own = result.loaded_weights.row(node)
    weights = own.tolist()
    if not result.directed:
        neighbors = result.neighbor_ids(node)
        smaller = neighbors[neighbors < node]
        if len(smaller) > max(MOST_LOOKUPS, result.edges // EDGES_PER_LOOKUP):
            weights += _weights_to(result, node)
        else:
            weights += [_weight_between(result, other, node) for other in smaller.tolist()]
    return sum(weights) if own.dtype == np.int64 else math.fsum(weights)


def _weights_to(result: WithEdges, node: int) -> list[int | float]:
    """Those of the edges from smaller nodes, by one pass over all the edges."""
    with result.at_work() as at_work:
        found = at_work.weights().edges.collect(lambda part: part.weight[(part.dst == node) & (part.src < node)])
    return [weight for some in found for weight in some.tolist()]


STRENGTH = Question(
    "strength",
    (NODE,),
    "the sum of the weights of the edges from N",
    {WithEdges: Answer(_strength_of_batch, _strength_of_node)},
    gives_stored_numbers=True,
)
