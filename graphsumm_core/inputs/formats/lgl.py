"""LGL: a line `# node`, then a line for each neighbour, with or without a weight."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.chunks import Chunk, chunk_of
from graphsumm_core.graph.labels import matching
from graphsumm_core.inputs.files.lines import LineLayout
from graphsumm_core.inputs.files.sample import SAMPLE_ROWS, Sample
from graphsumm_core.inputs.layout import Seam
from graphsumm_core.inputs.reports import Report
from graphsumm_core.inputs.rules.ends import reads_own_weights
from graphsumm_core.inputs.rules.sheet import Declared, overlap
from graphsumm_core.inputs.weights import parse_weights

_NODE = r"^#\s*\S+$"
_NEIGHBOUR = r"^[^#\s]\S*(\s+[-+.0-9eE]+)?$"


@dataclass(frozen=True, kw_only=True)
class Lgl(LineLayout):
    description: str = "LGL"
    ignored: str = "^$"
    reads_weights: bool = False

    def read(self, rows: pa.Array, seam: Seam, report: Report) -> tuple[Chunk, Array]:
        is_node, names = matching(rows, _NODE), pc.replace_substring_regex(rows, r"^#?\s*(\S*).*$", r"\1")
        node_above = np.maximum.accumulate(np.where(is_node, np.arange(len(rows)), -1))
        is_edge = matching(rows, _NEIGHBOUR) & (node_above >= 0)
        if len(rows) and node_above[-1] >= bool(seam.before):
            report.carry = f"{rows[node_above[-1]].as_py()}\n".encode()
        weights = None
        if self.reads_weights:
            parsed = parse_weights(pc.replace_substring_regex(rows, r"^#.*|^\S*\s*", "", max_replacements=1), report)
            is_edge = is_edge & np.asarray(parsed.is_valid())
            weights = np.array(parsed.filter(is_edge))
        chunk = chunk_of(names.take(node_above[is_edge]), names.filter(is_edge), names.filter(is_node))
        return chunk._replace(weights=weights), ~(is_node | is_edge)

    def seam_after(self, seam: Seam, report: Report) -> Seam:
        return Seam(report.carry or seam.before)


def claims(sample: Sample) -> bool:
    """An edge list may have comments of one word too."""
    if not sample.is_open_to_guesses or not sample.text.startswith("#"):
        return False
    lines = [line.strip() for line in sample.lines[:SAMPLE_ROWS] if line.strip()]
    if not lines or not all(re.match(f"{_NODE}|{_NEIGHBOUR}", line) for line in lines):
        return False
    node, pairs = "", []
    for line in lines:
        node = line[1:].strip() if line.startswith("#") else node
        pairs += [] if line.startswith("#") else [(node, *line.split())]
    nodes, neighbours = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    if sample.ending == "lgl":
        return True
    if not pairs or any(re.search(r"[,;|:\x01]", name) for name in neighbours):
        return False
    is_linked = len(set(nodes)) > 1 and overlap(nodes, neighbours) > 0 and all(pair[0] != pair[1] for pair in pairs)
    return is_linked or (all(len(pair) == 2 for pair in pairs) and sum(line[0] == "#" for line in lines) > 1)


def layout_of(sample: Sample) -> Lgl:
    has_weights = any(len(row.split()) > 1 for row in sample.rows if not row.startswith("#"))
    reads_weights = reads_own_weights(sample.options, sample.path, has_weights)
    return Lgl(reads_weights=reads_weights, declared=Declared(False, has_weights=has_weights))
