"""Leave out of the search the components that grouping their twins has already brought down to one entry.

Such a component is a clique, or two groups of twins that link only to each other, as a star or a lone edge does. Flow
logs and entity resolution bring millions of them.

Twins have the same links, so a node that links to one of a group links to all of it. The numbers of links therefore
tell whether the groups at the two ends of any one edge link to anything else.
"""

from dataclasses import replace

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.rows import Rows
from graphsumm_core.methods.merging.grouping import directory_of, look_up

LEAST_SETTLED_SHARE = 0.05
"""Of the nodes. Fewer do not repay a second copy of the rows."""


def without_settled(graph: Graph, twins: Array, context: Context) -> Graph:
    """The same nodes, of which the settled ones have lost their links."""
    is_open = np.ones(graph.nodes, bool)
    for (settled,) in graph.rows.fetch(4 * graph.nodes, _settled, directory_of(twins), graph.links, graph.shift):
        is_open[settled] = False
    if is_open.sum() >= (1 - LEAST_SETTLED_SHARE) * graph.nodes:
        return graph
    return replace(graph, rows=context.hold(graph.rows.map(_open_rows, is_open)), links=graph.links * is_open)


def _settled(rows: Rows, directory: Array, links: Array, shift: int) -> tuple[Array]:
    node, neighbor = rows.ids, rows.links[rows.starts[:-1]] >> shift
    own, other = look_up(directory, node), look_up(directory, neighbor)
    own_size, other_size = -directory[own], -directory[other]
    is_clique = links[node] == (own_size - 1) << shift  # with direction, each pair has a link on both sides
    is_biclique = (links[node] == other_size) & (links[neighbor] == own_size)
    return (node[np.where(own == other, is_clique, is_biclique)],)


def _open_rows(rows: Rows, is_open: Array) -> Rows:
    return rows.take(np.flatnonzero(is_open[rows.ids]))
