"""The commonest shape of an answer: one number for each node."""

from collections.abc import Callable
from typing import Any

import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.table import Table, column, with_column
from graphsumm_core.questions.question import Answer
from graphsumm_core.results.stored_result import StoredResult


def by_node(values: Callable[[Any], Array], is_estimate: bool = False) -> Answer:
    """Both forms of an answer, from a function that takes the result and gives a vector by node."""

    def batch(result: StoredResult, nodes: Table) -> Table:
        return with_values(nodes, values(result))

    def single(result: StoredResult, node: Label) -> Any:
        return result.remembered(values)[result.id_of(node)].item()

    return Answer(batch, single, is_estimate)


def with_values(nodes: Table, values: Array) -> Table:
    """Answer a batch from a vector by node."""
    return nodes.map(_looked_up, values)


def _looked_up(rows: pa.Table, values: Array) -> pa.Table:
    return with_column(rows, "answer", values[node_ids(rows)])


def node_ids(rows: pa.Table) -> Array:
    return column(rows, "node_id")
