"""SlashBurn, Algorithm 1: hubs go to the front, spokes to the back, and the giant component goes round again.

The paper is Kang and Faloutsos, "Beyond 'Caveman Communities'", ICDM 2011. An iteration removes the nodes of the
highest degrees, which are the hubs. What is left falls into components, and all but the largest are the spokes. The one
array `order` is rearranged in place, and only the stretch of the giant component is still open. The `del` statements
keep the driver's memory to a few vectors by node.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from graphsumm_core.basics.progress import Tell
from graphsumm_core.compiled.arrays import Array, bucket_order, occurrences, offsets
from graphsumm_core.compiled.jit import helper
from graphsumm_core.features.blocks.peeling import peel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.rows import Rows
from graphsumm_core.graph.vectors import fetch_whole
from graphsumm_core.methods.components import connectivity_of_partitions

DRIVER_EDGE_BUDGET = 1_000_000
"""Once the giant component has no more edges than this (8 MB), the driver finishes alone, in `peeling.py`."""
ITERATIONS_PER_CHECKPOINT = 4


class SlashBurn(NamedTuple):
    order: Array
    iterations: int


def slashburn(graph: Graph, hubs: int, context: Context, driver_edges: int = DRIVER_EDGE_BUDGET) -> SlashBurn:
    """`order` holds the placed hubs, then the giant component from `front` to `back`, then the placed spokes."""
    state = context.checkpoint.load("slashburn") or {
        "order": np.arange(graph.nodes, dtype=np.int32),
        "degree": graph.links,
        "at": np.array([0, graph.nodes, 0]),
    }
    order, degree, (front, back, iterations) = state["order"], state.pop("degree"), state["at"].tolist()
    with context.progress.meter("slashburn") as tell:
        while back - front >= hubs:
            done = 1 - (back - front) / graph.nodes
            tell(done)
            # Only an iteration leaves a component that is sure to be connected.
            if iterations and driver_edges and degree[order[front:back]].sum() <= 2 * driver_edges:
                giant = order[front:back]
                peeled = peel(*_collected(graph, giant, degree), hubs, partial(_tell_rest, tell, done))
                giant[:] = giant[peeled.order]
                return SlashBurn(order, iterations + peeled.iterations)
            _put_hubs_first(order[front:back], degree, hubs)
            front, iterations, alive = front + hubs, iterations + 1, np.zeros(graph.nodes, bool)
            rest = order[front:back]
            alive[rest] = True
            del degree
            component, degree = connectivity_of_partitions(graph, alive)
            back = front + _put_spokes_last(rest, component, degree)
            del component
            if iterations % ITERATIONS_PER_CHECKPOINT == 0:
                saves = iterations // ITERATIONS_PER_CHECKPOINT
                context.checkpoint.save(
                    "slashburn", done=saves, order=order, degree=degree, at=[front, back, iterations]
                )
    order[front:back] = _highest_first(order[front:back], degree)
    return SlashBurn(order, iterations)


def _tell_rest(tell: Tell, done: float, share_of_rest: float) -> None:
    tell(done + (1 - done) * share_of_rest)


def _highest_first(items: Array, value: Array) -> Array:
    """A stable sort, in linear time and narrow arrays."""
    lack = value[items]
    highest = int(lack.max(initial=0))
    np.subtract(highest, lack, out=lack)
    order, _ = bucket_order(lack, highest + 1)
    del lack, _
    return items[order]


def _put_hubs_first(nodes: Array, degree: Array, hubs: int) -> None:
    """`nodes` is sorted, and those that are no hubs stay so."""
    degrees = degree[nodes]
    least = np.partition(degrees, -hubs)[-hubs]
    is_hub = degrees > least
    is_hub[np.flatnonzero(degrees == least)[: hubs - is_hub.sum()]] = True
    nodes[:hubs], nodes[hubs:] = _highest_first(nodes[is_hub], degree), nodes[~is_hub]


def _put_spokes_last(nodes: Array, component: Array, degree: Array) -> int:
    """Order the sorted nodes by component, largest first, and spokes by degree. Returns the size of the largest."""
    if len(nodes) == 0:
        return 0
    size = occurrences(component[nodes], len(component))
    in_giant, giant = component[nodes] == size.argmax(), int(size.max())
    nodes[:giant], nodes[giant:] = nodes[in_giant], nodes[~in_giant]
    spokes = nodes[giant:]
    roots = _highest_first(spokes[component[spokes] == spokes], size)
    size[roots] = np.cumsum(size[roots], dtype=np.int32) - size[roots]
    del roots, in_giant
    _deal_out(_highest_first(spokes, degree), component, size, spokes)
    return giant


@helper
def _deal_out(spokes: Array, component: Array, cursor: Array, placed: Array) -> None:
    for node in spokes:
        placed[cursor[component[node]]] = node
        cursor[component[node]] += 1


def _collected(graph: Graph, giant: Array, degree: Array) -> tuple[Array, Array]:
    """The starts and the neighbours of the giant's rows, with each node named by its place among the sorted `giant`."""
    alive, starts = np.zeros(graph.nodes, bool), offsets(degree[giant])
    alive[giant] = True
    (neighbors,) = fetch_whole(graph.rows, 4 * int(starts[-1]), _living_neighbors, alive, graph.shift)
    return starts, np.searchsorted(giant, neighbors).astype(np.int32)


def _living_neighbors(rows: Rows, alive: Array, shift: int) -> tuple[Array]:
    neighbors = rows.take(np.flatnonzero(alive[rows.ids])).links >> shift
    return (neighbors[alive[neighbors]],)
