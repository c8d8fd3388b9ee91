"""What a user may have meant by a label that the graph lacks."""

import difflib
import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.basics.errors import InputError
from graphsumm_core.graph.labels import SIDES, TEXT

SHOWN = 3
LEAST_LIKENESS = 0.6
CANDIDATES = 200
MOST_PIECES = 12
LONGEST_COMPARED = 300


def unknown_node(name: Any, labels: pa.Array, more: str = "") -> InputError:
    alike = close_labels(str(name), labels)
    hint = f" Did you mean {' or '.join(map(repr, alike))}?" if alike else ""
    return InputError(f"The graph has no node {name!r}.{hint}{more}")


def close_labels(name: str, labels: pa.Array) -> list[str]:
    """The same id on either side of a two-sided graph, or else labels that are spelled alike."""
    ids = {name, name.partition(" ")[2] or name}  # descriptions call left:7 "user 7"
    on_sides = pa.array([f"{side}{id}".encode(errors="replace") for side in SIDES for id in ids], TEXT)
    is_known = pc.is_in(labels.cast(TEXT), on_sides)
    return labels.filter(is_known).to_pylist() if is_known.true_count else _spelled_alike(name, labels)


def _spelled_alike(name: str, labels: pa.Array) -> list[str]:
    """difflib is slow, so it sees only the labels that hold most pieces of the name and are nearest in length."""
    labels, name = (
        labels.cast(TEXT),
        _plain(pa.array([name[:LONGEST_COMPARED].encode(errors="replace")], TEXT))[0].as_py(),
    )
    plain, width = _plain(labels), max(2, -(-len(name) // MOST_PIECES))
    held = np.zeros(len(labels), np.int8)
    for start in range(0, len(name), width if len(name) > MOST_PIECES else 1):
        held += np.array(pc.match_substring(plain, name[start : start + width]))
    nearest = np.argsort(np.abs(np.array(pc.utf8_length(plain)) - len(name)) - 2 * held, kind="stable")[:CANDIDATES]
    unlikeness = (-_likeness(name, other[:LONGEST_COMPARED]) for other in plain.take(nearest).to_pylist())
    ranked = sorted(zip(unlikeness, labels.take(nearest).to_pylist(), strict=True))
    return [label for score, label in ranked[:SHOWN] if -score >= LEAST_LIKENESS]


def _plain(labels: pa.Array) -> pa.Array:
    """Without capitals and accents."""
    if pc.all(pc.string_is_ascii(labels), min_count=0).as_py():
        return pc.ascii_lower(labels)
    return pc.utf8_lower(pc.replace_substring_regex(pc.utf8_normalize(labels, "NFKD"), r"\p{Mn}", ""))


def _likeness(one: str, other: str) -> float:
    """Also with the words in another order."""
    in_order = [" ".join(sorted(re.findall(r"\w+", text))) or text for text in (one, other)]
    return max(difflib.SequenceMatcher(None, a, b, autojunk=False).ratio() for a, b in [(one, other), in_order])
