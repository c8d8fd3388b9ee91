"""What a node's peers say about its links: how many of them have each link, and which links nearly all have.

A node's peers are its most alike nodes. A task has the rows of its nodes and of their peers, and adds the peers' rows
up in a tally. A peer's row that is far longer than the node's own is not added, but searched for the links in the
tally, so the work for each edge is bounded.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, high_half, low_half, packed, run_starts, seek, unpack
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import as_int, inlined, kernel
from graphsumm_core.graph.rows import Rows
from graphsumm_core.graph.table import column
from graphsumm_core.methods.merging.tally import Tally, add, clear, new_tally

LIKENESS_UNIT = 1 << 24
"""A Jaccard index of 1, in the whole numbers that a tally adds."""
OWN_LINK = 1 << 62
"""A count has the peers in its high half and their likeness in its low half. This bit marks the node's own link."""
MOST_LENGTH_RATIO = 16
"""A peer's row is searched, and not added, if it is more than this many times as long as the node's own."""
CIRCULAR_WEIGHT = 0.5
"""`Support` explains it."""
LEAST_PEERS = 5
LEAST_SHARE = 0.8
LEAST_LIKENESS = 0.25
"""A link is missing if so many peers, of this mean likeness, are asked, and this share of them have it."""


class Support(NamedTuple):
    """By link that a node has, or lacks.

    A peer is not asked if it is the link's far end, or if that link is all that it has in common with the node. In the
    second case, CIRCULAR_WEIGHT of its likeness still counts, since a set of links is less odd than one alone.
    """

    node: Array
    link: Array
    is_present: Array
    asked: Array
    having: Array
    asked_likeness: Array
    having_likeness: Array
    """The sums of the Jaccard indexes of the peers that were asked, and of those that have the link."""


class _Peers(NamedTuple):
    """Of one node."""

    ids: Array
    rows: Array
    likeness: Array
    common: Array
    """The links that each has in common with the node."""


def support_of(pairs: pa.Table, rows: Rows, shift: int) -> Support:
    """`pairs` has the peers of each node side by side, and `rows` the rows of all."""
    src, dst = column(pairs, "src"), column(pairs, "dst")
    starts = np.append(np.flatnonzero(run_starts(src)), len(src))
    links, local = compacted(rows.links)
    own_rows, likeness = rows.places_of(src[starts[:-1]]), np.ceil(column(pairs, "jaccard") * LIKENESS_UNIT)
    peers = _Peers(dst, rows.places_of(dst), likeness.astype(np.int64), column(pairs, "common"))
    tally = new_tally(len(links), OWN_LINK)
    node, link, counted, asked = _ask_all(rows._replace(links=local), links, own_rows, starts, peers, shift, tally)
    (asked, asked_likeness), (having, having_likeness) = unpack(asked), unpack(counted & ~OWN_LINK)
    likenesses = ((sums / LIKENESS_UNIT).astype(np.float32) for sums in (asked_likeness, having_likeness))
    return Support(node, link, counted >= OWN_LINK, asked.astype(np.int8), having.astype(np.int8), *likenesses)


@kernel
def _ask_all(
    rows: Rows, links: Array, own_rows: Array, starts: Array, all_peers: _Peers, shift: int, tally: Tally
) -> tuple[Array, Array, Array, Array]:
    """The rows hold places in `links`. Returns nodes, links, their counts, and the same counts of the peers asked."""
    found = [(0, 0, 0, 0) for _ in range(0)]  # an empty list whose type numba can tell
    for k, row in enumerate(own_rows):
        own = slice(starts[k], starts[k + 1])
        peers = _Peers(all_peers.ids[own], all_peers.rows[own], all_peers.likeness[own], all_peers.common[own])
        _add_up(rows, row, peers, tally)
        for place in tally.keys[: tally.used[0]]:
            counted, far_end = tally.counts[place], links[place] >> shift
            if counted < OWN_LINK and (high_half(counted) < LEAST_SHARE * LEAST_PEERS or far_end == rows.ids[row]):
                continue
            asked = _count_without(peers, far_end)
            if counted >= OWN_LINK:
                circular = _count_alike_only_by(rows, peers, place)
                counted, asked = counted - circular, asked - circular
            if counted >= OWN_LINK or _is_missing(counted, asked):
                found.append((as_int(rows.ids[row]), as_int(links[place]), counted, asked))
        clear(tally)
    nodes, found_links = np.empty(len(found), np.int32), np.empty(len(found), np.int32)
    counts, asked_counts = np.empty(len(found), np.int64), np.empty(len(found), np.int64)
    for k in range(len(found)):
        nodes[k], found_links[k], counts[k], asked_counts[k] = found[k]
    return nodes, found_links, counts, asked_counts


@inlined
def _add_up(rows: Rows, own_row: int, peers: _Peers, tally: Tally) -> None:
    for link in rows.links[rows.starts[own_row] : rows.starts[own_row + 1]]:
        add(tally, link, OWN_LINK)
    longest = MOST_LENGTH_RATIO * tally.used[0]
    for peer, row in enumerate(peers.rows):
        if rows.starts[row + 1] - rows.starts[row] <= longest:
            for link in rows.links[rows.starts[row] : rows.starts[row + 1]]:
                add(tally, link, packed(1, peers.likeness[peer]))
    for peer, row in enumerate(peers.rows):
        if rows.starts[row + 1] - rows.starts[row] > longest:
            for link in tally.keys[: tally.used[0]]:
                if _has(rows, row, link):
                    tally.counts[link] += packed(1, peers.likeness[peer])


@inlined
def _has(rows: Rows, row: int, link: int) -> bool:
    place = seek(rows.links, rows.starts[row], rows.starts[row + 1], link)
    return place < rows.starts[row + 1] and rows.links[place] == link


@inlined
def _count_alike_only_by(rows: Rows, peers: _Peers, link: int) -> int:
    """Such a peer vouches for the link only because the link made it a peer. Part of its likeness is taken back."""
    count = 0
    for peer, row in enumerate(peers.rows):
        if peers.common[peer] == 1 and _has(rows, row, link):
            count += packed(1, int(peers.likeness[peer] * (1 - CIRCULAR_WEIGHT)))
    return count


@inlined
def _count_without(peers: _Peers, node: int) -> int:
    count = 0
    for peer in range(len(peers.ids)):
        if peers.ids[peer] != node:
            count += packed(1, peers.likeness[peer])
    return count


@inlined
def _is_missing(having: int, asked: int) -> bool:
    peers = high_half(asked)
    are_alike = low_half(asked) >= LEAST_LIKENESS * LIKENESS_UNIT * peers
    return peers >= LEAST_PEERS and are_alike and high_half(having) >= LEAST_SHARE * peers
