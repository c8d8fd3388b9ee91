"""METIS and Chaco: the numbers of nodes and edges, then on line k the neighbours of node k."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from graphsumm_core.basics.errors import InputError
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.chunks import Chunk, chunk_of
from graphsumm_core.graph.labels import matching
from graphsumm_core.inputs.files.lines import LineLayout, edges_unless_null, words_in
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.layout import Seam
from graphsumm_core.inputs.reports import Report
from graphsumm_core.inputs.rules.ends import weight_name
from graphsumm_core.inputs.rules.names import WEIGHT
from graphsumm_core.inputs.rules.sheet import Declared
from graphsumm_core.inputs.weights import parse_weights

LINES_CHECKED = 3000
_HEADER = re.compile(r"([0-9]{1,10})\s+([0-9]{1,18})(?:\s+([01]{1,3})(?:\s+([0-9]{1,3}))?)?")
_ROW = r"^([0-9]{1,18}([ \t]+|$))*$"


@dataclass(frozen=True, kw_only=True)
class Metis(LineLayout):
    description: str = "METIS"
    ignored: str = "^%"
    first: int
    """The place of the first neighbour, after the node's own size and weights."""
    step: int
    """2 if a weight follows each neighbour."""
    reads_weights: bool = False

    def read(self, rows: pa.Array, seam: Seam, report: Report) -> tuple[Chunk, Array]:
        is_bad, report.numbered_lines = ~matching(rows, _ROW), len(rows)
        words = words_in(rows.filter(~is_bad))
        chosen = (words.place >= self.first) & ((words.place - self.first) % self.step == 0)
        nodes = np.flatnonzero(~is_bad)[words.row[chosen]] + seam.numbered_lines + 1
        src, dst = pa.array(nodes, pa.int64()), words.text.filter(chosen).cast(pa.int64())
        if not self.reads_weights:
            return chunk_of(src, dst), is_bad
        places = np.flatnonzero(chosen)
        is_last = np.append(words.place[1:] == 0, True)[places]
        chunk, _ = edges_unless_null(
            src, dst, parse_weights(words.text.take(pa.array(places + 1, mask=is_last)), report)
        )
        is_bad[np.flatnonzero(~is_bad)[words.row[places[is_last]]]] = True
        return chunk, is_bad


def claims(sample: Sample) -> bool:
    """An edge list may start with its counts too. Here every neighbour lists the node back."""
    if not (sample.is_open_to_guesses and sample.rows and _HEADER.fullmatch(sample.rows[0])):
        return False
    layout = layout_of(sample)
    lines = [line.strip() for line in sample.lines[layout.skip :][:LINES_CHECKED] if not line.startswith("%")]
    if not lines or not all(re.fullmatch(r"[0-9 \t]*", line) and not re.search("[0-9]{19}", line) for line in lines):
        return False
    lists = [set(map(int, line.split()[layout.first :: layout.step])) for line in lines]
    is_ragged = len(set(map(len, lists)) - {0}) > 2
    if sample.ending in ("graph", "metis", "chaco") and is_ragged:
        return True
    pairs = [(node, other) for node, others in enumerate(lists, 1) for other in others]
    if not pairs or not all(0 < other <= layout.declared.nodes[0] and other != node for node, other in pairs):
        return False
    mutual = [node in lists[other - 1] for node, other in pairs if other <= len(lists)]
    is_whole = len(pairs) == 2 * (layout.declared.edges or 0) == len(mutual)
    # On one side of a regular bipartite graph, no neighbour's own line comes early. Then the degree must fit.
    is_regular = {len(others) * layout.declared.nodes[0] for others in lists} == {2 * (layout.declared.edges or 0)}
    is_partly_seen = not sample.is_complete or len(lines) == LINES_CHECKED
    return all(mutual) and (is_whole or len(mutual) > 8 or ((is_ragged or is_regular) and is_partly_seen))


def layout_of(sample: Sample) -> Metis:
    header = _HEADER.fullmatch(sample.rows[0]) if sample.rows else None
    if not header:
        raise InputError(f"{sample.path} does not start with its numbers of nodes and edges, as METIS does.")
    has_sizes, has_node_weights, has_weights = map(int, (header[3] or "").zfill(3))
    return Metis(
        skip=sample.row_numbers[0] + 1,
        declared=Declared(
            False, nodes=(int(header[1]),), edges=int(header[2]), rows_per_edge=(2,), has_weights=bool(has_weights)
        ),
        reads_weights=bool(has_weights)
        and sample.options.reads_weights(True)
        and weight_name(sample.options) == WEIGHT,
        first=has_sizes + has_node_weights * max(int(header[4] or 1), 1),
        step=1 + has_weights,
    )
