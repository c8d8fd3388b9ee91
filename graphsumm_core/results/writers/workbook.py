"""A table as an Excel workbook, in which a label is always text: no formula, no number and no date."""

import io
import math
import tempfile
from collections.abc import Collection
from typing import Any

import pyarrow as pa

from graphsumm_core.basics.errors import InputError
from graphsumm_core.graph.label_parts import GUESSED_LABEL_BYTES
from graphsumm_core.graph.table import Table

MOST_ROWS = 1_048_575
"""Under the header. This also bounds what the driver holds."""
MOST_COLUMNS = 16_384
LONGEST_CELL = 32_767
LEAST_INEXACT = 10**15
"""Excel keeps 15 digits of a number."""
NARROWEST, WIDEST = 10, 60
ROWS_MEASURED = 100


def workbook_of(table: Table, id_columns: Collection[str]) -> bytes:
    import xlsxwriter

    rows = _fetched(table)
    content = io.BytesIO()
    # XlsxWriter keeps the rows in files until it closes.
    with (
        tempfile.TemporaryDirectory() as folder,
        xlsxwriter.Workbook(content, {"constant_memory": True, "tmpdir": folder}) as book,
    ):
        _fill(book, rows, [name in id_columns or name.endswith("_key") for name in rows.column_names])
    return content.getvalue()


def _fetched(table: Table) -> pa.Table:
    with table.parts.kept() as parts:
        count, width = sum(parts.collect(len)), len(table.schema)
        if count > MOST_ROWS or width > MOST_COLUMNS:
            raise InputError(
                f"The table has {count:,} rows and {width:,} columns, and a sheet holds {MOST_ROWS:,} and "
                f"{MOST_COLUMNS:,}. Write to .csv or .parquet, or export the first rows with `top=`."
            )
        return Table(parts, table.schema).fetch(GUESSED_LABEL_BYTES * count * width)


def _fill(book: Any, rows: pa.Table, are_ids: list[bool]) -> None:
    sheet, heading, as_text = (
        book.add_worksheet(),
        book.add_format({"bold": True}),
        book.add_format({"num_format": "@"}),
    )
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(are_ids) - 1)
    for at, (name, values) in enumerate(zip(rows.column_names, rows.columns, strict=True)):
        longest = max(len(str(value)) for value in [name, *values[:ROWS_MEASURED].to_pylist()])
        sheet.set_column(at, at, min(max(longest + 2, NARROWEST), WIDEST))
        sheet.write_string(0, at, _checked(name), heading)
    records = (
        record for batch in rows.to_batches() for record in zip(*(c.to_pylist() for c in batch.columns), strict=True)
    )
    for row, record in enumerate(records, 1):
        for at, value in enumerate(record):
            if value is None:
                continue
            if are_ids[at] or not _is_exact_number(value):
                sheet.write_string(row, at, _checked(str(value)), as_text if are_ids[at] else None)
            else:
                sheet.write_number(row, at, value)


def _is_exact_number(value: Any) -> bool:
    return math.isfinite(value) if type(value) is float else type(value) is int and abs(value) < LEAST_INEXACT


def _checked(text: str) -> str:
    if len(text) > LONGEST_CELL:
        raise InputError(
            f"A cell holds {LONGEST_CELL:,} characters, and {text[:40]!r}... has more. Write to .csv instead."
        )
    return text
