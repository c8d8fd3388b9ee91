"""Edges as programs print them: `(1,2)`, `('a', 'b', 0.5)`, `Row(src=1, dst=2)`, or `(0, 0) (0, 1)` for a grid."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.formats.ends.columns import columns_to_read, wants_own_weights, weight_name
from graphsumm_core.formats.layout import Sheet
from graphsumm_core.formats.lines import Matched, matching
from graphsumm_core.formats.sample import Sample
from graphsumm_core.formats.shapes import share
from graphsumm_core.formats.weights import attribute_pattern

_VALUE = r"""u?'(?:[^'\\]|\\.)*'|u?"(?:[^"\\]|\\.)*"|[^,()\[\]{}\s](?:[^,()\[\]{}]*[^,()\[\]{}\s])?"""
_OPENING, _CLOSING = r"^(?:(?:[A-Z]\w*)?\(|\[)\(?\s*", r"\s*(?:[)\]],?|\)?,.*[)\]],?)$"
_HAS_DICT = re.compile(r", \{.*\}[)\]],?$")
_NAMED = r"^Row\("
_TWO_TUPLES = r"^(?P<src>\([^()\t]*,[^()\t]*\)) (?P<dst>\([^()\t]*\))"
_TUPLES_AS_LABELS = _TWO_TUPLES + r"(?: \{.*\}| [-+.0-9e]+)?$"


def claims(sample: Sample) -> bool:
    if sample.options.separator or not sample.rows or not re.match(_OPENING, sample.rows[0]):
        return False
    rows = [row for row in sample.rows if "\t" not in row]
    unweighted = replace(sample, options=replace(sample.options, weights=None))
    return sum(matching(pa.array(rows, pa.string()), layout_of(unweighted).pattern)) > len(sample.rows) / 2


def layout_of(sample: Sample) -> Matched:
    if isinstance(sample.first_part, Matched):
        return sample.first_part
    if share(sample.rows, re.compile(_TUPLES_AS_LABELS).match) > 0.5:
        weighted = _TWO_TUPLES + r" (?:\{.*'weight': )?(?P<weight>[^,}]*).*$"
        is_weighted = wants_own_weights(sample.options, sample.path)
        return Matched(description="pairs of tuples", pattern=weighted if is_weighted else _TUPLES_AS_LABELS)
    name = r"\w+=" if sample.rows and re.match(_NAMED, sample.rows[0]) else ""
    if not name and (attribute := weight_name(sample.options)) and share(sample.rows, _HAS_DICT.search) > 0.5:
        ends = rf"(?P<src>{_VALUE})\s*,\s*(?P<dst>{_VALUE})\s*,\s*(?:\d+,\s*)?"  # a multigraph's key may follow
        pattern = _OPENING + ends + attribute_pattern(attribute) + "$"
        return Matched(description="printed tuples", pattern=pattern, as_labels=_unquoted)
    fields = [re.findall(f"({name})({_VALUE})", re.sub(_OPENING, "", row[:1000])) for row in sample.rows]
    names = [name.rstrip("=") for name, _ in fields[0]] if name else None
    columns = columns_to_read(
        names, len(fields[0]) if name else max(map(len, fields), default=2), sample.options, sample.path
    )
    values = [[value.strip("'\"") for _, value in row] for row in fields if row]
    sheet = Sheet.of(values, names, columns)
    groups = dict(zip(columns, ("?P<src>", "?P<dst>", "?P<weight>"), strict=False))
    items = r"\s*,\s*".join(f"{name}({groups.get(at, '?:')}{_VALUE})" for at in range(max(columns) + 1))
    return Matched(description="printed tuples", pattern=_OPENING + items + _CLOSING, as_labels=_unquoted, sheet=sheet)


def _unquoted(values: pa.Array) -> pa.Array:
    is_escaped = pc.match_substring_regex(values, r"""^u?['"].*\\""").fill_null(False)
    labels = pc.replace_substring_regex(values, r"""^u?'(.*)'$|^u?"(.*)"$""", r"\1\2")
    labels = pc.if_else(pc.match_substring_regex(values, "^(None|null)$"), pa.scalar(None, values.type), labels)
    evaluated = pa.array(map(_evaluated, values.filter(is_escaped).to_pylist()), values.type)
    return pc.replace_with_mask(labels, is_escaped, evaluated)


def _evaluated(literal: str) -> bytes | None:
    if re.search(r"""\\[^\\'"nrtxuU]""", literal.replace("\\\\", "")):
        return None
    try:
        return literal.removeprefix("u")[1:-1].encode("latin-1", "backslashreplace").decode("unicode_escape").encode()
    except UnicodeError:
        return None
