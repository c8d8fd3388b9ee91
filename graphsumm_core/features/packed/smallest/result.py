"""The packed graphs of the method `smallest`, which hold streams of rows. docs/smallest.md describes the format."""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, joined
from graphsumm_core.features.packed.result import Packed
from graphsumm_core.features.packed.smallest.stream import Bounds, Stream, decoded
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, concatenate_edges
from graphsumm_core.methods.encoding import Summarized, signed
from graphsumm_core.methods.merging.grouping import singletons
from graphsumm_core.results.lookup import Lookup


class SmallestPacked(Packed):
    """It merges no nodes. As a summary, every node is a supernode, and every edge is a correction."""

    @cached_property
    def grouping(self) -> Array:
        return singletons(self.nodes)

    @property
    def _bounds(self) -> Bounds:
        return Bounds(self.path, self.nodes, self.edges, self.directed)

    def edge_parts(self) -> Parts[Edges]:
        return self.parts("chunks").map(_edges_of_streams, self._bounds)

    def as_summary(self) -> Summarized:
        return Summarized(self.edge_parts().map(signed, 1), self.grouping, self.directed, self.partitions)

    @property
    def group_count(self) -> int:
        return self.nodes

    def _bytes_by_use(self) -> dict[str, int]:
        return {"labels": self.bytes_in("nodes"), "edges": self.bytes_in("chunks")}

    def neighbor_ids(self, node: int, backwards: bool = False) -> Array:
        found = (self._index_of_stream(number, backwards)[node][0] for number in self._streams_with(node, backwards))
        return np.sort(joined(found, np.int32))

    def _streams_with(self, node: int, backwards: bool) -> list[int]:
        """Any row may point to a node. Without direction only earlier rows do, and their edges are the node's too."""
        return [
            number
            for number, stream in enumerate(self._loaded_streams)
            if backwards or (stream.first <= node and (node <= stream.last or not self.directed))
        ]

    @cached_property
    def _loaded_streams(self) -> list[Stream]:
        return _streams_in(self.loaded_table("chunks"))

    @cached_property
    def _index_of_stream(self) -> Callable[[int, bool], Lookup]:
        streams, graph = self._loaded_streams, self._bounds

        @cache
        def index(number: int, backwards: bool) -> Lookup:
            edges = decoded(streams[number], graph)
            if not graph.directed:
                return Lookup(*edges.both_ways())
            return Lookup(edges.dst, edges.src) if backwards else Lookup(edges.src, edges.dst)

        return index


def _streams_in(chunks: pa.Table) -> list[Stream]:
    return [Stream(**row) for row in chunks.to_pylist()]


def _edges_of_streams(chunks: pa.Table, graph: Bounds) -> Edges:
    return concatenate_edges([decoded(stream, graph) for stream in _streams_in(chunks)])
