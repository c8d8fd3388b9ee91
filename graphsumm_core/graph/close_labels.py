"""What a user may have meant by a label that the graph lacks."""

import difflib
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.errors import InputError
from graphsumm_core.graph.labels import TEXT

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
    """difflib is slow, so it sees only the labels that hold most pieces of the name and are nearest in length."""
    name, labels = name.encode(errors="replace").decode().lower()[:LONGEST_COMPARED], labels.cast(TEXT)
    lowered, width = pc.utf8_lower(labels), max(2, -(-len(name) // MOST_PIECES))
    starts = range(0, len(name), width if len(name) > MOST_PIECES else 1)
    held = np.zeros(len(labels), np.int8)
    for start in starts:
        held += np.array(pc.match_substring(lowered, name[start : start + width]))
    misfit = np.abs(np.array(pc.utf8_length(labels)) - len(name)) - 2 * held
    candidates = labels.take(np.argsort(misfit, kind="stable")[:CANDIDATES]).to_pylist()
    likeness = {
        label: difflib.SequenceMatcher(None, name, label.lower()[:LONGEST_COMPARED], autojunk=False).ratio()
        for label in candidates
    }
    best = sorted(candidates, key=lambda label: (-likeness[label], label))[:SHOWN]
    return [label for label in best if likeness[label] >= LEAST_LIKENESS]
