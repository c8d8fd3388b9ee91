"""Labels as the fields of a text file, which a spreadsheet must not run and a reader must not split."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.errors import InputError
from graphsumm_core.formats.streams import MAX_LINE_BYTES
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.progress import Progress

_UNWRITABLE = r"^$|[\r\n\x00]"
_FORMULA, _NUMBER = r"^\s*[=+\-@]|^\t", r"^[+-]?[0-9]+$"
_DECIMAL = r"^[+-]?[0-9]+(\.[0-9]+)?$"
_ESCAPED = r"^'+(\s*[=+\-@]|\t)"
_NEEDS_QUOTES = {"\t": r'\t|^[ "#%\x{feff}]| $', ",": r'[,"]|^[ \t#%\x{feff}]|[ \t]$|^src$'}


def as_fields(labels: Labels, separator: str, escape_formulas: bool, progress: Progress) -> Labels:
    as_field = label_writer(labels, separator, escape_formulas, progress)
    return replace(labels, parts=labels.parts.map(lambda part: part._replace(labels=as_field(part.labels))))


def label_writer(
    labels: Labels, separator: str, escape_formulas: bool, progress: Progress
) -> Callable[[pa.Array], pa.Array]:
    """Check all the labels, and return the function that turns some of them into fields."""
    unwritable, formulas, counts = zip(*labels.parts.collect(_find_awkward), strict=True)
    if any(unwritable):
        raise InputError(f"A text file cannot hold the label {min(chain(*unwritable))!r}. Write to .parquet instead.")
    if any(formulas):
        found = f"{sum(counts):,} label(s), such as {min(chain(*formulas))!r},"
        if escape_formulas:
            progress.warn(f"{found} now start with ' so that spreadsheets keep them as text.")
        else:
            progress.warn(f"{found} would run as formulas in a spreadsheet. `escape_formulas=True` makes them inert.")
    return partial(_label_fields, separator=separator, escapes=escape_formulas and any(formulas))


def text_fields(text: pa.Array) -> pa.Array:
    """For text that is no label, such as a name. Nothing is joined on it, so a formula is always made inert."""
    text = pc.replace_substring_regex(pc.replace_substring(text.cast(TEXT), "\0", ""), r"\r\n?", "\n")
    is_formula = pc.and_not(_matching(text, _FORMULA), _matching(text, _DECIMAL))
    text = pc.if_else(is_formula, _concatenated("'", text), text)
    # A spreadsheet may split at any of these marks, whatever the file's own separator is.
    return _quoted_where(text, r'[\t,;"\n]')


def _matching(labels: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(labels, pattern)


def _is_formula(labels: pa.Array) -> pa.Array:
    return pc.and_not(_matching(labels, _FORMULA), _matching(labels, _NUMBER))


def _find_awkward(part: LabelRange) -> tuple[list[str], list[str], int]:
    """The first label that text cannot hold, the first formula, and the number of formulas."""
    labels, formulas = part.labels, part.labels.filter(_is_formula(part.labels))
    too_long = pc.greater(pc.binary_length(labels), MAX_LINE_BYTES // 5)
    unwritable = labels.filter(pc.or_(_matching(labels, _UNWRITABLE), too_long))
    first_unwritable, first_formula = (
        [text[:80] for text in found[:1].to_pylist()] for found in (unwritable, formulas)
    )
    return first_unwritable, first_formula, len(formulas)


def _label_fields(labels: pa.Array, separator: str, escapes: bool) -> pa.Array:
    if escapes:  # a label that looks escaped already is escaped again, so that no two become one
        labels = pc.if_else(
            pc.or_(_is_formula(labels), _matching(labels, _ESCAPED)), _concatenated("'", labels), labels
        )
    return _quoted_where(labels, _NEEDS_QUOTES[separator])


def _quoted_where(text: pa.Array, pattern: str) -> pa.Array:
    quoted = _concatenated('"', pc.replace_substring(text, '"', '""'), '"')
    return pc.if_else(_matching(text, pattern), quoted, text)


def _concatenated(*pieces: pa.Array | str) -> pa.Array:
    typed = (pa.scalar(piece, TEXT) if isinstance(piece, str) else piece.cast(TEXT) for piece in (*pieces, ""))
    return pc.binary_join_element_wise(*typed)
