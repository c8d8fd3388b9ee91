"""A stored packed graph."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.compression.chunks import SECTIONS, STREAMS, decode_chunk
from graphsumm_core.algorithms.compression.numbering import Numbering
from graphsumm_core.algorithms.encoding import neighbors_in_summary
from graphsumm_core.compiled.arrays import Array, joined
from graphsumm_core.compiled.varint import from_varints
from graphsumm_core.graph.rows import Edges, concatenate_edges
from graphsumm_core.results.contents import packed_numbering
from graphsumm_core.results.grouped import Grouped
from graphsumm_core.results.lookup import Lookup
from graphsumm_core.results.with_edges import EdgeResult

DECODED_CHUNKS_KEPT = 256


class Packed(Grouped, EdgeResult):
    """A compressed graph. A query decodes only the chunks that hold pairs of its node."""

    @cached_property
    def _numbering(self) -> Numbering:
        return packed_numbering(self._stored, self._node_column)

    @cached_property
    def _loops(self) -> Array:
        return self._node_column("loop") if self.metrics["self_loops"] else np.zeros(self.nodes, bool)

    @cached_property
    def _chunks(self) -> pa.Table:
        return self._stored.table("chunks").sort_by("first")

    @cached_property
    def _directory(self) -> tuple[Array, Array, Array]:
        """Each chunk's first supernode; and every mentioned range of supernodes, with the chunk that mentions it."""
        ranges = [
            np.cumsum(from_varints(np.array(bytearray(data), np.uint8)))
            for data in self._chunks["mentions"].to_pylist()
        ]
        holders = np.repeat(np.arange(len(ranges)), [len(bounds) // 2 for bounds in ranges])
        return np.array(self._chunks["first"]), joined(ranges, np.int64).reshape(-1, 2), holders

    @cached_property
    def _sections(self) -> Callable[[int], list[Lookup]]:
        chunks, directed = self._chunks, self.directed

        @lru_cache(DECODED_CHUNKS_KEPT)
        def decoded(chunk: int) -> list[Lookup]:
            sections = _decoded(chunks, chunk)
            return [Lookup(*(pairs if directed else pairs.both_ways())) for pairs in sections]

        return decoded

    @cached_property
    def _backward_sections(self) -> list[Lookup]:
        """No directory says which chunks point to a node of a directed graph, so all are decoded, once."""
        chunks = [_decoded(self._chunks, chunk) for chunk in range(len(self._chunks))]
        sections = (concatenate_edges([chunk[section] for chunk in chunks]) for section in range(len(SECTIONS)))
        return [Lookup(pairs.dst, pairs.src) for pairs in sections]

    def _chunks_about(self, number: int) -> list[list[Lookup]]:
        firsts, ranges, holders = self._directory
        needed = {*holders[(ranges[:, 0] <= number) & (number < ranges[:, 1])].tolist()}
        return list(map(self._sections, needed | {int(np.searchsorted(firsts, number, "right")) - 1} - {-1}))

    def _neighbor_ids(self, node: int, backwards: bool = False) -> Array:
        numbering = self._numbering
        number, position = numbering.supernode[node], numbering.position[node]
        chunks = [self._backward_sections] if backwards else self._chunks_about(number)
        supernodes, added, removed = (
            joined((chunk[section][key][0] for chunk in chunks), np.int32)
            for section, key in enumerate((number, position, position))
        )
        node_at = numbering.members.nodes
        found = neighbors_in_summary(node, numbering.members, supernodes, node_at[added], node_at[removed])
        return np.sort(np.append(found, node) if self._loops[node] else found)


def _decoded(chunks: pa.Table, chunk: int) -> list[Edges]:
    return decode_chunk([chunks[name][chunk].as_py() for name in STREAMS])
