"""Users' tables about nodes, with a row for each node: a key, and columns such as a name or a department.

Integers, floats and truth values keep their types, and all else becomes text.
"""

from dataclasses import replace
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.commands import AttributeOptions
from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.basics.options.values import check_keys
from graphsumm_core.basics.paths import redacted
from graphsumm_core.engines.base import Engine
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.labels import SIDES, TEXT
from graphsumm_core.graph.table import Table
from graphsumm_core.inputs.node_tables import NodeTable, open_node_table
from graphsumm_core.inputs.tables import coded, ids_in


class AttributeTable(NamedTuple):
    rows: Table
    """The first column is the key, as text. Then comes any column of names, and then the others."""
    has_names: bool
    title: str
    """For messages."""


def open_attributes(
    engine: Engine, options: AttributeOptions, labels: Labels, reading: ReadOptions | None = None
) -> list[AttributeTable]:
    """Each table takes the first of the keys, and the first of the names, that it has."""

    def is_node(key: str) -> bool:
        return bool((labels.find([key, *(side + key for side in SIDES)]) >= 0).any())

    # A row that has one of the columns' names is a header.
    asked = [*options.key, *options.name]
    reading = replace(reading or ReadOptions(), columns=(asked[0], asked[-1]) if asked else None)
    titles = [redacted(given) if isinstance(given, str) else "the table of attributes" for given in options.attributes]
    opened = []
    for given, title in zip(options.attributes, titles, strict=True):
        if (table := open_node_table(engine, given, title, reading, is_node)) is None:
            kinds = "a path, a table, a DataFrame or a GraphFrame"
            raise InputError(f"`attributes=` takes {kinds}, not a {type(given).__name__}.")
        opened.append(table)
    columns = [name for one in opened for name in one.names]
    check_keys([*options.key, *options.name], columns, "column of the attributes")
    return [_arranged(one, options, title) for one, title in zip(opened, titles, strict=True)]


def _arranged(opened: NodeTable, options: AttributeOptions, title: str) -> AttributeTable:
    names = opened.names
    if len(names) < 2:
        raise InputError(
            f"{title} needs a column of keys, and at least one more column." if names else f"{title} is empty."
        )
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{title} has two columns called {repeated[0]!r}. Its first row must name the columns.")
    key = next((name for name in options.key if name in names), names[0])
    shown = next((name for name in options.name if name in names and name != key), None)
    order = list(dict.fromkeys([key, shown or key, *names]))
    parts = opened.parts.map(_plain_columns, [names.index(name) for name in order], order, title)
    return AttributeTable(
        Table(parts, common_schema(order, parts.collect(lambda rows: rows.schema))), bool(shown), title
    )


def common_schema(names: list[str], schemas: list[pa.Schema]) -> pa.Schema:
    """A column keeps its type if all that have the column agree on it. Otherwise it is text."""
    types = {name: {schema.field(name).type for schema in schemas if name in schema.names} for name in names}
    return pa.schema({name: found.pop() if len(found) == 1 else TEXT for name, found in types.items()})


def _plain_columns(rows: pa.Table, places: list[int], names: list[str], title: str) -> pa.Table:
    key, *others = (coded(rows.column(at).combine_chunks()) for at in places)
    try:
        keys = _as_keys(key, rows.field(places[0]))
    except (InputError, pa.ArrowException) as error:
        raise InputError(f"{title}: {error} Choose the column of keys with `key=`.") from None
    return pa.table([keys, *map(_as_values, others)], names)


def _as_keys(column: pa.Array, field: pa.Field) -> pa.Array:
    """As labels print. A missing key stays missing."""
    is_missing = column.is_null(nan_is_null=True)
    labels, codes = ids_in(coded(column.filter(pc.invert(is_missing))), field).end
    labels = labels.cast(TEXT) if codes is None else labels.cast(TEXT).take(codes)
    return _without_blanks(pc.replace_with_mask(pa.nulls(len(column), TEXT), pc.invert(is_missing), labels))


def _as_values(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_signed_integer(column.type):
        return column.cast(pa.int64())
    if pa.types.is_floating(column.type):
        return pc.if_else(pc.is_nan(column), None, column.cast(pa.float64()))
    if pa.types.is_boolean(column.type):
        return column
    try:
        return _without_blanks(column.cast(TEXT))
    except pa.ArrowException:  # a list, say, or bytes that are no text
        return pa.array([None if value is None else str(value) for value in column.to_pylist()], TEXT)


def _without_blanks(text: pa.Array) -> pa.Array:
    return pc.if_else(pc.equal(text, ""), None, text)
