"""Edges as programs print them: `(1,2)`, `('a', 'b', 0.5)`, `Row(src=1, dst=2)`, or `(0, 0) (0, 1)` for a grid."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.graph.labels import matching
from graphsumm_core.inputs.files.lines import Matched
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.rules.ends import chosen_sheet, reads_own_weights, weight_name
from graphsumm_core.inputs.rules.names import WEIGHT
from graphsumm_core.inputs.rules.sheet import share
from graphsumm_core.inputs.weights import attribute_pattern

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
    pattern = f"{_TUPLES_AS_LABELS}|{_OPENING}(?:\\w+=)?(?:{_VALUE})\\s*,\\s*(?:\\w+=)?(?:{_VALUE}){_CLOSING}"
    return sum(matching(pa.array(rows, pa.string()), pattern)) > len(sample.rows) / 2


def layout_of(sample: Sample) -> Matched:
    if isinstance(sample.first_part, Matched):
        return sample.first_part
    options, has_weights = sample.options, f"'{WEIGHT}':" in sample.text
    if share(sample.rows, re.compile(_TUPLES_AS_LABELS).match) > 0.5:
        weighted = _TWO_TUPLES + r" (?:\{.*'weight': )?(?P<weight>[^,}]*).*$"
        is_weighted = reads_own_weights(options, sample.path, has_weights)
        return Matched(description="pairs of tuples", pattern=weighted if is_weighted else _TUPLES_AS_LABELS)
    name = r"\w+=" if sample.rows and re.match(_NAMED, sample.rows[0]) else ""
    if not name and share(sample.rows, _HAS_DICT.search) > 0.5:
        ends = rf"(?P<src>{_VALUE})\s*,\s*(?P<dst>{_VALUE})\s*,\s*(?:\d+,\s*)?"  # a multigraph's key may follow
        rest = attribute_pattern(weight_name(options)) if options.reads_weights(has_weights) else r"\{.*"
        return Matched(description="printed tuples", pattern=_OPENING + ends + rest + "$", as_labels=_unquoted)
    fields = [re.findall(f"({name})({_VALUE})", re.sub(_OPENING, "", row[:1000])) for row in sample.rows]
    names = [name.rstrip("=") for name, _ in fields[0]] if name else []
    values = [[value.strip("'\"") for _, value in row] for row in fields if row]
    sheet = chosen_sheet(values, names, options, sample.path)
    groups = dict(zip(sheet.read, ("?P<src>", "?P<dst>", "?P<weight>"), strict=False))
    items = r"\s*,\s*".join(f"{name}({groups.get(at, '?:')}{_VALUE})" for at in range(max(sheet.read) + 1))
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
