"""The questions whose answer is a stored list of nodes, each with its figures, the best first."""

import pyarrow as pa

from graphsumm_core.graph.joins import with_each_row
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.table import Table
from graphsumm_core.questions.by_node import node_ids
from graphsumm_core.questions.question import NODE, Answer, Question
from graphsumm_core.results.ranked_lists import WithRankedLists

SIMILAR = Question(
    "similar",
    (NODE,),
    "the nodes most like N, with their common neighbours and Jaccard index",
    {},
    gives_list=True,
    figures=("common", "jaccard"),
    advice="Run similar on the graph, and ask that result.",
)
"""kinds/similar.py answers it."""
RANKING = Question(
    "ranking",
    (NODE,),
    "the highest ranks of the walk that restarts at the seed N",
    {},
    gives_list=True,
    figures=("pagerank",),
    advice="Run pagerank on the graph with `each=`, and ask that result.",
)
"""kinds/rankings.py answers it."""


def _lists_of_batch(result: WithRankedLists, nodes: Table) -> Table:
    items = result.pairs().map(pa.Table.rename_columns, ["src", "answer", *result.PAIRS.names[2:]])
    return result.labels.with_labels(with_each_row(nodes, node_ids, items, "src", result.partitions), "answer")


def _list_of_node(result: WithRankedLists, node: Label) -> list[tuple[object, ...]]:
    return result.list_of(result.id_of(node))


ranked_list = Answer(_lists_of_batch, _list_of_node)
