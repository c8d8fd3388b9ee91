"""Group the nodes that have the same neighbours, found by hashing their rows.

A row's hash is the exclusive or of its links' hashes, so their order does not matter. Each node is hashed twice:
without itself, which finds twins that do not link to each other, and with itself, which finds those that do. Equal
hashes meet in one partition, and the nodes take the smallest id among them as their supernode.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from graphsumm_core.compiled.arrays import Array, by_bucket, joined, mix, run_starts
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rows import Rows
from graphsumm_core.graph.vectors import gather
from graphsumm_core.methods.merging.grouping import singletons


def group_twins(graph: Graph) -> Array:
    """A hash collision could cost compactness, never correctness: the encoding is derived from the edges."""
    split = partial(_split_hashes, shift=graph.shift, count=graph.node_tasks)
    twins = graph.rows.regroup(split, _first_with_hash, graph.node_tasks)
    supernode = gather(singletons(graph.nodes), twins, lambda pairs: pairs)
    while not np.array_equal(first := supernode[supernode], supernode):  # only a collision makes a chain
        supernode = first
    return supernode


def _split_hashes(rows: Rows, shift: int, count: int) -> Iterator[tuple[int, tuple[Array, Array]]]:
    for hashes in _hash_rows(rows, shift):
        for destination, index in by_bucket(hashes % count, count):
            yield destination, (rows.ids[index], hashes[index])


def _first_with_hash(pieces: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """The nodes that have a twin with a smaller id, and the smallest such."""
    ids, hashes = joined((ids for ids, _ in pieces), np.int32), joined((hashes for _, hashes in pieces), np.int64)
    order = np.argsort(hashes)
    ids, starts_run = ids[order], run_starts(hashes[order])
    first = np.minimum.reduceat(ids, np.flatnonzero(starts_run))[np.cumsum(starts_run) - 1]
    return ids[ids != first], first[ids != first]


@kernel
def _hash_rows(rows: Rows, shift: int) -> tuple[Array, Array]:
    """The hash of each open neighbourhood, and of each closed one (the node itself included)."""
    opened, closed = np.zeros(len(rows.ids), np.int64), np.zeros(len(rows.ids), np.int64)
    for row, node in enumerate(rows.ids):
        for k in range(rows.starts[row], rows.starts[row + 1]):
            opened[row] ^= mix(0, rows.links[k])
        closed[row] = opened[row]
        for side in range(shift + 1):
            closed[row] ^= mix(0, node << shift | side)
    return opened, closed
