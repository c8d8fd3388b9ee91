"""What a question is. A method of a result answers one, and `answers` says which."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.table import Table, column, with_column

Method = TypeVar("Method", bound=Callable[..., Any])


class Argument(NamedTuple):
    column: str
    """Its column in a batch."""
    placeholder: str
    """What stands for it in the command line's help."""
    is_label: bool = True
    """Otherwise it is a whole number."""
    is_optional: bool = False
    repeats: bool = False
    """Whether several may be given."""


NODE = Argument("node", "N")
STARTS = Argument("node", "N...", repeats=True)
OTHER_NODE = Argument("other", "M")
SUPERNODE = Argument("supernode", "S", is_label=False)
COUNT = Argument("count", "[COUNT]", is_label=False, is_optional=True)


class Question(NamedTuple):
    name: str
    """That of the method. The command line has hyphens for its underscores."""
    arguments: tuple[Argument, ...]
    help: str
    advice: str = "Run summarize on the graph, and ask that result."
    """What to do if a result cannot answer it."""
    gives_stored_numbers: bool = False
    """Whether its floats are the user's own, which are printed in full and not rounded."""
    figures: tuple[str, ...] = ()
    """The further columns of each item of its list. The list is sorted by the last of them, the highest first."""
    options: tuple[str, ...] = ()
    """The fields of `QueryOptions` that the method takes as keywords."""

    @property
    def command_name(self) -> str:
        return self.name.replace("_", "-")

    @property
    def columns(self) -> list[str]:
        return [argument.column for argument in self.arguments]


class Answer(NamedTuple):
    question: Question
    batch: Callable[[Any, Table], Table] | None
    """Takes the result and a table in the partitions, and returns that table with the column `answer` added.

    For each argument, the table has its column and its ids, such as `node` and `node_id`. All of them are known to the
    result. An answer that is a list takes a row for each item. The table's other columns must stay.

    No column tells the rows apart: a node may be asked twice, and `place` is 0 throughout a DataFrame. So work out each
    answer by node or by pair of nodes, and join it on with `graph/joins.py`.
    """
    is_estimate: bool


def answers(
    question: Question, batch: Callable[[Any, Table], Table] | None = None, is_estimate: bool = False
) -> Callable[[Method], Method]:
    """Offer a method to the command `query`, and its batch form to `Result.query` too.

    A batch reads and joins all the labels each time, so the method itself answers from what the result has loaded.
    """

    def declare(method: Any) -> Any:
        method.answer = Answer(question, batch, is_estimate)
        return method

    return declare


def by_node(values: Callable[[Any], Array]) -> Callable[[Any, Table], Table]:
    """The commonest batch form, from a function that takes the result and gives a vector by node."""
    return lambda result, nodes: with_values(nodes, values(result))


def with_values(nodes: Table, values: Array) -> Table:
    return nodes.map(lambda rows, by_id: with_column(rows, "answer", by_id[node_ids(rows)]), values)


def node_ids(rows: pa.Table) -> Array:
    return column(rows, "node_id")


def pairs_in(rows: pa.Table) -> Edges:
    return Edges(node_ids(rows), column(rows, "other_id"))
