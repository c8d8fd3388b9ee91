"""The kind `packed`: a summary whose rows are compressed in chunks. docs/results.md describes the format."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, joined
from graphsumm_core.compiled.varint import from_varints
from graphsumm_core.features.packed.chunks import SECTIONS, STREAMS, decode_chunk
from graphsumm_core.features.packed.numbering import Numbering, numbering_from_columns
from graphsumm_core.graph.graph import loop_edges
from graphsumm_core.graph.rows import Edges, concatenate_edges
from graphsumm_core.methods.encoding import (
    SUPEREDGE,
    Entries,
    Summarized,
    concatenate_entries,
    neighbors_in_summary,
    signed,
)
from graphsumm_core.results.edges import WEIGHT_TABLE
from graphsumm_core.results.groups import FlatSummary
from graphsumm_core.results.lookup import Lookup
from graphsumm_core.results.stored_result import BarChart
from graphsumm_core.results.tables.sql import Sql
from graphsumm_core.storage.stored import Stored

DECODED_CHUNKS_KEPT = 256
_STREAM_TITLES = {"headers": "row headers", "starts": "first entries", "gaps": "list gaps", "bitmaps": "bitmaps"}


class _Sections(NamedTuple):
    """A decoded chunk. Superedges are by the supernode's number, and corrections by the node's position."""

    superedges: Lookup
    added: Lookup
    removed: Lookup


class _Directory(NamedTuple):
    first_supernode: Array
    """By chunk."""
    range_start: Array
    """By mentioned range of supernodes, as are the next two."""
    range_stop: Array
    mentioning_chunk: Array


class Packed(FlatSummary):
    """A compressed graph. A question about a node decodes only the chunks that may mention it."""

    KIND = "packed"
    TITLE = "Packed graph"
    TABLES = ("nodes", "chunks")
    SMALLEST_TABLES = ("nodes",)

    @classmethod
    def class_for(cls, stored: Stored) -> type[Any]:
        from graphsumm_core.features.packed.smallest.result import SmallestPacked

        return SmallestPacked if stored.parameters.get("method") == "smallest" else cls

    def _numbering_from(self, read_column: Callable[[str], Array]) -> Numbering:
        number = read_column("number") if self.metrics["relabelled"] else None
        return numbering_from_columns(read_column("previous"), number)

    @cached_property
    def grouping(self) -> Array:
        return self._numbering_from(self.node_vector).supernode

    def as_summary(self) -> Summarized:
        numbering = self._numbering_from(self.node_vector)
        entries = self.parts("chunks").map(_entries_of_chunks, numbering.members.nodes)
        if self.metrics["self_loops"]:
            entries = entries.union(loop_edges(self.node_vector("loop", bool), self.engine.spread).map(signed, 1))
        return Summarized(entries, numbering.supernode, self.directed, self.partitions)

    def views(self, sql: Sql) -> dict[str, str]:
        return {}

    def _bytes_by_use(self) -> dict[str, int]:
        streams = {_STREAM_TITLES[stream]: size for stream, size in self.metrics["stream_bytes"].items()}
        return {"labels and numbering": self.bytes_in("nodes"), **streams}

    def charts(self) -> list[BarChart]:
        sizes = self._bytes_by_use()
        if self.weight_kind:
            sizes["weights"] = self.bytes_in(WEIGHT_TABLE)
        return [BarChart("Where the bytes go", sizes)]

    def neighbor_ids(self, node: int, backwards: bool = False) -> Array:
        numbering = self._loaded_numbering
        supernode, position = numbering.supernode[node], numbering.position[node]
        chunks = [self._backward_sections] if backwards else self._chunks_that_mention(supernode)
        supernodes = joined((chunk.superedges[supernode][0] for chunk in chunks), np.int32)
        added = joined((chunk.added[position][0] for chunk in chunks), np.int32)
        removed = joined((chunk.removed[position][0] for chunk in chunks), np.int32)
        node_at = numbering.members.nodes
        found = neighbors_in_summary(node, numbering.members, supernodes, node_at[added], node_at[removed])
        return np.sort(np.append(found, node) if self._loaded_loops[node] else found)

    def _chunks_that_mention(self, supernode: int) -> list[_Sections]:
        directory = self._directory
        is_in_range = (directory.range_start <= supernode) & (supernode < directory.range_stop)
        needed = set(directory.mentioning_chunk[is_in_range].tolist())
        own_chunk = int(np.searchsorted(directory.first_supernode, supernode, "right")) - 1
        if own_chunk >= 0:
            needed.add(own_chunk)
        return list(map(self._sections_of_chunk, needed))

    @cached_property
    def _loaded_numbering(self) -> Numbering:
        return self._numbering_from(self.loaded_column)

    @cached_property
    def _loaded_loops(self) -> Array:
        return self.loaded_column("loop") if self.metrics["self_loops"] else np.zeros(self.nodes, bool)

    @cached_property
    def _loaded_chunks(self) -> pa.Table:
        return self.loaded_table("chunks").sort_by("first")

    @cached_property
    def _directory(self) -> _Directory:
        """A chunk's `mentions` are the starts and stops of its ranges in turn, each as the step from the last."""
        mentions = self._loaded_chunks["mentions"].to_pylist()
        bounds = [np.cumsum(from_varints(np.array(bytearray(data), np.uint8))) for data in mentions]
        starts, stops = joined(bounds, np.int64).reshape(-1, 2).T
        chunks = np.repeat(np.arange(len(bounds)), [len(own) // 2 for own in bounds])
        return _Directory(np.array(self._loaded_chunks["first"]), starts, stops, chunks)

    @cached_property
    def _sections_of_chunk(self) -> Callable[[int], _Sections]:
        chunks, directed = self._loaded_chunks, self.directed

        @lru_cache(DECODED_CHUNKS_KEPT)
        def sections(chunk: int) -> _Sections:
            return _Sections(
                *(Lookup(*(pairs if directed else pairs.both_ways())) for pairs in _decoded(chunks, chunk))
            )

        return sections

    @cached_property
    def _backward_sections(self) -> _Sections:
        """No directory says which chunks point to a node of a directed graph, so all are decoded, once."""
        chunks = [_decoded(self._loaded_chunks, chunk) for chunk in range(len(self._loaded_chunks))]
        sections = (concatenate_edges([chunk[section] for chunk in chunks]) for section in range(len(SECTIONS)))
        return _Sections(*(Lookup(pairs.dst, pairs.src) for pairs in sections))


def _decoded(chunks: pa.Table, chunk: int) -> list[Edges]:
    return decode_chunk([chunks[name][chunk].as_py() for name in STREAMS])


def _entries_of_chunks(chunks: pa.Table, node_at: Array) -> Entries:
    entries = []
    for chunk in range(len(chunks)):
        for sign, pairs in zip(SECTIONS, _decoded(chunks, chunk), strict=True):
            ends = pairs if sign == SUPEREDGE else Edges(node_at[pairs.src], node_at[pairs.dst])
            entries.append(signed(ends, sign))
    return concatenate_entries(entries)


KINDS = (Packed,)
