"""Group at once the nodes that have nothing worth sharing but hubs, such as clients of the same few servers.

The search would merge the hubs first, since any two share many neighbours, and could then never sort those neighbours
by the hubs that they have. It would also spend most of its time on them.

Call a link plain if neither of its ends is a hub. A supernode that is built around one plain neighbour saves less than
that neighbour's number of plain links, and needs superedges of its own to the hubs. So a node is a satellite if neither
it nor a plain neighbour has more plain links than one above its links to hubs. Satellites are grouped as twins would be
if they had no plain links. The search may still move them.

Two things would make plain links worth sharing after all, and a graph that has much of either is left to the search.
Nodes on a cycle of three or four plain links share more than one of them. And if nodes with a plain neighbour in common
tend to have the same hubs too, those hubs can merge, so that one superedge serves for all.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, by_bucket, joined, pack, run_starts
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, Rows, concatenate_edges
from graphsumm_core.graph.vectors import Sparse, gather
from graphsumm_core.methods.merging.grouping import singletons
from graphsumm_core.methods.merging.twins import group_twins

HUB_LINKS = 8192
"""A node with more links than this is a hub."""
MOST_PLAIN_LINKS = 8
"""Of a satellite and of its plain neighbours. It bounds the paths that are listed for each."""
LEAST_SATELLITE_SHARE = 0.5
"""Of the nodes, with twins counted as one."""
MOST_CYCLES_PER_SATELLITE = 0.01
MOST_ALIKE_SHARE = 0.15
"""Of the pairs of satellites with a plain neighbour in common. At this share, a satellite would lack about one of the
merged hubs, and that correction costs what sharing the neighbour saves."""


class ShortPaths(NamedTuple):
    """The ends of the paths of one plain link, and of two."""

    direct: Edges
    indirect: Edges


def with_satellites_grouped(graph: Graph, twins: Array) -> Array:
    """Twins stay together, since either all of them are satellites or none is."""
    is_hub, fewest = graph.links > HUB_LINKS, LEAST_SATELLITE_SHARE * graph.nodes
    if graph.links[is_hub].sum() <= fewest:
        return twins
    plain_links = gather(np.zeros(graph.nodes, np.int8), graph.rows, _plain_links, is_hub, graph.shift)
    is_satellite = gather(np.zeros(graph.nodes, bool), graph.rows, _has_few_plain_links, plain_links, graph.shift)
    is_satellite &= ~is_hub
    if np.count_nonzero(is_satellite & (twins == singletons(graph.nodes))) <= fewest:
        return twins
    by_hubs = group_twins(replace(graph, rows=graph.rows.map(_links_to_hubs, is_satellite, is_hub, graph.shift)))
    paths = graph.rows.map(_short_paths, plain_links, graph.shift)
    alike, pairs = np.sum(paths.collect(_count_alike, is_satellite, by_hubs), axis=0)
    if alike > MOST_ALIKE_SHARE * pairs:
        return twins
    if _count_cycles(paths, is_satellite, graph.partitions) > MOST_CYCLES_PER_SATELLITE * is_satellite.sum():
        return twins
    return np.where(is_satellite, by_hubs, twins)


def _plain_links(rows: Rows, is_hub: Array, shift: int) -> Sparse:
    """Counted up to one above the most. A hub has 0, so a link is plain where both ends have more."""
    counts = np.add.reduceat(~is_hub[rows.links >> shift], rows.starts[:-1], dtype=np.int64) * ~is_hub[rows.ids]
    return rows.ids, np.minimum(counts, MOST_PLAIN_LINKS + 1).astype(np.int8)


def _has_few_plain_links(rows: Rows, plain_links: Array, shift: int) -> Sparse:
    own = plain_links[rows.ids]
    most_around = np.maximum(own, np.maximum.reduceat(plain_links[rows.links >> shift], rows.starts[:-1]))
    to_hubs = rows.lengths - own
    return rows.ids, (to_hubs > 0) & (most_around <= np.minimum(to_hubs + 1, MOST_PLAIN_LINKS))


def _links_to_hubs(rows: Rows, is_satellite: Array, is_hub: Array, shift: int) -> Rows:
    satellites = rows.take(np.flatnonzero(is_satellite[rows.ids]))
    return satellites.keeping(is_hub[satellites.links >> shift])


def _short_paths(rows: Rows, plain_links: Array, shift: int) -> ShortPaths:
    """Those through a node with few plain links, which all of a satellite's neighbours are."""
    own = plain_links[rows.ids]
    node, link = rows.take(np.flatnonzero((own > 0) & (own <= MOST_PLAIN_LINKS))).entries()
    plain = Edges(node, link >> shift).take(plain_links[link >> shift] > 0)
    plain = plain.take(run_starts(pack(*plain)))  # an edge and its reverse are no cycle
    indirect = []
    for gap in range(1, MOST_PLAIN_LINKS):
        is_same_row = plain.src[gap:] == plain.src[:-gap]
        indirect.append(Edges(plain.dst[gap:], plain.dst[:-gap]).take(is_same_row))
    return ShortPaths(plain.take(plain.src < plain.dst), concatenate_edges(indirect))


def _count_alike(paths: ShortPaths, is_satellite: Array, by_hubs: Array) -> tuple[int, int]:
    """The pairs of satellites with a plain neighbour in common: those that have the same hubs, and all."""
    a, b = paths.indirect.take(is_satellite[paths.indirect.src] & is_satellite[paths.indirect.dst])
    return int(np.count_nonzero(by_hubs[a] == by_hubs[b])), len(a)


def _count_cycles(paths: Parts[ShortPaths], is_satellite: Array, partitions: int) -> int:
    """Two short paths with the same ends make a cycle. It counts once for each such pair of ends with a satellite."""
    by_ends = paths.regroup(partial(_split_by_ends, is_satellite=is_satellite, count=partitions), _repeats, partitions)
    return sum(by_ends.collect(int))


def _split_by_ends(paths: ShortPaths, is_satellite: Array, count: int) -> Iterator[tuple[int, Array]]:
    ends = concatenate_edges(list(paths))
    keys = ends.take(is_satellite[ends.src] | is_satellite[ends.dst]).keys(directed=False)
    return ((destination, keys[index]) for destination, index in by_bucket(keys % count, count))


def _repeats(pieces: list[Array]) -> int:
    return int(np.count_nonzero(~run_starts(np.sort(joined(pieces, np.int64)))))
