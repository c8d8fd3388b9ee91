"""From numbered edges to a Graph: repeats, self-loops, direction and partitions.

Each edge is sent to the partitions of both its ends, as a packed (node, link) key. Sorting a partition's keys gives its
rows, and puts repeats side by side. At first every link has its side, as in a directed graph (see `rows.py`), so an
edge and its reverse are neighbours in a row. That tells whether the graph is directed. The final rows then drop the
self-loops, and in an undirected graph the sides.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.basics.progress import Progress
from graphsumm_core.compiled.arrays import Array, balanced_ranges, cuts_of, joined, occurrences, offsets, packed
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import as_int, kernel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.numbering import Numbered
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, Rows, rows_from_keys
from graphsumm_core.graph.vectors import Sparse, fetch_whole, fold, gather
from graphsumm_core.graph.weights import weigh

MOST_EDGES_PER_PARTITION = 4_000_000
FEWEST_EDGES_PER_PARTITION = 400_000
PARTITIONS_ALWAYS_GRANTED = 64
FEW_PARTITIONS = 4
"""With up to this many, most nodes that belong together meet anyway, so no work is spent on bringing them together."""


class Reverses(NamedTuple):
    """What a graph's edges show of its direction. Self-loops do not count."""

    edges: int
    one_way: int
    """Those without their reverse."""
    have_unequal_weights: bool = False
    """Whether every edge has its reverse, and some weigh more one way than the other."""


Direction = Callable[[Reverses], tuple[bool, str]]
"""Says whether a graph is directed, and why."""


def given_direction(directed: bool, reason: str = "as given") -> Direction:
    return lambda _: (directed, reason)


class Size(NamedTuple):
    nodes: int
    edges: int
    """Rows of the input, repeats included."""
    partitions: int


