"""One partition's edges as a stream of bytes, and back.

The stream first lists the nodes that it mentions, and numbers them afresh, so that a task's memory follows its own
edges. Then come its rows. A checksum of the edges stands beside it, since almost any bytes decode to some graph.
"""

import zlib
from typing import NamedTuple

import numpy as np

from graphsumm_core.basics.errors import DamagedResultError
from graphsumm_core.basics.limits import MAX_NODES
from graphsumm_core.compiled.arrays import Array, occurrences, offsets
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import helper
from graphsumm_core.features.packed.smallest.coder import (
    NODE_GAP,
    Coder,
    bytes_passed,
    code_number,
    new_coder,
    scale,
    written,
)
from graphsumm_core.features.packed.smallest.known import nothing_known
from graphsumm_core.features.packed.smallest.references import named_rows
from graphsumm_core.features.packed.smallest.rows import Truth, code_rows
from graphsumm_core.graph.rows import Edges

GUESSED_BYTES_PER_EDGE = 4


class Stream(NamedTuple):
    first: int
    last: int
    """The ids of its first and its last row."""
    nodes: int
    """How many it mentions."""
    edges: int
    checksum: int
    data: bytes


class Bounds(NamedTuple):
    """Of the whole graph."""

    path: str
    """For messages."""
    nodes: int
    edges: int
    directed: bool


def encoded(edges: Edges, directed: bool) -> Stream:
    """There must be at least one edge. They are sorted, and an undirected one goes from its smaller end."""
    ids, ends = compacted(np.concatenate(edges))
    rows, columns = np.split(ends, 2)
    starts = offsets(occurrences(rows, len(ids)))
    truth, room = Truth(starts, columns, named_rows(starts, columns)), GUESSED_BYTES_PER_EDGE * len(rows)
    while True:
        coder = new_coder(np.empty(room, np.uint8), is_decoding=False)
        _code_nodes(coder, ids, MAX_NODES)
        is_sound = code_rows(coder, nothing_known(len(ids), len(rows), directed), truth, int(rows[0]), int(rows[-1]))
        assert is_sound
        if bytes_passed(coder) <= room:
            return Stream(int(edges.src[0]), int(edges.src[-1]), len(ids), len(rows), _checksum(edges), written(coder))
        room = bytes_passed(coder)


def decoded(stream: Stream, graph: Bounds) -> Edges:
    edges = _decoded(stream, graph)
    if edges is None or _checksum(edges) != stream.checksum:
        raise DamagedResultError(f"A stream in {graph.path}/chunks does not decode, so the result is damaged.")
    return edges


def _decoded(stream: Stream, graph: Bounds) -> Edges | None:
    if None in stream or not (0 < stream.edges <= graph.edges and 0 < stream.nodes <= graph.nodes):
        return None
    coder, ids = (
        new_coder(np.frombuffer(stream.data, np.uint8).copy(), is_decoding=True),
        np.zeros(stream.nodes, np.int32),
    )
    if not _code_nodes(coder, ids, graph.nodes):
        return None
    first, last = np.searchsorted(ids, [stream.first, stream.last]).tolist()
    if not first <= last < len(ids):
        return None
    known = nothing_known(len(ids), stream.edges, graph.directed)
    no_truth = Truth(np.zeros(len(ids) + 1, np.int64), ids[:0], np.zeros_like(ids))
    if not code_rows(coder, known, no_truth, first, last) or bytes_passed(coder) != len(stream.data):
        return None
    edges = Edges(ids[known.edges["row"]], ids[known.columns])
    return edges if (edges.src[0], edges.src[-1]) == (stream.first, stream.last) else None


def _checksum(edges: Edges) -> int:
    return zlib.crc32(np.concatenate(edges, dtype="<i4").data)


@helper
def _code_nodes(coder: Coder, ids: Array, limit: int) -> bool:
    """Returns whether all are below the limit."""
    last, gap, gap_before, run = -1, 0, 0, 0
    for k in range(len(ids)):
        hints = (scale(gap), scale(gap_before), scale(run))
        gap, gap_before = code_number(coder, NODE_GAP, hints, ids[k] - last - 1), gap
        last, run = last + gap + 1, 0 if gap else run + 1
        if last >= limit:
            return False
        ids[k] = last
    return True
