"""The questions about a node's links. A batch decodes the links of all its nodes in the partitions, once."""

from functools import partial

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.joins import with_each, with_sums
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.table import Table, column
from graphsumm_core.graph.vectors import fold
from graphsumm_core.questions.by_node import node_ids, with_values
from graphsumm_core.questions.question import NODE, OTHER_NODE, Answer, Question
from graphsumm_core.results.abilities import WithEdges


def links_of_batch(result: WithEdges, nodes: Table, backwards: bool = False, ids: str = "node_id") -> Parts[Edges]:
    """The links that start at the nodes in the batch's column `ids`. Backwards, they lead to their predecessors."""
    marks = nodes.parts.map(lambda rows: (column(rows, ids), np.ones(len(rows), bool)))
    is_in_batch = fold(marks, result.nodes, np.logical_or, False, bool)
    return result.edges_from(is_in_batch, backwards)


def links_of_node(result: WithEdges, node: Label, backwards: bool = False) -> Array:
    """The ids at the far ends of one node's links, sorted."""
    return result.neighbor_ids(result.id_of(node), backwards and result.directed)


def pairs_in(rows: pa.Table) -> Edges:
    return Edges(node_ids(rows), column(rows, "other_id"))


def _neighbors_of_batch(result: WithEdges, nodes: Table, backwards: bool = False) -> Table:
    listed = with_each(nodes, node_ids, links_of_batch(result, nodes, backwards), "answer", result.partitions)
    return result.labels.with_labels(listed, "answer")


def _neighbors_of_node(result: WithEdges, node: Label, backwards: bool = False) -> list[Label]:
    return result.labels_of(links_of_node(result, node, backwards))


NEIGHBORS = Question(
    "neighbors",
    (NODE,),
    "the nodes that N links to",
    {WithEdges: Answer(_neighbors_of_batch, _neighbors_of_node)},
    gives_list=True,
)
PREDECESSORS = Question(
    "predecessors",
    (NODE,),
    "the nodes that link to N",
    {WithEdges: Answer(partial(_neighbors_of_batch, backwards=True), partial(_neighbors_of_node, backwards=True))},
    gives_list=True,
)


def _degrees(result: WithEdges, nodes: Table, backwards: bool = False) -> Array:
    """By node. Those outside the batch get 0."""
    ones = links_of_batch(result, nodes, backwards).map(lambda links: (links.src, np.ones_like(links.src)))
    return fold(ones, result.nodes)


def _degree_of_batch(result: WithEdges, nodes: Table, backwards: bool = False) -> Table:
    return with_values(nodes, _degrees(result, nodes, backwards))


def _degree_of_node(result: WithEdges, node: Label, backwards: bool = False) -> int:
    return len(links_of_node(result, node, backwards))


DEGREE = Question(
    "degree", (NODE,), "how many nodes N links to", {WithEdges: Answer(_degree_of_batch, _degree_of_node)}
)
IN_DEGREE = Question(
    "in_degree",
    (NODE,),
    "how many nodes link to N",
    {WithEdges: Answer(partial(_degree_of_batch, backwards=True), partial(_degree_of_node, backwards=True))},
)


def _edge_of_batch(result: WithEdges, pairs: Table) -> Table:
    present = links_of_batch(result, pairs).map(lambda links: (links.keys(True), np.ones(len(links.src), bool)))
    return with_sums(pairs, lambda rows: pairs_in(rows).keys(True), present, "answer", bool, result.partitions)


def _edge_of_pair(result: WithEdges, source: Label, target: Label) -> bool:
    return bool(result.id_of(target) in links_of_node(result, source))


EDGE = Question("edge", (NODE, OTHER_NODE), "whether N links to M", {WithEdges: Answer(_edge_of_batch, _edge_of_pair)})


def _sum_of_degrees(result: WithEdges) -> int:
    """A self-loop counts once. The sum is at least 1, so that it can divide."""
    loops, ends_counted = int(result.metrics["self_loops"]), 1 if result.directed else 2
    return max((result.edges - loops) * ends_counted + loops, 1)


def _centrality_of_batch(result: WithEdges, nodes: Table) -> Table:
    return with_values(nodes, _degrees(result, nodes) / _sum_of_degrees(result))


def _centrality_of_node(result: WithEdges, node: Label) -> float:
    return _degree_of_node(result, node) / _sum_of_degrees(result)


CENTRALITY = Question(
    "centrality",
    (NODE,),
    "the PageRank of N, or its share of all degrees",
    {WithEdges: Answer(_centrality_of_batch, _centrality_of_node)},
)
