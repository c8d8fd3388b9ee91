"""One spelling for each label: of the type that `labels=` fixes, of binary ids, and of integers that went through a
column of floats and came out as `2.0` or `1e+05`."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.progress import Progress
from graphsumm_core.graph.chunks import Chunk, relabelled
from graphsumm_core.graph.labels import TEXT, is_text, matching
from graphsumm_core.graph.repeats import repeats_or_ones
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.inputs.reports import Report
from graphsumm_core.inputs.rules.sheet import WHOLE
from graphsumm_core.inputs.rules.values import AS_WRITTEN
from graphsumm_core.inputs.tables import as_hex

_DIGITS = r"^([+-]?)0*([0-9]{1,19})(?:\.0+)?$"
_LONGEST_SAFE = 18
"""Digits. Any number of so many fits 64 bits."""

_INTEGER = r"^(0|-?[1-9][0-9]*)$"
_FLOAT = r"^-?(0|[1-9][0-9]{0,17})(\.0+|(\.[0-9]+)?[eE]\+[0-9]{1,2}|\.[0-9]+[eE][0-9]{1,2})$"
_ROUNDED = r"^-?[1-9]\.[0-9]{2,5}[eE]\+?1[0-9]$"
"""As a spreadsheet shortens a long id."""
_GROUPED = r"^[1-9][0-9]{0,2}\.000$"
"""Thousands, in some countries."""


def with_binary_alike(parsed: tuple[Chunk, Report], is_hex: bool) -> Chunk:
    """If some binary ids are no text, those that happen to be text become hex too."""
    chunk, report = parsed
    if not is_hex or "text" not in report.binary_as:
        return chunk
    text = chunk.labels.cast(TEXT)
    return relabelled(chunk, *(as_hex(text) if form == "text" else text for form in report.binary_as))


def with_label_type(chunks: Parts[Chunk], label_type: str, name: str) -> Parts[Chunk]:
    if label_type == "text":
        return chunks.map(lambda chunk: chunk._replace(labels=chunk.labels.cast(TEXT)))
    if label_type == "integer":
        if others := [label for found in chunks.collect(_first_other) for label in found]:
            raise InputError(f"{name} has the label {min(others)!r}, and `labels='integer'` takes 64-bit integers.")
        return chunks.map(_as_integers)
    return chunks


def _plain(labels: pa.Array) -> pa.Array:
    """Without a plus sign, leading zeros or `.0`."""
    return pc.ascii_ltrim(pc.replace_substring_regex(labels, _DIGITS, r"\1\2"), "+")


def _first_other(chunk: Chunk) -> list[str]:
    if not is_text(chunk.labels):
        return []
    is_number = matching(chunk.labels, _DIGITS)
    numbers = _plain(chunk.labels.filter(is_number))
    long_numbers = numbers.filter(pc.greater(pc.binary_length(numbers), _LONGEST_SAFE)).to_pylist()
    too_large = [number for number in long_numbers if not -(2**63) <= int(number) < 2**63]
    return [label[:80] for label in chunk.labels.filter(~is_number)[:1].to_pylist() + too_large[:1]]


def _as_integers(chunk: Chunk) -> Chunk:
    if not is_text(chunk.labels):
        return chunk
    integers = _plain(chunk.labels).cast(pa.int64())
    return relabelled(chunk, integers, integers)


class SpellingCounts(NamedTuple):
    """Of one end's labels, by row."""

    floats: int
    others: int
    """Neither integers nor whole floats."""
    rounded: int
    grouped: int
    rows: int


def with_plain_integers(
    chunks: Parts[Chunk], first_edges: list[tuple[str, str]], known_text: tuple[bool, bool], progress: Progress
) -> tuple[Parts[Chunk], tuple[bool, bool], list[str]]:
    """Each end is judged alone, and changed only if all its labels are whole numbers.

    Also returns which ends are text, and any question.
    """
    if all(known_text) or not any(any(map(WHOLE.fullmatch, end)) for end in zip(*first_edges, strict=True)):
        return chunks, (True, True), []
    ends = [SpellingCounts(*end) for end in np.sum(chunks.collect(_survey), axis=0).tolist()]
    text_ends = known_text[0] or ends[0].others > 0, known_text[1] or ends[1].others > 0
    changed = [end if end.floats and not is_kept else None for end, is_kept in zip(ends, text_ends, strict=True)]
    questions = []
    if any(end and end.rounded for end in changed):
        questions = [f"Has a spreadsheet rounded ids such as 1.23457E+11? Then export them again as text. {AS_WRITTEN}"]
    elif any(end and 0 < end.grouped < end.rows for end in changed):
        questions = [f"Is an id such as 5.000 five, or five thousand? Remove any marks between thousands. {AS_WRITTEN}"]
    elif any(changed):
        progress.note(
            "Whole numbers written as floats, such as 2.0, were read as integers. `raw_labels=True` keeps them."
        )
    return chunks.map(_respelled, list(map(bool, changed))) if any(changed) else chunks, text_ends, questions


def _values(labels: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Which labels are whole numbers spelled as floats, and those as integers."""
    is_float = matching(labels, _FLOAT).copy()
    values = np.asarray(labels.filter(is_float).cast(pa.float64()))
    is_whole = (values == np.floor(values)) & (np.abs(values) < 2.0**53)
    is_float[np.flatnonzero(is_float)[~is_whole]] = False
    return pa.array(is_float, pa.bool_()), pa.array(values[is_whole].astype(np.int64)).cast(TEXT)


def _survey(chunk: Chunk) -> list[SpellingCounts]:
    if not is_text(chunk.labels):
        return [SpellingCounts(0, 0, 0, 0, chunk.rows)] * 2
    labels, is_float = chunk.labels, np.asarray(_values(chunk.labels)[0])
    kinds = is_float, ~is_float & ~matching(labels, _INTEGER), matching(labels, _ROUNDED), matching(labels, _GROUPED)
    repeats = repeats_or_ones(chunk.repeats, chunk.src)
    counts = [[int(repeats[kind[end]].sum()) for kind in kinds] for end in (chunk.src, chunk.dst)]
    return [SpellingCounts._make([*of_end, chunk.rows]) for of_end in counts]


def _respelled(chunk: Chunk, ends: list[bool]) -> Chunk:
    if not is_text(chunk.labels):
        return chunk
    plain = pc.replace_with_mask(chunk.labels, *_values(chunk.labels))
    return relabelled(chunk, *(plain if is_changed else chunk.labels for is_changed in ends))
