"""pandas tables, whose ends may stand in the index, and which may be an adjacency matrix."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.formats.ends.columns import WEIGHT, chosen_sheet, wants_own_weights
from graphsumm_core.formats.ends.names import known_columns
from graphsumm_core.formats.ends.profile import MOST_COLUMNS, PROFILED_ROWS
from graphsumm_core.formats.layout import Declared, Sheet
from graphsumm_core.formats.readers.matrix import is_unlabelled_matrix, matrix_weights
from graphsumm_core.formats.shapes import TextRows
from graphsumm_core.formats.tables import as_text_rows
from graphsumm_core.options.reading import ReadOptions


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
    else:  # a groupby's levels have names, and those of concat do not
        is_in_index = len(levels) >= 2 or len(names) < 2 or bool(known_columns(levels + names))
    if is_in_index and (levels or table.index.nlevels > 1):
        return table.reset_index(allow_duplicates=True)
    return table


def chosen_from_pandas(table: Any, options: ReadOptions) -> tuple[Sheet, pa.Table]:
    names = list(map(str, table.columns))

    def first_rows() -> TextRows:
        columns = [arrow_column(table.iloc[:PROFILED_ROWS, at]) for at in range(min(len(names), MOST_COLUMNS))]
        return as_text_rows(pa.table(columns, names[:MOST_COLUMNS]))

    sheet = chosen_sheet(names, first_rows, _with_integers_as_names(table, options), "The table")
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
    except (pa.ArrowException, OverflowError):
        return pa.array(values.astype(str).where(values.notna()), from_pandas=True)


def is_square_matrix(table: Any, options: ReadOptions) -> bool:
    """Its rows and its columns have the same labels. But so has any square table without names: 0, 1, 2."""
    if not hasattr(table, "columns") or options.columns or options.format == "edges":
        return False
    if len(table.index) != len(table.columns) or len(table) < 2 or set(table.index) != set(table.columns):
        return False
    if not table.columns.is_unique or any(kind.kind not in "biuf" for kind in table.dtypes):
        return False
    if list(table.index) != list(range(len(table))) or options.format == "matrix":
        return True
    return is_unlabelled_matrix(_cells(table))


def tables_of_square_matrix(table: Any, options: ReadOptions) -> tuple[list[pa.Table], Declared]:
    """The edges, and then the nodes. A cell that is neither zero nor missing is an edge."""
    cells, labels = _cells(table), arrow_column(table.index.to_series())
    down, across = np.nonzero(cells)
    edges = {"src": labels.take(down), "dst": labels.take(across)}
    if wants_own_weights(options, "The matrix"):
        edges[WEIGHT] = matrix_weights(cells[down, across])
    declared = Declared(True, has_weights=bool((cells[down, across] != 1).any()))
    return [pa.table(edges), pa.table({"id": labels})], declared


def _cells(table: Any) -> Array:
    """With the columns in the order of the rows."""
    has_fractions = any(kind.kind == "f" for kind in table.dtypes)
    in_order = table.reindex(columns=table.index)
    return np.asarray(in_order.to_numpy(np.float64 if has_fractions else np.int64, na_value=0))
