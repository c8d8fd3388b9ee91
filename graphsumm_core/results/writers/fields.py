"""Labels as the fields of a text file, which a spreadsheet must not run and a reader must not split."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.progress import Progress
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.inputs.files.streams import MAX_LINE_BYTES

LONGEST_EXAMPLE = 80
_UNWRITABLE = r"^$|[\r\n\x00]"
_FORMULA, _DECIMAL = r"^\s*[=+\-@]|^[\t\r]", r"^[+-]?[0-9]+(\.[0-9]+)?$"
_ESCAPED = r"^'+(\s*[=+\-@]|[\t\r])"
# A spreadsheet may split at a tab or a semicolon, whatever the file's own separator is.
_NEEDS_QUOTES = {
    "\t": r'[\t\r\n]|[,;]\s*[=+\-@]|^[ "#%\x{feff}]| $|^$',
    ",": r'[,;"\t\r\n]|^[ #%\x{feff}]| $|^src$|^$',
}
_INNER_FORMULA = r"([;\t\r\n]\s*)(=|[+\-@][^;\t\r\n]*[(|])"
_ENCLOSED_FORMULA = _INNER_FORMULA + r"[^;\t\r\n]*[;\t\r\n]"
"""Quotes do not help here: a spreadsheet that splits at semicolons takes them only at the start of its own cell."""
_LOSES_DIGITS = r"^(0[0-9]+|[0-9]{16,})$"
_MISTAKEN_FOR_A_NUMBER = (
    r"^'*([+-]?(0[0-9]+|[0-9]{16,}|[0-9]*\.[0-9]*0|[0-9.]+[eE][+-]?[0-9]+)|\+[0-9]+|[0-9]{1,4}([-/:][0-9]{1,4}){1,2})$"
)
"""Excel would drop its zeros, its sign or its last digits, or make it a date."""


class Escaping(NamedTuple):
    """Which labels get an apostrophe before them, so that a spreadsheet keeps them as text."""

    exempt: str
    """The pattern of those that start as a formula does, and stay as they are."""
    has_numbers: bool = False

    def applies_to(self, labels: pa.Array) -> pa.Array:
        is_formula = pc.and_not(_matching(labels, _FORMULA), _matching(labels, self.exempt))
        is_formula = pc.or_(is_formula, _matching(labels, _ENCLOSED_FORMULA))
        return pc.or_(is_formula, _matching(labels, _MISTAKEN_FOR_A_NUMBER)) if self.has_numbers else is_formula


WHAT_WOULD_RUN = Escaping(r"^([+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?|[+\-@]|@[\pL\pN_.@-]+)$")
"""A number with a sign, a lone sign and a handle such as @ann compute nothing."""
ALL_FORMULAS = Escaping(r"^[+-]?[0-9]+$")
FOR_EXCEL = ALL_FORMULAS._replace(has_numbers=True)


def as_fields(labels: Labels, separator: str, escape_formulas: bool | None, progress: Progress) -> Labels:
    """For an edge list, which must read back exactly. So nothing is escaped unless the user says so."""
    if unwritable := [label for some in labels.parts.collect(_first_unwritable) for label in some]:
        raise InputError(f"A text file cannot hold the label {min(unwritable)!r}. Write to .parquet instead.")
    if escape_formulas is None and (found := _labels_to_escape(labels, WHAT_WOULD_RUN)):
        raise InputError(
            f"{found} would run as formulas in a spreadsheet. `escape_formulas=True` puts ' before them, and "
            "`escape_formulas=False` writes them exactly. A .parquet file is both exact and safe."
        )
    as_field = label_writer(labels, separator, ALL_FORMULAS if escape_formulas else None, progress)
    return replace(labels, parts=labels.parts.map(lambda part: part._replace(labels=as_field(part.labels))))


def label_writer(
    labels: Labels, separator: str, escaping: Escaping | None, progress: Progress
) -> Callable[[pa.Array], pa.Array]:
    """The function that turns some of these labels into fields."""
    found = escaping and (labels.is_text or escaping.has_numbers) and _labels_to_escape(labels, escaping)
    if found:
        progress.warn(f"{found} are written with ' before them, so that spreadsheets keep them as text.")
    if not found and not labels.is_text:
        return lambda integers: integers
    return partial(_label_fields, separator=separator, escaping=escaping if found else None)


def text_fields(text: pa.Array, for_excel: bool = False) -> pa.Array:
    """For text that is no label, such as a name. Nothing is joined on it, so a formula is always made inert."""
    text = pc.replace_substring_regex(pc.replace_substring(text.cast(TEXT), "\0", ""), r"\r\n?", "\n")
    is_formula = pc.and_not(_matching(text, _FORMULA), _matching(text, _DECIMAL))
    is_number = _matching(text, _LOSES_DIGITS) if for_excel else False
    text = pc.if_else(pc.or_(is_formula, is_number), _concatenated("'", text), text)
    # A spreadsheet may split at any of these marks, whatever the file's own separator is.
    return _quoted_where(_inert_within(text), r'[\t,;"\n]')


def escaped_among(labels: pa.Array) -> pa.Array:
    """Those that look as if we had put an apostrophe before them."""
    labels = labels.filter(pc.starts_with(labels, "'"))
    return labels.filter(FOR_EXCEL.applies_to(pc.utf8_slice_codeunits(labels, 1)))


def _inert_within(text: pa.Array) -> pa.Array:
    is_enclosed = _matching(text, _ENCLOSED_FORMULA)
    if not pc.any(is_enclosed).as_py():
        return text
    return pc.if_else(is_enclosed, pc.replace_substring_regex(text, _INNER_FORMULA, r"\1'\2"), text)


def _matching(labels: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(labels, pattern)


def _first_unwritable(part: LabelRange) -> list[str]:
    too_long = pc.greater(pc.binary_length(part.labels), MAX_LINE_BYTES // 5)
    return _first(part.labels.filter(pc.or_(_matching(part.labels, _UNWRITABLE), too_long)))


def _labels_to_escape(labels: Labels, escaping: Escaping) -> str | None:
    """How many there are, and an example, as the subject of a sentence."""

    def in_part(part: LabelRange) -> tuple[list[str], int]:
        text = part.labels.cast(TEXT)
        found = text.filter(escaping.applies_to(text))
        return _first(found), len(found)

    examples, counts = zip(*labels.parts.collect(in_part), strict=True)
    return f"{sum(counts):,} label(s), such as {min(chain(*examples))!r}," if any(counts) else None


def _first(labels: pa.Array) -> list[str]:
    return [text[:LONGEST_EXAMPLE] for text in labels[:1].to_pylist()]


def _label_fields(labels: pa.Array, separator: str, escaping: Escaping | None) -> pa.Array:
    labels = labels.cast(TEXT)
    if escaping:  # a label that looks escaped already is escaped again, so that no two become one
        is_escaped = pc.or_(escaping.applies_to(labels), _matching(labels, _ESCAPED))
        labels = _inert_within(pc.if_else(is_escaped, _concatenated("'", labels), labels))
    return _quoted_where(labels, _NEEDS_QUOTES[separator])


def _quoted_where(text: pa.Array, pattern: str) -> pa.Array:
    quoted = _concatenated('"', pc.replace_substring(text, '"', '""'), '"')
    return pc.if_else(_matching(text, pattern), quoted, text)


def _concatenated(*pieces: pa.Array | str) -> pa.Array:
    typed = (pa.scalar(piece, TEXT) if isinstance(piece, str) else piece.cast(TEXT) for piece in (*pieces, ""))
    return pc.binary_join_element_wise(*typed)
