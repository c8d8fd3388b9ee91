"""One JSON value a line: an object with the two ends among its keys, or an array that starts with them."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.errors import InputError
from graphsumm_core.formats.ends.columns import describe_sheet, sheet_of_records
from graphsumm_core.formats.ends.profile import PROFILED_ROWS
from graphsumm_core.formats.layout import Report, Seam
from graphsumm_core.formats.lines import LineLayout, edges_unless_null
from graphsumm_core.formats.sample import Sample
from graphsumm_core.formats.shapes import share
from graphsumm_core.formats.weights import parse_weights
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.labels import TEXT


@dataclass(frozen=True, kw_only=True)
class JsonLines(LineLayout):
    keys: tuple[Any, ...]
    """Names in an object, or places in an array: of the ends, and then of any weights."""
    types: tuple[pa.DataType, ...]
    """As in the first row."""

    def read(self, rows: pa.Array, seam: Seam, report: Report) -> tuple[Chunk, Array]:
        if len(self.keys) == 2:  # of weights, Arrow would read an integer as a float, or refuse a fraction
            with suppress(pa.ArrowException, IndexError):
                ends = self._all_at_once(rows)
                if len(ends[0]) == len(rows):
                    return edges_unless_null(*ends)
        distinct = rows.dictionary_encode()
        values = list(map(_loaded, distinct.dictionary.to_pylist()))  # slow, but it finds the rows that Arrow refused
        src, dst, *weights = (
            pa.array((_label(v, key) for v in values), TEXT).take(distinct.indices) for key in self.keys
        )
        return edges_unless_null(src, dst, *(parse_weights(column, report) for column in weights))

    def _all_at_once(self, rows: pa.Array) -> list[pa.Array]:
        from pyarrow import json as arrow_json

        is_array = isinstance(self.keys[0], int)
        schema = {"": pa.list_(self.types[0])} if is_array else dict(zip(self.keys, self.types, strict=True))
        before, after = (pa.scalar(text, TEXT) for text in (('{"":', "}\n") if is_array else ("", "\n")))
        text = pc.binary_join_element_wise(before, rows, after, pa.scalar("", TEXT))
        data = text.buffers()[2][: np.frombuffer(text.buffers()[1], np.int64)[len(text)]]
        table = arrow_json.read_json(
            pa.BufferReader(data),
            arrow_json.ReadOptions(use_threads=False, block_size=len(data) + 1),
            arrow_json.ParseOptions(explicit_schema=pa.schema(schema), unexpected_field_behavior="ignore"),
        )
        table.validate(full=True)
        return [(pc.list_element(table[0], key) if is_array else table[key]).combine_chunks() for key in self.keys]


def claims(sample: Sample) -> bool:
    """A document on one line is not a row."""
    if sample.options.separator or not sample.text.lstrip().startswith(("{", "[")):
        return False
    if not sample.is_complete and sample.text.count("\n") < 2:
        return False
    values = list(map(_loaded, sample.rows))
    if len(values) == 1 and isinstance(values[0], dict | list):
        return not any(isinstance(field, dict | list) for field in _fields(values[0])[:2]) and not _is_document(
            values[0]
        )
    return share(values, lambda value: isinstance(value, dict | list)) > 0.5 and values[0] is not None


def layout_of(sample: Sample) -> JsonLines:
    if isinstance(sample.first_part, JsonLines):
        return sample.first_part
    values = [value for value in map(_loaded, sample.lines[:PROFILED_ROWS]) if isinstance(value, dict | list)]
    first = max(values, key=len, default=[0, 0])
    names = [name.encode(errors="replace").decode() for name in first] if isinstance(first, dict) else None
    sheet = sheet_of_records(values, names, len(first), sample.options, sample.path)
    if len(first) < 2 or any(isinstance(_fields(first)[at], dict | list) for at in sheet.read):
        raise InputError(f"{sample.path}: the ends of an edge must be two plain values. Choose them with `columns=`.")
    return JsonLines(
        description=f"JSON lines, {describe_sheet(sheet)}",
        keys=tuple(sheet.names[at] if sheet.names else at for at in sheet.read),
        types=tuple(pa.int64() if isinstance(_fields(first)[at], int) else TEXT for at in sheet.read),
        sheet=sheet,
    )


def _loaded(row: str) -> Any:
    try:
        return json.loads(row)
    except (ValueError, RecursionError):
        return None


def _fields(value: dict[str, Any] | list[Any]) -> list[Any]:
    return list(value.values()) if isinstance(value, dict) else value


def _is_document(value: dict[str, Any] | list[Any]) -> bool:
    return isinstance(value, dict) and bool({"nodes", "links", "edges", "elements"} & set(value))


def _label(value: Any, key: Any) -> bytes | None:
    with suppress(LookupError, TypeError, UnicodeError):
        if isinstance(value, dict | list) and type(value[key]) in (str, int, float) and value[key] == value[key]:
            return str(value[key]).encode()
    return None
