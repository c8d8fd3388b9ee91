"""The adjacency matrix on the driver, for the two orders that cannot do without it."""

from typing import Any

import numpy as np

from graphsumm_core.basics.errors import InputError
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rows import Edges, Rows
from graphsumm_core.graph.vectors import fetch_whole

MOST_EDGES = 10_000_000
MOST_NODES = 1_000_000


def adjacency_matrix(graph: Graph, order_name: str) -> Any:
    """Without self-loops, and symmetric if the graph is undirected."""
    from scipy.sparse import csr_array

    if graph.edges > MOST_EDGES or graph.nodes > MOST_NODES:
        raise InputError(
            f"`order={order_name!r}` runs on one machine, for up to {MOST_NODES:,} nodes and {MOST_EDGES:,} edges. "
            f"This graph has {graph.nodes:,} and {graph.edges:,}. Try `order='best'`."
        )
    edges = Edges(*fetch_whole(graph.rows, 8 * graph.edges, Rows.edges, graph.shift))
    edges = edges if graph.directed else edges.both_ways()
    matrix = csr_array((np.ones(len(edges.src)), tuple(edges)), shape=(graph.nodes, graph.nodes))
    matrix.sort_indices()
    return matrix
