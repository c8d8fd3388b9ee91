"""Cross-association (Chakrabarti et al., KDD 2004): group the nodes so that the matrix takes the fewest bits.

A block layout needs one order for rows and columns, so both share one grouping. Groups are split in two and nodes
reassigned for as long as the description gets shorter.
"""

from typing import Any

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.features.blocks.block_format import entropy
from graphsumm_core.features.blocks.one_machine import adjacency_matrix
from graphsumm_core.graph.graph import Graph

MOST_SPLITS = 6
REASSIGNMENTS = 6


def cross_association_order(graph: Graph, seed: int) -> Array:
    matrix, random = adjacency_matrix(graph, "cross-association"), np.random.default_rng(seed)
    if matrix.nnz == 0:
        return np.arange(graph.nodes)
    group, transposed = np.zeros(graph.nodes, int), matrix.T.tocsr()
    best, best_bits = group, _description_bits(matrix, group)
    for _ in range(MOST_SPLITS):
        own_bits = _bits_by_group(matrix, transposed, best)[np.arange(graph.nodes), best]
        group, before = (
            _compacted(2 * best + (own_bits > (np.bincount(best, own_bits) / np.bincount(best))[best])),
            best_bits,
        )
        for _ in range(REASSIGNMENTS):
            if (bits := _description_bits(matrix, group)) < best_bits:
                best, best_bits = group, bits
            # If all nodes moved at once, neighbours would swap groups for ever.
            moving = random.random(graph.nodes) < 0.7
            group = _compacted(np.where(moving, _bits_by_group(matrix, transposed, group).argmin(axis=1), group))
        if best_bits == before:
            break
    return np.lexsort((best, -(np.bincount(best, graph.links) / np.bincount(best))[best]))


def _compacted(group: Array) -> Array:
    return np.unique(group, return_inverse=True)[1]


def _blocks(matrix: Any, group: Array) -> tuple[Any, Array, Array]:
    """The membership matrix, and the ones and the cells of each block."""
    from scipy.sparse import csr_array

    membership, size = csr_array((np.ones(len(group)), (np.arange(len(group)), group))), np.bincount(group)
    return membership, (membership.T @ matrix @ membership).toarray(), np.outer(size, size)


def _description_bits(matrix: Any, group: Array) -> float:
    _, ones, cells = _blocks(matrix, group)
    size = np.bincount(group)
    return float((cells * entropy(ones / cells) + np.log2(cells + 1)).sum() - size @ np.log2(size / len(group)))


def _bits_by_group(matrix: Any, transposed: Any, group: Array) -> Array:
    """The bits of each node's row and column, if it were in each group."""
    membership, ones, cells = _blocks(matrix, group)
    density, size = (ones + 0.5) / (cells + 1), np.bincount(group)
    per_zero = -np.log2(1 - density)
    per_one = -np.log2(density) - per_zero
    return (matrix @ membership) @ per_one.T + (transposed @ membership) @ per_one + per_zero @ size + size @ per_zero
