"""Rows to a Spark table, or to a file or a folder of parts in Parquet or delimited text."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.paths import TABLE_PREFIX, is_path
from graphsumm_core.basics.progress import Progress
from graphsumm_core.engines.base import Engine
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.table import Table, for_files
from graphsumm_core.inputs.rules.direction import LEAST_ORDERED_ROWS, marked_undirected
from graphsumm_core.results.writers.fields import text_fields
from graphsumm_core.storage.exports import writing_file, writing_parts

ROWS_PER_PIECE = 1 << 15
BYTE_ORDER_MARK = "\ufeff"
WORKBOOK_ENDING = ".xlsx"
_LINES = pa.schema({"lines": pa.string()})


class Target(NamedTuple):
    path: str
    in_parts: bool
    """A folder of files, written in parallel."""
    separator: str | None
    """None for Parquet, for a workbook and for a Spark table."""
    overwrite: bool

    @property
    def is_workbook(self) -> bool:
        return is_path(self.path) and self.path.lower().endswith(WORKBOOK_ENDING)

    @property
    def table_name(self) -> str | None:
        return None if is_path(self.path) else self.path.removeprefix(TABLE_PREFIX)

    @property
    def file_format(self) -> str:
        return "parquet" if self.separator is None else "gzip" if self.path.lower().endswith(".gz") else "text"


def target_at(path: str, overwrite: bool, in_parts: bool = False, other_endings: tuple[str, ...] = ()) -> Target:
    """The ending names the format. A folder may do without one, and then holds Parquet."""
    if not is_path(path):
        return Target(path, False, None, overwrite)
    in_parts, path = in_parts or path.endswith("/"), path.rstrip("/") or "/"
    name = path.lower().removesuffix(".gz")
    if name.endswith((".txt", ".tsv", ".csv")):
        return Target(path, in_parts, "," if name.endswith(".csv") else "\t", overwrite)
    if WORKBOOK_ENDING in other_endings and path.lower().endswith(WORKBOOK_ENDING):
        if in_parts:
            raise InputError(f"{path}: a workbook is one file, and cannot be written in parts.")
        return Target(path, False, None, overwrite)
    if path.lower().endswith(".parquet") or (in_parts and "." not in path.rpartition("/")[2]):
        return Target(path, in_parts, None, overwrite)
    others = "".join(f", {ending}" for ending in other_endings)
    raise InputError(f"{path}: the output must end in .txt, .tsv or .csv (each may add .gz){others}, or .parquet.")


@contextmanager
def draft_of(engine: Engine, target: Target, progress: Progress) -> Iterator[str]:
    """Check a target before the work, and yield the path to write to. A Spark table has none but its own."""
    if target.table_name is not None:
        for warning in engine.check_spark_table(target.table_name, target.overwrite):
            progress.warn(warning)
        yield target.path
        return
    writing = writing_parts if target.in_parts else writing_file
    with writing(engine.storage, target.path, target.overwrite) as draft:
        if not target.is_workbook:  # the driver writes that itself
            engine.check_output_is_shared(draft, f"the output {target.path}")
        yield draft


def write_rows(
    engine: Engine,
    table: Table,
    target: Target,
    draft: str,
    has_header: bool,
    has_mark: bool = False,
    undirected_edges: int | None = None,
) -> None:
    """For a text file, all text must be fields already. Without the byte order mark, Excel garbles accents.

    If the rows are those of an undirected graph, `undirected_edges` is its number of edges between two nodes.
    """
    if undirected_edges is not None:
        table = marked_undirected(table)
    if target.table_name is not None:
        engine.write_spark_table(table.parts, for_files(table.schema), target.table_name, target.overwrite)
        return
    write = engine.write_table if target.in_parts else engine.write_file
    if target.separator is None:
        write(table.parts, for_files(table.schema), draft, "parquet")
        return
    header = None
    if has_header:
        names = target.separator.join(text_fields(pa.array(table.schema.names)).to_pylist())
        if undirected_edges is not None and undirected_edges < LEAST_ORDERED_ROWS:
            names = names.replace("dst", '"dst"', 1)
        header = pa.table([[BYTE_ORDER_MARK + names if has_mark else names]], schema=_LINES)
    lines = table.parts.map(_as_lines, target.separator, header if target.in_parts else None)
    if header and not target.in_parts:
        lines = engine.spread([header]).union(lines)
    write(lines, _LINES, draft, target.file_format)


def _as_lines(rows: pa.Table, separator: str, header: pa.Table | None) -> pa.Table:
    """Many lines to a row: Spark is paid by the row."""
    fields = (_as_text(column.combine_chunks()) for column in rows.columns)
    lines = pc.binary_join_element_wise(*fields, pa.scalar(separator, TEXT))
    pieces = pa.LargeListArray.from_arrays([*range(0, len(lines), ROWS_PER_PIECE), len(lines)], lines)
    table = pa.table([pc.binary_join(pieces, pa.scalar("\n", TEXT))], ["lines"])
    return pa.concat_tables([header.cast(table.schema), table]) if header and len(table) else table


def _as_text(column: pa.Array) -> pa.Array:
    """A float is written in the fewest digits that give it back, and so that it stays a float."""
    text = column.cast(TEXT).fill_null("")
    return pc.replace_substring_regex(text, r"^(-?[0-9]+)$", r"\1.0") if pa.types.is_floating(column.type) else text
