"""The cheap orders that the SlashBurn paper compares with. Each lists the nodes from first to last.

A node's shingle is the least hash among its out-neighbours. Two nodes have the same one with a chance equal to their
Jaccard index, so sorting by it brings similar rows together.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array, mix
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rows import Rows
from graphsumm_core.graph.vectors import gather

NO_SHINGLE = 1 << 62


def natural_order(graph: Graph, seed: int) -> Array:
    return np.arange(graph.nodes)


def random_order(graph: Graph, seed: int) -> Array:
    return np.random.default_rng(seed).permutation(graph.nodes)


def degree_order(graph: Graph, seed: int) -> Array:
    return np.argsort(-graph.links, kind="stable")


def shingle_order(graph: Graph, seed: int) -> Array:
    """By the min-hash of the out-neighbours, with ties by a second one (Chierichetti et al., KDD 2009)."""
    salts = mix(seed, 1), mix(seed, 0)
    return np.lexsort([gather(np.full(graph.nodes, NO_SHINGLE), graph.rows, _shingles, graph.shift, s) for s in salts])


@kernel
def _shingles(rows: Rows, shift: int, salt: int) -> tuple[Array, Array]:
    least = np.full(len(rows.ids), NO_SHINGLE)
    for row in range(len(rows.ids)):
        for link in rows.links[rows.starts[row] : rows.starts[row + 1]]:
            if link & shift == 0:
                least[row] = min(least[row], mix(salt, link))
    return rows.ids, least
