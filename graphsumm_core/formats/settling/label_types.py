"""One type of label for the whole input: as `labels=` fixes it, and for binary columns."""

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.errors import InputError
from graphsumm_core.formats.ids import as_hex
from graphsumm_core.formats.layout import Report
from graphsumm_core.formats.lines import matching
from graphsumm_core.graph.chunks import Chunk, relabelled
from graphsumm_core.graph.labels import TEXT, is_text
from graphsumm_core.graph.rounds import Parts

_DIGITS = r"^([+-]?)0*([0-9]{1,19})(?:\.0+)?$"
_LONGEST_SAFE = 18
"""Digits. Any number of so many fits 64 bits."""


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
