"""The graph of a grouping: how many edges, and how much weight, lie between each two groups."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, pack
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Rows
from graphsumm_core.graph.table import Table
from graphsumm_core.methods.merging.grouping import contracted
from graphsumm_core.methods.merging.placement import group_homes
from graphsumm_core.methods.weight_chunks import with_weight_sums

SUPEREDGES = pa.schema({"src": pa.int32(), "dst": pa.int32(), "edges": pa.int64()})


class Superedges(NamedTuple):
    """An undirected pair comes once, from its smaller end. Self-loops of nodes are left out."""

    src: Array
    dst: Array
    edges: Array


def count_superedges(graph: Graph, group: Array) -> Parts[Superedges]:
    """`group` gives each node the number of its group. The superedges come sorted."""
    return contracted(graph, group, group_homes(graph, group)).map(_superedges, graph.shift)


def superedge_table(superedges: Parts[Superedges], graph: Graph, group: Array) -> Table:
    table = Table(superedges.map(lambda part: pa.table(list(part), SUPEREDGES.names)), SUPEREDGES)
    return with_weight_sums(table, graph, group)


def _superedges(rows: Rows, shift: int) -> Superedges:
    src, link = rows.entries()
    dst = link >> shift
    once = np.flatnonzero((link & 1) == 0 if shift else src <= dst)
    once = once[np.argsort(pack(src[once], dst[once]))]
    is_counted_twice = (src == dst) & (not shift)
    return Superedges(src[once], dst[once], (rows.multiplicities.astype(np.int64) >> is_counted_twice)[once])
