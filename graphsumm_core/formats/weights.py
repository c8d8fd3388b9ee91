"""Weights as inputs hold them, turned into exact numbers, and what the whole input must agree on."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.errors import InputError
from graphsumm_core.formats.layout import Report, Sheet
from graphsumm_core.formats.shapes import NUMBER, column, share
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.weights import FLOAT, INTEGER, rounded_as_floats
from graphsumm_core.progress import Progress

BAD_WEIGHT = "has a weight that is empty, no number, or not finite"
_INTEGER = r"^[+-]?[0-9]+$"
_FRACTION = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"
_GROUPED = r"^[+-]?[1-9][0-9]{0,2},[0-9]{3}$"
_NAMES = re.compile(
    r"(?i).*(weight|amount|rating|stars|score|bytes|packets|count$|quantity|qty|price|cost|volume|strength|distance).*"
    r"|value|w|n|flow|total"
)
_TIME = re.compile(r"[12][0-9]{9}([0-9]{3}|\.[0-9]+)?")


def parse_weights(values: pa.Array, report: Report, decimal_comma: bool = False) -> pa.Array:
    """As int64 if all are integers, and else float64. A bad one is null."""
    if pa.types.is_dictionary(values.type):
        return parse_weights(values.dictionary, report, decimal_comma).take(values.indices)
    if pa.types.is_floating(values.type):
        report.weight_marks["float"] += len(values)
        return _finite(values.cast(pa.float64()))
    if pa.types.is_integer(values.type) and values.type != pa.uint64():
        return _counted(values.cast(pa.int64()), report)
    if pa.types.is_nested(values.type) or pa.types.is_temporal(values.type) or pa.types.is_boolean(values.type):
        raise InputError(f"a column of type {values.type} cannot hold weights.")
    text = pc.ascii_trim_whitespace(values.cast(TEXT))
    is_integer = _matching(text, _INTEGER)
    integers = _counted(_integers(text, is_integer), report)
    if is_integer.all():
        return integers
    if decimal_comma:
        marks = {
            "comma": r"^[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?$",
            "point": r"^[+-]?[0-9]*\.[0-9]",
            "grouped": _GROUPED,
        }
        report.weight_marks.update({mark: int(_matching(text, pattern).sum()) for mark, pattern in marks.items()})
        text = pc.replace_substring(text, ",", ".")
    floats = _finite(_only(text, ~is_integer & _matching(text, _FRACTION)).cast(pa.float64()))
    report.weight_marks["float"] += len(floats) - floats.null_count
    return (
        integers if floats.null_count == len(floats) else pc.coalesce(floats, integers.cast(pa.float64(), safe=False))
    )


def _matching(text: pa.Array, pattern: str) -> Array:
    return np.asarray(pc.match_substring_regex(text, pattern).fill_null(False))


def _only(values: pa.Array, is_kept: Any) -> pa.Array:
    return pc.if_else(is_kept, values, pa.scalar(None, values.type))


def _finite(floats: pa.Array) -> pa.Array:
    return _only(floats, pc.is_finite(floats))


def _integers(text: pa.Array, is_integer: Array) -> pa.Array:
    """One that 64 bits cannot hold is null too."""
    plain = pc.ascii_ltrim(_only(text, is_integer), "+")
    try:
        return plain.cast(pa.int64())
    except pa.ArrowInvalid:
        values = (int(digits) if digits and len(digits) < 100 else None for digits in plain.to_pylist())
        return pa.array([v if v is not None and -(2**63) <= v < 2**63 else None for v in values], pa.int64())


def _counted(integers: pa.Array, report: Report) -> pa.Array:
    count_long_integers(np.asarray(integers.drop_null()), report)
    return integers


def count_long_integers(integers: Array, report: Report) -> None:
    report.weight_marks["long"] += rounded_as_floats(integers)


def as_text(values: Iterable[Any]) -> pa.Array:
    """Python's values, for `parse_weights`."""

    def text(value: Any) -> bytes | None:
        if isinstance(value, float | np.floating):
            return repr(float(value)).encode()
        is_plain = isinstance(value, str | int | np.integer | Decimal)
        return str(value).encode(errors="replace") if is_plain else None

    return pa.array(map(text, values), TEXT)


def attribute_pattern(name: str) -> str:
    """For a number in a dict, as networkx prints it after an edge. The one group is the number."""
    return rf"\{{(?:[^\r\n]*?, )?'{re.escape(name)}': (?:np\.\w+\()?(?P<weight>[^,}})\r\n]*)[^\r\n]*"


def weight_kind(reports: list[Report], name: str, progress: Progress) -> str:
    """Raises if the blocks' weights cannot all be kept exactly, or are not written alike."""
    if any(report.rows and not report.has_weights for report in reports):
        raise InputError(f"{name} is in a form that has no weights. `count_repeats=True` weighs each edge by its rows.")
    marks = sum((report.weight_marks for report in reports), Counter[str]())
    if marks["comma"] and marks["point"]:
        raise InputError(f"{name} has weights with a comma and weights with a point. Remove any thousands separators.")
    if marks["float"] and marks["long"]:
        raise InputError(f"{name} has fractions, and integers too long for a float, so no one type keeps its weights.")
    if marks["comma"] and marks["comma"] == marks["grouped"]:
        progress.doubt("Weights such as 1,500 were read with a decimal comma. If it marks thousands, remove it first.")
    return FLOAT if marks["float"] else INTEGER


def ignored_weights(sheet: Sheet | None) -> str | None:
    """The name or the number of a column that looks like weights."""
    if not sheet:
        return None
    for at in range(sheet.width):
        name, fields = sheet.names[at] if at < len(sheet.names) else "", column(sheet.rows, at)
        are_numbers = share(fields, lambda field: NUMBER.fullmatch(field) and not _TIME.fullmatch(field)) >= 0.9
        if at not in sheet.columns and (
            _NAMES.fullmatch(name) and (are_numbers or not fields) if name else are_numbers and at > 1
        ):
            return name or str(at + 1)
    return None
