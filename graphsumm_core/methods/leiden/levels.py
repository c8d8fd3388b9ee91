"""The graphs that the search for communities works on.

The first level is the graph itself, without direction and self-loops. Each later level has a node for each connected
cluster of the level below. Its rows count the edges behind each link, and a link from a node to itself counts the ends
of the edges inside that cluster. So a row's sum is its node's strength on every level.

A weight counts as a number of parallel edges, in a unit so small that rounding does not matter. Sums are then whole
numbers, which come out the same in any order.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from graphsumm_core.basics.errors import InputError
from graphsumm_core.compiled.arrays import Array, balanced_ranges, by_bucket, pack, ranges_along
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.graph.build import final_rows
from graphsumm_core.graph.counts import Counts, sums_by_key, united
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Rows, WeightedEdges, multiplicity, rows_from_keys, split_rows
from graphsumm_core.graph.vectors import Sparse, fold, gather
from graphsumm_core.methods.merging.grouping import contract, join_contracted, members_of
from graphsumm_core.methods.merging.placement import LIGHT_TASK_LOAD

UNITS_IN_ALL_WEIGHTS = 2.0**52


class Level(NamedTuple):
    rows: Parts[Rows]
    """They are kept, and whoever made the level releases them. A node that links to no other node has no row."""
    partitions: int
    strength: Array
    """By node, the sum of its row."""


def first_level(graph: Graph) -> Level:
    """In a directed graph, two nodes that link to each other have one edge, which has both of the weights."""
    if graph.weights is None:
        rows = graph.rows.map(final_rows, False) if graph.directed else graph.rows.map(lambda rows: rows)
    elif graph.weights.has_negatives:
        raise InputError("Modularity cannot follow a negative weight. `weights=False` leaves the weights out.")
    else:
        home = balanced_ranges(graph.links, graph.partitions)
        all_weights = math.fsum(graph.weights.edges.collect(_weight_of_links))
        split = partial(_split_weighted, all_weights=all_weights, home=home, count=graph.partitions)
        rows = graph.weights.edges.regroup(split, _weighted_rows, graph.partitions)
    return level_of(rows, graph.partitions, graph.nodes)


def level_of(rows: Parts[Rows], partitions: int, nodes: int) -> Level:
    kept = rows.keep()
    return Level(kept, partitions, gather(np.zeros(nodes, np.float32), kept, _strengths))


def _weight_of_links(edges: WeightedEdges) -> float:
    return float(edges.weight[edges.src != edges.dst].sum(dtype=float))


def _split_weighted(edges: WeightedEdges, all_weights: float, home: Array, count: int) -> Iterator[tuple[int, Counts]]:
    src, dst, weight = edges.take((edges.src != edges.dst) & (edges.weight > 0)).both_ways()
    keys, units = pack(src, dst), np.ceil(weight / all_weights * UNITS_IN_ALL_WEIGHTS).astype(np.int64).clip(min=1)
    return ((destination, (keys[index], units[index])) for destination, index in by_bucket(home[src], count))


def _weighted_rows(pieces: list[Counts]) -> Rows:
    keys, units = sums_by_key(*united(pieces, np.int64))
    return rows_from_keys(keys)._replace(multiplicities=units)


def _strengths(rows: Rows) -> Sparse:
    if len(rows.multiplicities) == 0:
        return rows.ids, rows.lengths.astype(np.float32)
    return rows.ids, np.add.reduceat(rows.multiplicities, rows.starts[:-1], dtype=np.int64).astype(np.float32)


def next_level(level: Level, cluster: Array, community: Array, links_per_task: int) -> Level:
    """`cluster` gives each node its node on the next level, and `community` is by those.

    The members of a community lie side by side in as few partitions as the remaining links need.
    """
    with level.rows.map(contract, cluster, 0).kept() as pieces:
        load = fold(pieces.map(lambda rows: (rows.ids, rows.lengths.astype(np.int32))), len(community))
        partitions = math.ceil(load.sum() / max(links_per_task, LIGHT_TASK_LOAD))
        partitions = min(max(partitions, 1), level.partitions)
        home = ranges_along(members_of(community).nodes, load, partitions)
        rows = pieces.regroup(partial(split_rows, home=home, count=partitions), join_contracted, partitions)
        return level_of(rows.map(_without_islands), partitions, len(community))


def _without_islands(rows: Rows) -> Rows:
    """A node that links only to itself is a finished community."""
    is_island = (rows.lengths == 1) & (rows.links[rows.starts[:-1]] == rows.ids)
    return rows.take(np.flatnonzero(~is_island).astype(np.int32)) if is_island.any() else rows


@kernel
def community_strengths(community: Array, strength: Array) -> Array:
    sums = np.zeros(len(community), np.float64)
    for node, name in enumerate(community):
        sums[name] += strength[node]
    return sums


def modularity(level: Level, community: Array, resolution: float) -> float:
    """The share of the edges that lie inside a community, less `resolution` times the share that chance would give."""
    strengths = community_strengths(community, level.strength)
    all_ends = strengths.sum()
    if all_ends == 0:
        return 0.0
    inside = sum(level.rows.collect(_ends_inside, community))
    return float(inside / all_ends - resolution * np.square(strengths, out=strengths).sum() / all_ends**2)


@kernel
def _ends_inside(rows: Rows, community: Array) -> int:
    ends = 0
    for row, node in enumerate(rows.ids):
        for k in range(rows.starts[row], rows.starts[row + 1]):
            if community[rows.links[k]] == community[node]:
                ends += multiplicity(rows, k)
    return ends
