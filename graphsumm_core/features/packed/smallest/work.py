"""From a graph to its streams, one for each range of rows."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, balanced_ranges, by_bucket, joined, unpack
from graphsumm_core.features.packed.smallest.stream import encoded
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.table import Table
from graphsumm_core.graph.vectors import fold
from graphsumm_core.storage.draft import Draft

STREAMS = pa.schema(
    {**dict.fromkeys(("first", "last", "nodes", "edges"), pa.int32()), "checksum": pa.int64(), "data": pa.binary()}
)
FEWEST_EDGES_PER_STREAM = 100_000
"""Each stream learns from nothing and takes a file, which would outweigh what a shorter one has to say."""


def draft_smallest(graph: Graph, context: Context) -> Draft:
    count = max(min(graph.partitions, graph.edges // FEWEST_EDGES_PER_STREAM), 1)
    with context.progress.stage("encode"):
        edges = graph.edge_parts(context)
        lengths = fold(edges.map(lambda part: (part.src, np.ones_like(part.src))), graph.nodes)
        split = partial(_split, home=balanced_ranges(lengths, count), count=count)
        streams = context.hold(edges.regroup(split, partial(_stream_table, directed=graph.directed), count))
        sizes = [size for own in streams.collect(_sizes) for size in own]
    metrics = {
        "self_loops": graph.self_loops,
        "streams": len(sizes),
        "bits_per_edge": 8 * sum(sizes) / max(graph.edges, 1),
    }
    return Draft(graph, metrics, {}, {"chunks": Table(streams, STREAMS)})


def _split(edges: Edges, home: Array, count: int) -> Iterator[tuple[int, Array]]:
    keys = edges.keys(directed=True)
    return ((destination, keys[index]) for destination, index in by_bucket(home[edges.src], count))


def _stream_table(pieces: list[Array], directed: bool) -> pa.Table:
    keys = np.sort(joined(pieces, np.int64))
    streams = [encoded(Edges(*unpack(keys)), directed)] if len(keys) else []
    return pa.Table.from_pylist([stream._asdict() for stream in streams], STREAMS)


def _sizes(streams: pa.Table) -> list[int]:
    return list(map(len, streams["data"].to_pylist()))
