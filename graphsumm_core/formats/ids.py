"""Ids as tables store them, turned into labels: integers, whole floats and decimals, text, UUIDs and binary."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.engines.inputs import is_uuid
from graphsumm_core.errors import InputError
from graphsumm_core.graph.chunks import End
from graphsumm_core.graph.labels import TEXT

_UUID_GROUPS = r"^(.{8})(.{4})(.{4})(.{4})"
_CONTROLS = r"[\x00-\x08\x0b\x0c\x0e-\x1f]"


class Ids(NamedTuple):
    end: End
    binary_as: str | None = None
    """For a binary column, "text" or "hex". Older programs store their strings as binary."""


def coded(column: pa.Array) -> pa.Array:
    """As a dictionary of the values in use, if its rows share their values. Otherwise as it is."""
    if isinstance(column, pa.ExtensionArray):
        return coded(column.storage)
    if _is_view(column.type):
        column = column.dictionary_encode()
    if not pa.types.is_dictionary(column.type):
        return column
    used = column.indices.dictionary_encode()
    values = column.dictionary
    if _is_view(values.type):  # Arrow cannot take from views
        values = values.cast(TEXT if pa.types.is_string_view(values.type) else pa.large_binary())
    values = values.take(used.dictionary)
    is_null = np.asarray(values.is_null(nan_is_null=True))
    if is_null.any():
        places = pa.array(np.cumsum(~is_null, dtype=np.int32) - 1, mask=is_null)
        return pa.DictionaryArray.from_arrays(places.take(used.indices), values.filter(~is_null))
    return pa.DictionaryArray.from_arrays(used.indices, values)


def ids_in(column: pa.Array, field: pa.Field) -> Ids:
    """The column has been through `coded`, and has no nulls."""
    codes = None
    if pa.types.is_dictionary(column.type):
        column, codes = column.dictionary, column.indices.to_numpy()
    if is_uuid(field):
        return Ids(End(pc.replace_substring_regex(as_hex(column), _UUID_GROUPS, r"\1-\2-\3-\4-"), codes))
    if not len(column) or not is_binary(column.type):
        return Ids(End(_as_labels(column), codes))
    text = _as_text(column)
    return Ids(End(as_hex(column), codes), "hex") if text is None else Ids(End(text, codes), "text")


def is_binary(kind: pa.DataType) -> bool:
    return bool(pa.types.is_binary(kind) or pa.types.is_large_binary(kind) or pa.types.is_fixed_size_binary(kind))


def as_hex(values: pa.Array) -> pa.Array:
    binary = pa.concat_arrays([values.cast(pa.large_binary())])  # a copy starts at the start of its buffers
    starts = np.frombuffer(binary.buffers()[1], np.int64, len(binary) + 1)
    digits = bytes(binary.buffers()[2] or b"").hex().encode()
    return pa.Array.from_buffers(TEXT, len(binary), [None, pa.py_buffer(2 * starts), pa.py_buffer(digits)])


def _as_text(binary: pa.Array) -> pa.Array | None:
    try:
        text = binary.cast(pa.large_binary()).cast(TEXT)
    except pa.ArrowInvalid:
        return None
    return None if pc.match_substring_regex(text, _CONTROLS).true_count else text


def _as_labels(column: pa.Array) -> pa.Array:
    kind = column.type
    if len(column) == 0 or pa.types.is_signed_integer(kind):
        return column.cast(pa.int64()) if len(column) else pa.array([], pa.int64())
    if pa.types.is_floating(kind):
        # pandas turns integers into floats when one is missing; above 2^53 that has already merged labels.
        if not pc.all(pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 2.0**53))).as_py():
            raise InputError("a column of fractions or very large floats cannot hold labels.")
        return column.cast(pa.int64())
    if pa.types.is_decimal(kind):  # 2.00 is 2 at any scale, and Arrow prints a zero as 0E-10
        text = (column.cast(pa.decimal256(76, 0)) if kind.scale < 0 else column).cast(TEXT)
        return pc.replace_substring_regex(text, r"^(-?[0-9]+)\.0+$|^(0)E-[0-9]+$", r"\1\2")
    if pa.types.is_nested(kind) or pa.types.is_boolean(kind) or pa.types.is_temporal(kind):
        raise InputError(f"a column of type {kind} cannot hold labels.")
    return column.cast(TEXT)


def _is_view(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string_view(kind) or pa.types.is_binary_view(kind))
