"""What the tables of a stored result stand for, decoded in the partitions."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.analytics.bundles import Bundles, bundles_of_counts, bundles_of_summary, supernode_sizes
from graphsumm_core.algorithms.coarsening.estimates import Superedges
from graphsumm_core.algorithms.compression.chunks import SECTIONS, STREAMS, decode_chunk
from graphsumm_core.algorithms.compression.numbering import Numbering, numbering_from_columns
from graphsumm_core.algorithms.draft import Keys
from graphsumm_core.algorithms.encoding import SUPEREDGE, Entries, Summarized, concatenate_entries, decode, signed
from graphsumm_core.algorithms.merging.grouping import singletons
from graphsumm_core.algorithms.ordering.blocks import decode_blocks
from graphsumm_core.algorithms.weight_chunks import attach_weights
from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.engines.base import Engine
from graphsumm_core.errors import InputError
from graphsumm_core.graph.counts import Counts
from graphsumm_core.graph.graph import loop_edges
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.vectors import gather
from graphsumm_core.graph.weights import WEIGHT_TYPES, Weights
from graphsumm_core.settings import redacted
from graphsumm_core.storage.manifest import KEY, KINDS_WITH_EDGES, WEIGHT_TABLE
from graphsumm_core.storage.stored import Stored


def edge_parts(stored: Stored, engine: Engine, partitions: int) -> Parts[Edges]:
    """Every edge once, by id."""
    if stored.kind == "blocks":
        node_at = inverse(stored.node_vector(engine, "position"))
        return block_cells(stored, engine).map(_edges_of_cells, node_at, stored.directed)
    return decode(summarized(stored, engine, partitions))


def check_holds_edges(stored: Stored) -> None:
    if stored.kind not in KINDS_WITH_EDGES:
        raise InputError(f"{redacted(stored.path)} is a result of kind {stored.kind}, which does not hold the edges.")


def summarized(stored: Stored, engine: Engine, partitions: int) -> Summarized:
    """In a block store, every node is a supernode and every edge a correction."""
    check_holds_edges(stored)
    column = partial(stored.node_vector, engine)
    if stored.kind == "blocks":
        entries, supernode = edge_parts(stored, engine, partitions).map(signed, 1), singletons(stored.nodes)
    elif stored.kind == "summary":
        entries, supernode = summary_entries(stored, engine), column("supernode")
    else:
        numbering = packed_numbering(stored, column)
        entries, supernode = (
            stored.parts(engine, "chunks").map(_entries_of_chunks, numbering.members.nodes),
            numbering.supernode,
        )
        if stored.metrics["self_loops"]:
            entries = entries.union(loop_edges(column("loop"), engine.spread).map(signed, 1))
    return Summarized(entries, supernode, stored.directed, partitions)


def stored_weights(stored: Stored, engine: Engine, partitions: int) -> Weights:
    """Those of a coarse graph are of its superedges."""
    if not stored.weight_kind:
        raise no_weights(stored)
    if stored.kind == "coarse":
        edges = stored.parts(engine, "superedges").map(weighted_superedges_in)
    else:
        structure, chunks = edge_parts(stored, engine, partitions), stored.parts(engine, WEIGHT_TABLE)
        edges = attach_weights(structure, chunks, stored.directed, WEIGHT_TYPES[stored.weight_kind], partitions)
    return Weights(edges, stored.weight_kind, stored.metrics["total_weight"], **stored.metrics["weights"])


def no_weights(stored: Stored) -> InputError:
    return InputError(f"{redacted(stored.path)} has no weights. Make it with --weights or --count-repeats.")


def weighted_superedges_in(table: pa.Table) -> WeightedEdges:
    return WeightedEdges(*(np.array(table[name]) for name in WeightedEdges._fields))


def supernodes(stored: Stored, engine: Engine) -> Array:
    """By node, for a summary, a coarse graph or a packed one."""
    column = partial(stored.node_vector, engine)
    return packed_numbering(stored, column).supernode if stored.kind == "packed" else column("supernode")


def supernode_keys(stored: Stored, engine: Engine) -> Keys:
    """Of a summary. Until its first update they are the supernodes' numbers, whether or not it has the column."""
    keys = np.arange(stored.metrics["supernodes"])
    if "keys" not in stored.metrics:
        return Keys(keys, len(keys))
    gather(keys, stored.parts(engine, "nodes"), lambda nodes: (np.array(nodes["supernode"]), np.array(nodes[KEY])))
    return Keys(keys, stored.metrics["keys"]["unused"])


def bundles(stored: Stored, engine: Engine, partitions: int) -> Parts[Bundles]:
    if stored.kind != "coarse":
        return bundles_of_summary(summarized(stored, engine, partitions))
    counts = stored.parts(engine, "superedges").map(counts_in, stored.directed)
    return counts.map(bundles_of_counts, supernode_sizes(supernodes(stored, engine)), stored.directed)


def counts_in(superedges: pa.Table, directed: bool) -> Counts:
    src, dst, edges = superedges_in(superedges)
    return Edges(src, dst).keys(directed), edges


def summary_entries(stored: Stored, engine: Engine) -> Parts[Entries]:
    return stored.parts(engine, "superedges", "corrections").map(entries_in)


def entries_in(table: pa.Table) -> Entries:
    """A piece of a summary's superedges or corrections."""
    edges = Edges(np.array(table["src"], np.int32), np.array(table["dst"], np.int32))
    return (
        Entries(*edges, np.array(table["sign"], np.int8)) if "sign" in table.column_names else signed(edges, SUPEREDGE)
    )


def superedges_in(table: pa.Table) -> Superedges:
    return Superedges(*(np.array(table[name]) for name in Superedges._fields))


def block_cells(stored: Stored, engine: Engine) -> Parts[Edges]:
    """The non-zero cells, as positions."""
    return stored.parts(engine, "blocks").map(decode_blocks, stored.parameters["block_width"])


def _edges_of_cells(cells: Edges, node_at: Array, directed: bool) -> Edges:
    cells = cells if directed else cells.take(cells.src <= cells.dst)
    return Edges(node_at[cells.src], node_at[cells.dst])


def packed_numbering(stored: Stored, column: Callable[[str], Array]) -> Numbering:
    return numbering_from_columns(column("previous"), column("number") if stored.metrics["relabelled"] else None)


def _entries_of_chunks(chunks: pa.Table, node_at: Array) -> Entries:
    return concatenate_entries(
        [
            signed(pairs if sign == SUPEREDGE else Edges(node_at[pairs.src], node_at[pairs.dst]), sign)
            for chunk in chunks.to_pylist()
            for sign, pairs in zip(SECTIONS, decode_chunk([chunk[name] for name in STREAMS]), strict=True)
        ]
    )
