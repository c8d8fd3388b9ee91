"""Replace the ids in a sorted table by labels, and add the nodes' other columns. The rows keep their parts and order.

Each part asks for the ids that it mentions, and the tasks that hold those nodes reply. So no task gets all of a hub's
rows.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, by_bucket, joined
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.graph.rounds import Mail, meet
from graphsumm_core.graph.sorting import SortedTable
from graphsumm_core.graph.table import Table, column, concatenated, with_column
from graphsumm_core.graph.vectors import id_ranges


def with_names(
    table: SortedTable, id_columns: Sequence[str], nodes: Table, node_count: int, headings: Sequence[str] = ()
) -> Table:
    """`nodes` has each node's `id`, its `label`, and then any attributes, which are to be called `headings`.

    The attributes come after the table's own columns. Where a row has two nodes, or a name is taken, an attribute's
    name starts with that of its id column, as in `src_title`.
    """
    if not id_columns:
        return Table(table.parts.map(lambda part: part[1]), table.schema)
    holders = max(id_ranges(node_count), table.part_count)
    ask, split = partial(_ask, id_columns=id_columns, holders=holders), partial(_split_nodes, holders=holders)
    replies = meet(table.parts, ask, nodes.parts, split, partial(_reply, schema=nodes.schema), holders)
    join = partial(_named, id_columns=id_columns, schema=table.schema, node_schema=nodes.schema, headings=headings)
    return Table(meet(table.parts, lambda part: [part], replies, iter, join, table.part_count), join([], []).schema)


def _mentioned(rows: pa.Table, id_columns: Sequence[str]) -> tuple[Array, Array]:
    return compacted(joined((column(rows, name) for name in id_columns), np.int32))


def _ask(part: tuple[int, pa.Table], id_columns: Sequence[str], holders: int) -> Mail:
    number, rows = part
    ids, _ = _mentioned(rows, id_columns)
    return ((holder, (number, ids[index])) for holder, index in by_bucket(ids % holders, holders))


def _split_nodes(nodes: pa.Table, holders: int) -> Mail:
    return ((holder, nodes.take(index)) for holder, index in by_bucket(column(nodes, "id") % holders, holders))


def _reply(questions: list[tuple[int, Array]], pieces: list[pa.Table], schema: pa.Schema) -> Mail:
    nodes = concatenated(pieces, schema).sort_by("id")
    known = column(nodes, "id")
    return [(number, nodes.take(np.searchsorted(known, ids))) for number, ids in questions]


def _named(
    parts: list[pa.Table],
    replies: list[pa.Table],
    id_columns: Sequence[str],
    schema: pa.Schema,
    node_schema: pa.Schema,
    headings: Sequence[str],
) -> pa.Table:
    rows, nodes = concatenated(parts, schema), concatenated(replies, node_schema).sort_by("id")
    _, places = _mentioned(rows, id_columns)
    for name, own_places in zip(id_columns, np.split(places, len(id_columns)), strict=True):
        own = nodes.take(own_places)
        rows = with_column(rows, name, own["label"])
        prefix = name.removesuffix("_label") + "_"
        for heading, values in zip(headings, own.columns[2:], strict=True):
            heading = heading if len(id_columns) == 1 else prefix + heading
            while heading.casefold() in map(str.casefold, rows.column_names):  # Spark ignores the case of names
                heading = prefix + heading
            rows = rows.append_column(heading, values)
    return rows
