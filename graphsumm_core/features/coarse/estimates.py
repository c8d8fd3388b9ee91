"""What a coarse graph says about the original, if each pair's edges were spread evenly over its members.

The estimates are those of Beg et al., 2018. A superedge's density is its edges over its pairs of nodes, and a triple of
nodes is a triangle with the product of its three densities. The kernel sums that over the triangles of supernodes,
which it lists by marking one supernode's successors in `from_first`, and then looking at their successors.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array, inverse, offsets
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.graph.counts import possible_edges
from graphsumm_core.methods.superedge_counts import Superedges


def densities(superedges: Superedges, size: Array, directed: bool) -> Array:
    src, dst, edges = superedges
    return edges / possible_edges(src, dst, size, directed)


def l1_error(superedges: Superedges, size: Array, directed: bool) -> float:
    """Over the whole adjacency matrix. The squared L2 error is half of it."""
    return float((2 if directed else 4) * (superedges.edges * (1 - densities(superedges, size, directed))).sum())


def expected_triangles(superedges: Superedges, size: Array) -> float:
    """Triangles within one, two and three supernodes of an undirected graph."""
    density, n, inner = densities(superedges, size, False), size.astype(float), superedges.src == superedges.dst
    inside = np.bincount(superedges.src[inner], density[inner], len(size))
    a, b, across, pairs = superedges.src[~inner], superedges.dst[~inner], density[~inner], n * (n - 1) / 2
    in_one = (pairs * (n - 2) / 3 * inside**3).sum()
    in_two = (across**2 * (pairs[a] * inside[a] * n[b] + pairs[b] * inside[b] * n[a])).sum()
    # With each superedge pointing to its end of higher degree, no supernode has more than sqrt(2m) successors.
    by_degree = np.argsort(np.bincount(np.concatenate([a, b]), minlength=len(size)), kind="stable")
    rank = inverse(by_degree)
    low, high = np.minimum(rank[a], rank[b]), np.maximum(rank[a], rank[b])
    order, starts = np.argsort(low, kind="stable"), offsets(np.bincount(low, minlength=len(size)))
    return float(in_one + in_two + _in_three(starts, high[order], across[order], n[by_degree]))


@kernel
def _in_three(starts: Array, successor: Array, density: Array, size: Array) -> float:
    total, from_first = 0.0, np.zeros(len(size))
    for first in range(len(size)):
        for k in range(starts[first], starts[first + 1]):
            from_first[successor[k]] = density[k] * size[successor[k]]
        for second in successor[starts[first] : starts[first + 1]]:
            for k in range(starts[second], starts[second + 1]):
                total += size[first] * from_first[second] * density[k] * from_first[successor[k]]
        for second in successor[starts[first] : starts[first + 1]]:
            from_first[second] = 0.0
    return total
