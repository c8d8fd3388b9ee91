"""pandas tables, whose ends may stand in the index, and which may be an adjacency matrix."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.inputs import LONGEST_FIELD
from graphsumm_core.engines.table_reading import flattened
from graphsumm_core.inputs.files.documents import Contents
from graphsumm_core.inputs.files.sample import SAMPLE_ROWS
from graphsumm_core.inputs.formats.matrix import contents_of_sparse, is_unlabelled_matrix, with_labels
from graphsumm_core.inputs.rules.ends import chosen_sheet
from graphsumm_core.inputs.rules.names import WEIGHT, have_direction, possible_ends
from graphsumm_core.inputs.rules.sheet import Sheet


def with_ends_as_columns(table: Any, options: ReadOptions) -> Any:
    """A groupby leaves the ends in the index, beside a column or a Series of their weights."""
    if not hasattr(table, "index") or (table.ndim == 1 and table.index.nlevels == 1):
        return table
    if table.ndim == 1:
        keeps_name = isinstance(table.name, str) and options.weights != WEIGHT
        table = table.to_frame(table.name if keeps_name else WEIGHT)
    names, levels = list(map(str, table.columns)), [str(name) for name in table.index.names if name is not None]
    if options.columns:
        is_in_index = any(end in levels and end not in names for end in options.columns)
    else:
        is_in_index = bool(levels) and not possible_ends(names)
    if is_in_index or (len(names) < 2 and (levels or table.index.nlevels > 1)):
        return table.reset_index(allow_duplicates=True)
    return table


def chosen_from_pandas(table: Any, options: ReadOptions) -> tuple[Sheet, pa.Table]:
    """Only the columns that are read must convert to Arrow."""
    options, columns = _with_integers_as_names(table, options), list[tuple[str, Any]]()
    for name, values in table.items():
        is_nested = any(isinstance(value, dict) for value in values.iloc[:1])
        inner = flattened(pa.table({str(name): arrow_column(values)})).to_pandas() if is_nested else {str(name): values}
        columns += inner.items()
    starts = [values.iloc[:SAMPLE_ROWS] for _, values in columns]
    fields = [
        ["" if gap else str(value)[:LONGEST_FIELD] for value, gap in zip(one, one.isna(), strict=True)]
        for one in starts
    ]
    rows = list(map(list, zip(*fields, strict=True)))
    sheet = chosen_sheet(rows, [name for name, _ in columns], options, "The table")
    return sheet, pa.table([arrow_column(columns[at][1]) for at in sheet.read], list(map(sheet.name_of, sheet.read)))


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
    if have_direction(list(map(str, table.columns)), (0, 1)):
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


def contents_of_matrix(table: Any, options: ReadOptions) -> Contents:
    """A cell that is neither zero nor missing is an edge."""
    from scipy.sparse import coo_array

    cells = contents_of_sparse(coo_array(_cells(table)), options)
    of_rows, of_columns = (arrow_column(labels.to_series()) for labels in (table.index, table.columns))
    return with_labels(cells, of_rows, of_columns, not table.index.equals(table.columns), options)


def _cells(table: Any) -> Array:
    has_fractions = any(kind.kind == "f" for kind in table.dtypes)
    return np.asarray(table.to_numpy(np.float64 if has_fractions else np.int64, na_value=0))
