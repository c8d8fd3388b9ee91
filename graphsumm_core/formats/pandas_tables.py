"""pandas tables, whose ends may stand in the index, and which may be an adjacency matrix."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.inputs import LONGEST_FIELD
from graphsumm_core.errors import InputError
from graphsumm_core.formats.ends.columns import WEIGHT, chosen_sheet, wants_own_weights
from graphsumm_core.formats.ends.names import known_columns
from graphsumm_core.formats.ends.pairs import Pair
from graphsumm_core.formats.ends.profile import MOST_COLUMNS, PROFILED_ROWS, profile_of
from graphsumm_core.formats.layout import Declared, Sheet
from graphsumm_core.formats.readers.matrix import is_unlabelled_matrix, matrix_weights
from graphsumm_core.formats.shapes import TextRows
from graphsumm_core.options.reading import ReadOptions

MOST_EDGE_COLUMNS = 4
"""A wider table whose columns start with `v1` and `v2` may well be a matrix."""
_AGGREGATE = re.compile(r"(?<![a-z])(sum|mean|median|min|max|size|nunique|std)(?![a-z])")


def with_ends_as_columns(table: Any, options: ReadOptions) -> Any:
    """A groupby leaves the ends in the index, beside a column or a Series of their weights."""
    if not hasattr(table, "index") or (table.ndim == 1 and table.index.nlevels == 1):
        return table
    if table.ndim == 1:
        keeps_name = isinstance(table.name, str) and options.weights != WEIGHT
        table = table.to_frame(table.name if keeps_name else WEIGHT)
    names, levels = list(map(str, table.columns)), [str(name) for name in table.index.names if name is not None]
    if options.columns:
        is_in_index = any(end in levels and end not in names for end in options.columns) or len(names) < 2
    elif known_columns(names):
        is_in_index = False
    else:
        is_in_index = len(names) < 2 or bool(known_columns(levels + names)) or (len(levels) > 1 and _is_grouped(table))
    if is_in_index and (levels or table.index.nlevels > 1):
        return table.reset_index(allow_duplicates=True)
    return table


def _is_grouped(table: Any) -> bool:
    """Whether its columns look like what a groupby computed, and not like ends."""
    names = tuple(map(str, table.columns[:2]))
    columns = Pair(*profile_of(names, _first_rows(table.iloc[:, :2]), 2))
    are_ends = columns.is_text or columns.are_named_as_ends or columns.are_twins or names == ("u", "v")
    is_computed = any(column.flaw or _AGGREGATE.search(column.name) for column in columns.columns)
    return bool(table.index.is_unique) and (is_computed or not (are_ends or columns.is_linked))


def _first_rows(table: Any) -> TextRows:
    start = table.iloc[:PROFILED_ROWS, :MOST_COLUMNS]
    return [
        ["" if is_missing else str(value)[:LONGEST_FIELD] for value, is_missing in zip(*row, strict=True)]
        for row in zip(start.to_numpy(object), start.isna().to_numpy(), strict=True)
    ]


def chosen_from_pandas(table: Any, options: ReadOptions) -> tuple[Sheet, pa.Table]:
    names = list(map(str, table.columns))
    sheet = chosen_sheet(names, lambda: _first_rows(table), _with_integers_as_names(table, options), "The table")
    return sheet, pa.table([arrow_column(table.iloc[:, at]) for at in sheet.read], [names[at] for at in sheet.read])


def _with_integers_as_names(table: Any, options: ReadOptions) -> ReadOptions:
    """An integer is a column's place from 1. If one is no place, all are the names that pandas gives columns."""
    columns, weights = options.columns, options.weights
    integers = [column for column in [*(columns or ()), weights] if isinstance(column, int)]
    if all(1 <= integer <= len(table.columns) for integer in integers) or not set(integers) <= set(table.columns):
        return options
    return replace(options, columns=columns and list(map(str, columns)), weights=weights and str(weights))


def arrow_column(values: Any) -> pa.Array:
    try:
        return pa.array(values, from_pandas=True)
    except UnicodeError as error:
        raise InputError(f"The table's column {values.name!r} holds text that is not Unicode: {error}") from None
    except (pa.ArrowException, OverflowError):
        return pa.array(values.astype(str).where(values.notna()), from_pandas=True)


def as_matrix(table: Any, options: ReadOptions) -> Any | None:
    """The table with labels on its rows and columns, if it is an adjacency matrix."""
    if not hasattr(table, "columns") or options.columns or options.format == "edges" or table.index.nlevels > 1:
        return None
    if known_columns(list(map(str, table.columns))) == (0, 1) and len(table.columns) <= MOST_EDGE_COLUMNS:
        return None
    if min(table.shape) < 2 or not table.columns.is_unique or any(kind.kind not in "biuf" for kind in table.dtypes):
        return None
    is_square = len(table.index) == len(table.columns)
    has_same_labels = is_square and set(map(str, table.index)) == set(map(str, table.columns))
    if is_square and set(table.index) == set(range(len(table))):  # any square table without labels has those
        square = _with_columns_in_order(table if has_same_labels else table.set_axis(table.columns))
        return square if options.format == "matrix" or is_unlabelled_matrix(_cells(square)) else None
    if has_same_labels:
        return _with_columns_in_order(table)
    is_cross_table = table.index.name is not None and table.columns.name is not None
    return table if is_cross_table or options.format == "matrix" else None


def _with_columns_in_order(table: Any) -> Any:
    """As the rows are. A table that was read from a file has text on its columns, and may have integers on its rows."""
    places = {str(label): place for place, label in enumerate(table.columns)}
    return table.iloc[:, [places[str(label)] for label in table.index]].set_axis(table.index, axis=1)


def tables_of_matrix(table: Any, options: ReadOptions) -> tuple[list[pa.Table], Declared]:
    """The edges, and then any nodes. A cell that is neither zero nor missing is an edge."""
    cells, has_two_sides = _cells(table), not table.index.equals(table.columns)
    sources, targets = (arrow_column(labels.to_series()) for labels in (table.index, table.columns))
    down, across = np.nonzero(cells)
    edges = {"src": sources.take(down), "dst": targets.take(across)}
    if wants_own_weights(options, "The matrix"):
        edges[WEIGHT] = matrix_weights(cells[down, across])
    declared = Declared(True, two_sides=has_two_sides, has_weights=bool((cells[down, across] != 1).any()))
    return [pa.table(edges)] + ([] if has_two_sides else [pa.table({"id": sources})]), declared


def _cells(table: Any) -> Array:
    has_fractions = any(kind.kind == "f" for kind in table.dtypes)
    return np.asarray(table.to_numpy(np.float64 if has_fractions else np.int64, na_value=0))
