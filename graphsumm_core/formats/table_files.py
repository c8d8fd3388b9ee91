"""A table to a file or a folder of parts: Parquet, or delimited text."""

from contextlib import AbstractContextManager
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.engines.base import Engine
from graphsumm_core.errors import InputError
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.table import Table, for_files
from graphsumm_core.storage.exports import writing_file, writing_parts

ROWS_PER_PIECE = 1 << 15
_LINES = pa.schema({"lines": pa.string()})


class Target(NamedTuple):
    path: str
    in_parts: bool
    """A folder of files, written in parallel."""
    separator: str | None
    """None for Parquet."""

    @property
    def file_format(self) -> str:
        return "parquet" if self.separator is None else "gzip" if self.path.lower().endswith(".gz") else "text"


def target_at(path: str, in_parts: bool = False, other_endings: str = "") -> Target:
    """The ending names the format. A folder may do without one, and then holds Parquet."""
    in_parts, path = in_parts or path.endswith("/"), path.rstrip("/") or "/"
    name = path.lower().removesuffix(".gz")
    if name.endswith((".txt", ".tsv", ".csv")):
        return Target(path, in_parts, "," if name.endswith(".csv") else "\t")
    if path.lower().endswith(".parquet") or (in_parts and "." not in path.rpartition("/")[2]):
        return Target(path, in_parts, None)
    raise InputError(
        f"{path}: the output must end in .txt, .tsv or .csv (each may add .gz){other_endings}, or .parquet."
    )


def draft_of(engine: Engine, target: Target, overwrite: bool) -> AbstractContextManager[str]:
    return (writing_parts if target.in_parts else writing_file)(engine.storage, target.path, overwrite)


def write_rows(
    engine: Engine, table: Table, target: Target, draft: str, has_header: bool, has_mark: bool = False
) -> None:
    """For a text file, the labels must be fields already. Without the byte order mark, Excel garbles accents."""
    write = engine.write_table if target.in_parts else engine.write_file
    if target.separator is None:
        write(table.parts, for_files(table.schema), draft, "parquet")
        return
    header = (
        pa.table([["\ufeff" * has_mark + target.separator.join(table.schema.names)]], schema=_LINES)
        if has_header
        else None
    )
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
    text = column.cast(TEXT)
    return pc.replace_substring_regex(text, r"^(-?[0-9]+)$", r"\1.0") if pa.types.is_floating(column.type) else text
