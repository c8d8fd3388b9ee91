"""An adjacency matrix in text, with or without labels. A cell that is not zero is an edge."""

import re
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.reading import WHITESPACE, ReadOptions
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.labels import SIDES, TEXT
from graphsumm_core.inputs.files.documents import Contents, Document, edge_table
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.formats.delimited.separator import split
from graphsumm_core.inputs.rules.ends import reads_own_weights
from graphsumm_core.inputs.rules.sheet import NUMBER, Declared, TextRows, column, is_distinct
from graphsumm_core.inputs.rules.sides import on_side
from graphsumm_core.inputs.weights import as_text

LEAST_INCIDENCE_ROWS = 3
_TRUTHS = {"": 0.0, "false": 0.0, "true": 1.0}


def claims(sample: Sample) -> bool:
    if not sample.is_open_to_guesses or len(sample.rows) < 3:
        return False
    separator = _separator(sample)
    rows = [split(sample.lines[number], separator) for number in sample.row_numbers]
    names, labels, cells = _parts(rows)
    width, flat = len(cells[0]), [cell for row in cells for cell in row]
    if width < 2 or {len(row) for row in cells} != {width} or not all(map(_is_cell, flat)):
        return False
    is_square = len(cells) == width if sample.has_all_rows else len(cells) < width
    if names and labels and is_square and labels == names[: len(labels)]:
        return True
    values = list(map(_value, flat))
    if names and not is_square:  # of two sides
        return not rows[0][0] and width > 3 and is_distinct(labels or [""] * 2) and set(values) <= {0, 1}
    if not is_square and not names and _is_incidence(cells):
        return True
    return is_square and is_unlabelled_matrix(np.reshape(values, (-1, width)))


def is_unlabelled_matrix(cells: Array) -> bool:
    """Whether the first rows of a square table of numbers are a matrix, and not as many edges as it has columns."""
    is_binary, is_hollow = np.isin(cells, (0, 1)).all(), not cells.diagonal().any()
    is_sparse = np.count_nonzero(cells) <= cells.size / 2
    return bool((cells.shape[1] > 2 and is_binary) or (cells.shape[1] > 3 and (is_hollow or is_sparse)))


def _is_incidence(cells: TextRows) -> bool:
    """As an edge list, it would have only the nodes 0 and 1."""
    columns = [[_value(cell) for cell in column(cells, at)] for at in range(len(cells[0]))]
    varying = [values for values in columns if len(set(values)) > 1]
    if len(cells) < LEAST_INCIDENCE_ROWS or len(varying) < 3:
        return False
    return all(set(values) <= {0, 1} for values in columns)


def layout_of(sample: Sample) -> Document:
    read, options = partial(_read, separator=_separator(sample)), sample.options
    return Document(description="an adjacency matrix", read=read, options=options, decimal=options.decimal)


def contents_of_cells(
    shape: tuple[int, ...], down: Array, across: Array, weights: pa.Array, has_weights: bool, options: ReadOptions
) -> Contents:
    """From the cells that are not zero. A matrix that is not square has two sides."""
    declared = Declared(is_matrix=True, is_typed=True, nodes=shape, first_id=0, has_weights=has_weights)
    columns = [pa.array(ids, pa.int64()) for ids in (down, across)]
    columns += [weights] if reads_own_weights(options, "The matrix", has_weights) else []
    return Contents(edge_table(*columns), (), declared._replace(two_sides=shape[0] != shape[1]))


def contents_of_sparse(matrix: Any, options: ReadOptions) -> Contents:
    if len(matrix.shape) != 2:
        raise InputError(f"An adjacency matrix has two dimensions, and this one is {matrix.shape}.")
    cells = matrix.tocoo(copy=True)
    cells.sum_duplicates()
    cells.eliminate_zeros()
    is_real = cells.dtype.kind in "biuf"
    if options.weights and not is_real:
        raise InputError(f"A matrix of {cells.dtype} cannot hold weights.")
    weights = pa.array(cells.data.astype(np.int8) if cells.dtype == bool else cells.data.real)
    return contents_of_cells(
        cells.shape, cells.row, cells.col, weights, is_real and bool((cells.data != 1).any()), options
    )


def with_labels(
    cells: Contents, of_rows: pa.Array, of_columns: pa.Array, has_sides: bool, options: ReadOptions
) -> Contents:
    """In place of the numbers of the rows and the columns."""
    if options.bipartite or (has_sides and options.bipartite is None):
        of_rows, of_columns = map(on_side, (of_rows, of_columns), SIDES)
    down, across, *weights = cells.edges.columns
    edges = edge_table(of_rows.take(down), of_columns.take(across), *weights)
    return Contents(edges, [of_rows, of_columns], cells.declared._replace(two_sides=has_sides, nodes=()))


def _separator(sample: Sample) -> str:
    last = sample.rows[-1] if sample.rows else ""
    return sample.options.separator_character or next((mark for mark in "\t;|," if mark in last), WHITESPACE)


def _is_cell(field: str) -> bool:
    return field.lower() in _TRUTHS or bool(NUMBER.fullmatch(field))


def _value(field: str) -> float:
    return _TRUTHS[field.lower()] if field.lower() in _TRUTHS else float(field.replace(",", "."))


def _parts(rows: TextRows) -> tuple[list[str], list[str], TextRows]:
    """The columns' labels, the rows' labels, and the cells. Either list of labels may be empty."""
    header, *below = rows[1:] if len(rows[0]) == 1 < len(rows) and rows[0][0].isdecimal() else rows  # its size
    firsts, width = column(below, 0), len(rows[-1])
    has_labels = not header[0] or len(header) == width - 1 or not all(map(_is_cell, firsts))
    if below and (has_labels or (firsts == header[1 : len(firsts) + 1] and is_distinct(firsts) and len(rows) > 3)):
        return header[len(header) == width :], firsts, [row[1:] for row in below]
    is_named = not all(map(_is_cell, header)) or (len(below) == width and is_distinct(header))
    return (header, [], below) if below and is_named else ([], [], [header, *below])


def _read(text: str, options: ReadOptions, separator: str) -> Contents:
    rows = [split(line, separator) for line in text.split("\n") if line.strip(" \t,;|") and line[0] not in "#%"]
    names, labels, cells = _parts(rows)
    if len({len(row) for row in cells} | {len(names or cells[0])}) > 1:
        raise ValueError("its rows differ in length.")
    down, across = np.nonzero([list(map(_value, row)) for row in cells])
    filled = [cells[row][at] for row, at in zip(down, across, strict=True)]
    weights = as_text("1" if cell.lower() == "true" else cell for cell in filled)
    has_weights = any(_value(cell) != 1 for cell in filled)
    contents = contents_of_cells((len(cells), len(cells[0])), down, across, weights, has_weights, options)
    if not names:
        return contents
    labels = labels or names
    names = labels if [re.sub("^[VX]", "", name) for name in names] == labels else names  # as R names columns
    if len(labels) != len(cells) or not is_distinct(labels) or not is_distinct(names):
        raise ValueError("its labels repeat, or are not one for each row.")
    of_rows, of_columns = (pa.array([label or None for label in some], TEXT) for some in (labels, names))
    return with_labels(contents, of_rows, of_columns, set(labels) != set(names), options)