def partition_count(edges: int, cores: int) -> int:
    """Enough to bound a task's memory and fill the cores, but not so many that they cost compactness."""
    for_memory = math.ceil(edges / MOST_EDGES_PER_PARTITION)
    if for_memory > cores:
        return math.ceil(for_memory / cores) * cores
    return max(1, min(cores, edges // FEWEST_EDGES_PER_PARTITION))


def most_partitions(nodes: int, edges: int) -> int:
    """Each partition sends a piece to every other. With more pieces than nodes and edges, most would carry nothing."""
    return max(math.isqrt(nodes + edges), PARTITIONS_ALWAYS_GRANTED)


def granted_partitions(requested: int | None, nodes: int, edges: int, cores: int, progress: Progress) -> int:
    most = most_partitions(nodes, edges)
    if requested and requested > most:
        progress.note(f"`partitions={requested}` is more than a graph of this size can use, so it gets {most:,}.")
    return min(requested, most) if requested else partition_count(edges, cores)


def build_graph(
    numbered: Numbered, size: Size, direction: Direction, weight_kind: str | None = None, may_be_mirrored: bool = True
) -> Graph:
    labels, (_, lines, partitions) = numbered.labels, size
    home, weights, origin = balanced_ranges(numbered.mentions + 1, partitions), None, dict[str, Any]()
    split = partial(_split_entries, home=home, count=partitions)
    with numbered.edges.regroup(split, _join_entries, partitions).kept() as two_sided:
        looped, counts = fetch_whole(two_sided, 4 * labels.count, _count_edges)
        distinct, one_way = counts.reshape(-1, 2).sum(axis=0).tolist()
        reverses = Reverses(distinct - len(looped), one_way)
        directed, reason = direction(reverses)
        if numbered.weighted and weight_kind:
            weights, ways = weigh(numbered.weighted, home, partitions, directed, weight_kind, may_be_mirrored)
            if ways.unequal and not one_way:
                directed, reason = direction(reverses._replace(have_unequal_weights=True))
            if ways.unequal and directed:
                weights.edges.release()
                weights, ways = weigh(numbered.weighted, home, partitions, directed, weight_kind)
            origin = {"unequal_pairs": ways.unequal, "mirrored": ways.is_mirrored and may_be_mirrored}
            if ways.equal and not origin["mirrored"]:
                origin["added_equal_pairs"] = ways.equal
        rows = two_sided.map(final_rows, directed).keep()
        links = gather(np.zeros(labels.count, np.int32), rows, lambda rows: (rows.ids, rows.lengths.astype(np.int32)))
    loops = np.zeros(labels.count, bool)
    loops[looped] = True
    origin |= {"rows": lines, "repeated_edges": lines - distinct, "direction_reason": reason}
    return Graph(rows, cuts_of(home, partitions), directed, labels, links, loops, origin, weights)


def mentions_in(edges: Parts[Any], nodes: int) -> Array:
    """By node, the edges that name it."""
    return fold(edges.map(_mentions), nodes)


def _mentions(edges: Edges) -> Sparse:
    ids, local = compacted(np.concatenate(edges[:2]))
    return ids, occurrences(local, len(ids))


def _split_entries(edges: Edges, home: Array, count: int) -> Iterator[tuple[int, Array]]:
    keys, starts = _entries_by_home(edges, home, count)
    for destination in np.flatnonzero(np.diff(starts)):
        yield int(destination), keys[starts[destination] : starts[destination + 1]]


@kernel
def _entries_by_home(edges: Edges, home: Array, count: int) -> tuple[Array, Array]:
    """Both ends' (node, link) keys, in the order of their partitions, and where each partition starts.

    It is a counting sort, as in `bucket_order`.
    """
    keys, starts = np.empty(2 * len(edges.src), np.int64), np.zeros(count + 2, np.int64)
    for ends in edges:
        for node in ends:
            starts[home[node] + 2] += 1
    for partition in range(count):
        starts[partition + 2] += starts[partition + 1]
    for k in range(len(edges.src)):
        for side in range(2):
            node, other = as_int(edges[side][k]), edges[1 - side][k]
            keys[starts[home[node] + 1]] = packed(node, (other << 1) | side)
            starts[home[node] + 1] += 1
    return keys, starts[:-1]


def _join_entries(pieces: list[Array]) -> Rows:
    keys = joined(pieces, np.int64)
    keys.sort()
    return rows_from_keys(keys)


@kernel
def _count_edges(rows: Rows) -> tuple[Array, Array]:
    """The nodes with a self-loop; then the number of distinct edges, and of those without their reverse."""
    looped, distinct, one_way = np.zeros(len(rows.ids), np.bool_), 0, 0
    for row, node in enumerate(rows.ids):
        end = rows.starts[row + 1]
        for k in range(rows.starts[row], end):
            is_outgoing = rows.links[k] & 1 == 0
            if is_outgoing:
                distinct += 1
                looped[row] |= rows.links[k] >> 1 == node
                reverse = rows.links[k] | 1
                one_way += k + 1 == end or rows.links[k + 1] != reverse
    return rows.ids[looped], np.array([distinct, one_way])


def final_rows(rows: Rows, directed: bool) -> Rows:
    """From rows whose links have sides: without self-loops, and unless `directed`, without the sides."""
    lengths, links = _without_loops(rows, directed)
    return Rows(rows.ids[lengths > 0], offsets(lengths[lengths > 0]), links, rows.multiplicities)


@kernel
def _without_loops(rows: Rows, directed: bool) -> tuple[Array, Array]:
    lengths, links, used = np.zeros(len(rows.ids), np.int64), np.empty(len(rows.links), np.int32), 0
    for row, node in enumerate(rows.ids):
        for k in range(rows.starts[row], rows.starts[row + 1]):
            link = rows.links[k] if directed else rows.links[k] >> 1
            if rows.links[k] >> 1 != node and (lengths[row] == 0 or links[used - 1] != link):
                links[used] = link
                lengths[row] += 1
                used += 1
    return lengths, links[:used].copy()
