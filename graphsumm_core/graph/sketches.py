"""Small digests of a graph, which follow its labels and not its ids, so that two graphs can be compared by them.

The sketch is a count sketch (Charikar, Chen and Farach-Colton, 2002). Each edge adds 1 or -1 to a counter, by its hash.
The edges that two graphs share cancel when their sketches are subtracted. The squares of what is left sum to the
number of the others, with a relative standard error of at most sqrt(2 / COUNTERS), however large the graphs are.
"""

import base64
import zlib
from typing import Any

import numpy as np

from graphsumm_core.compiled.arrays import Array, mix
from graphsumm_core.compiled.jit import inlined, kernel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.labels import TEXT, label_hashes
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import WeightedEdges
from graphsumm_core.graph.vectors import Sparse, gather

COUNTERS = 1024
_STORED_COUNTER = np.dtype("<i2")
"""A counter may wrap around. Only differences matter, and those stay small up to billions of changes."""
_DIGEST_LIMIT = 1 << 64


def sketch_of(graph: Graph, context: Context) -> str:
    counters = graph.edge_parts(context).map(_counters, _node_hashes(graph.labels), graph.directed).reduce(np.add)
    return base64.b64encode(zlib.compress(counters.tobytes())).decode()


def estimated_changes(sketch: str, other: str) -> int:
    """How many edges only one of the two graphs has."""
    ours, theirs = (np.frombuffer(zlib.decompress(base64.b64decode(text)), _STORED_COUNTER) for text in (sketch, other))
    return int(np.square((ours - theirs).astype(np.int64)).sum())


def graph_digest(graph: Graph, context: Context) -> int:
    """Of the nodes, the edges and their weights."""
    hashes = _node_hashes(graph.labels)
    edges: Parts[Any] = graph.weights.edges if graph.weights else graph.edge_parts(context)
    return (
        int(hashes.sum(dtype=np.uint64)) + sum(edges.collect(_edges_digest, hashes, graph.directed))
    ) % _DIGEST_LIMIT


def values_digest(labels: Labels, values: Array) -> int:
    """Of a value for each node."""
    return sum(labels.parts.collect(_values_digest, values)) % _DIGEST_LIMIT


def _hashes_in(part: LabelRange) -> Sparse:
    """As text, since the label 7 is the same whether or not another label is a word."""
    return part.ids, label_hashes(part.labels.cast(TEXT)).astype(np.uint32)


def _node_hashes(labels: Labels) -> Array:
    return gather(np.zeros(labels.count, np.uint32), labels.parts, _hashes_in)


def _counters(edges: Any, hashes: Array, directed: bool) -> Array:
    return _count(edges.src, edges.dst, hashes, directed).astype(_STORED_COUNTER)


def _edges_digest(edges: Any, hashes: Array, directed: bool) -> int:
    weights = edges.weight.astype(float) if isinstance(edges, WeightedEdges) else np.zeros(len(edges.src))
    return _sum_of_pairs(_edge_hashes(edges.src, edges.dst, hashes, directed), weights.view(np.int64))


def _values_digest(part: LabelRange, values: Array) -> int:
    return _sum_of_pairs(label_hashes(part.labels.cast(TEXT)), values[part.ids].astype(np.int64))


@inlined
def _edge_hash(source: int, target: int, directed: bool) -> int:
    return mix(mix(0, source), target) if directed or source < target else mix(mix(0, target), source)


@kernel
def _count(src: Array, dst: Array, hashes: Array, directed: bool) -> Array:
    counters = np.zeros(COUNTERS, np.int64)
    for edge in range(len(src)):
        bits = _edge_hash(hashes[src[edge]], hashes[dst[edge]], directed)
        counters[(bits >> 1) % COUNTERS] += 2 * (bits & 1) - 1
    return counters


@kernel
def _edge_hashes(src: Array, dst: Array, hashes: Array, directed: bool) -> Array:
    found = np.empty(len(src), np.int64)
    for edge in range(len(src)):
        found[edge] = _edge_hash(hashes[src[edge]], hashes[dst[edge]], directed)
    return found


@kernel
def _sum_of_pairs(first: Array, second: Array) -> int:
    """It wraps around, and is the same in any order."""
    total = 0
    for k in range(len(first)):
        total += mix(first[k], second[k])
    return total
