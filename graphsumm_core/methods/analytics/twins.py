"""Twins: the members of a supernode that need no correction, and so have exactly the same neighbours."""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, occurrences
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.methods.encoding import SUPEREDGE, Entries, Summarized


class Twins(NamedTuple):
    nodes: Array
    edges: int
    """That touch them."""
    saved: int
    """If one of them stands for all."""
    are_linked: bool
    """Whether they link to each other."""


def find_twins(graph: Summarized, size: Array, most: int) -> list[Twins]:
    """Those that save most come first."""
    is_plain = ~fold(graph.entries.map(_corrected), len(graph.supernode), np.logical_or, False, bool)
    count = occurrences(graph.supernode[is_plain], len(size)).astype(np.int64)
    is_clique = fold(graph.entries.map(_cliques), len(size), np.logical_or, False, bool)
    outside, ways = fold(graph.entries.map(_outside_links, size), len(size), dtype=np.int64), 1 + graph.directed
    outside += is_clique * (size - count) * ways
    edges = count * outside + is_clique * count * (count - 1) // 2 * ways
    saved = np.where(count > 1, edges - outside - is_clique, 0)
    return [
        Twins(
            np.flatnonzero(is_plain & (graph.supernode == best)),
            int(edges[best]),
            int(saved[best]),
            bool(is_clique[best]),
        )
        for best in np.argsort(-saved, kind="stable")[:most]
        if saved[best] > 0
    ]


def _corrected(entries: Entries) -> Sparse:
    nodes = np.concatenate(entries.take(entries.sign != SUPEREDGE)[:2])
    return nodes, np.ones(len(nodes), bool)


def _cliques(entries: Entries) -> Sparse:
    supernodes = entries.src[(entries.sign == SUPEREDGE) & (entries.src == entries.dst)]
    return supernodes, np.ones(len(supernodes), bool)


def _outside_links(entries: Entries, size: Array) -> Sparse:
    a, b, _ = entries.take((entries.sign == SUPEREDGE) & (entries.src != entries.dst)).both_ways()
    return a, size[b]
