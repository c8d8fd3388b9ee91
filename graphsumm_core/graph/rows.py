"""One partition of adjacency rows, in the compressed sparse row (CSR) layout.

A row lists a node's links, without its self-loop. In an undirected graph a link is the neighbour's id. In a directed
one it is `id << 1` for an out-neighbour and `id << 1 | 1` for an in-neighbour, so that a row tells all about its node.
`shift` is 1 when directed and 0 when not: the neighbour is `link >> shift`, and the side is `link & shift`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, by_bucket, high_half, joined, low_half, offsets, pack
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import as_int, inlined, kernel


class Edges(NamedTuple):
    src: Array
    dst: Array

    def take(self, index: Array) -> "Edges":
        return Edges(self.src[index], self.dst[index])

    def keys(self, directed: bool) -> Array:
        """One integer for each edge, the same for both spellings of an undirected one."""
        return pack(*self) if directed else pack(np.minimum(*self), np.maximum(*self))

    def both_ways(self) -> "Edges":
        return concatenate_edges([self, Edges(self.dst, self.src).take(self.src != self.dst)])


class WeightedEdges(NamedTuple):
    src: Array
    dst: Array
    weight: Array
    """int64 or float64."""

    @property
    def ends(self) -> Edges:
        return Edges(self.src, self.dst)

    def take(self, index: Array) -> "WeightedEdges":
        return WeightedEdges(self.src[index], self.dst[index], self.weight[index])

    def both_ways(self) -> "WeightedEdges":
        back = WeightedEdges(self.dst, self.src, self.weight).take(self.src != self.dst)
        return WeightedEdges(*map(np.concatenate, zip(self, back, strict=True)))


def concatenate_edges(pieces: list[Edges]) -> Edges:
    return Edges(joined((p.src for p in pieces), np.int32), joined((p.dst for p in pieces), np.int32))


class Rows(NamedTuple):
    ids: Array
    """By row, its node."""
    starts: Array
    """The links of row k are `links[starts[k] : starts[k + 1]]`."""
    links: Array
    multiplicities: Array
    """When the rows are those of supernodes, the number of edges behind each link. Empty when each link is one edge.

    They have 32 bits, unless a partition's add up to more. Only `communities` turns the user's weights into these."""

    @property
    def lengths(self) -> Array:
        return np.diff(self.starts)

    def take(self, index: Array) -> "Rows":
        starts = offsets(self.lengths[index])
        links = _take_rows(self.links, self.starts, index, starts)
        multiplicities = self.multiplicities
        if len(multiplicities):
            multiplicities = _take_rows(multiplicities, self.starts, index, starts)
        return Rows(self.ids[index], starts, links, multiplicities)

    def keeping(self, is_kept: Array) -> "Rows":
        """Only the marked links, of rows without multiplicities. A row that loses all its links is left out."""
        lengths = np.add.reduceat(is_kept, self.starts[:-1], dtype=np.int64)
        return Rows(self.ids[lengths > 0], offsets(lengths[lengths > 0]), self.links[is_kept], self.multiplicities)

    def places_of(self, nodes: Array) -> Array:
        """The row of each node, or -1 if it has none here."""
        ids, local = compacted(np.concatenate([self.ids, nodes]))
        row = np.full(len(ids), -1, np.int32)
        row[local[: len(self.ids)]] = np.arange(len(self.ids), dtype=np.int32)
        return row[local[len(self.ids) :]]

    def entries(self) -> Edges:
        """(node, link) for every link."""
        return Edges(np.repeat(self.ids, self.lengths), self.links)

    def edges(self, shift: int) -> Edges:
        """The edges that this partition answers for. Over all partitions, each edge comes once."""
        node, link = self.entries()
        return Edges(node, link >> shift).take((link & 1) == 0 if shift else node < link)


@kernel
def _take_rows(values: Array, starts: Array, index: Array, new_starts: Array) -> Array:
    taken = np.empty(new_starts[-1], values.dtype)
    for new, old in enumerate(index):
        for k in range(starts[old + 1] - starts[old]):
            taken[new_starts[new] + k] = values[starts[old] + k]
    return taken


@kernel
def renamed(links: Array, name: Array, shift: int) -> Array:
    """The same links, to `name[neighbour]`."""
    new = np.empty(len(links), np.int32)
    for k, link in enumerate(links):
        new[k] = name[link >> shift] << shift | link & shift
    return new


@kernel
def rows_from_keys(keys: Array) -> Rows:
    """Rows from sorted (node, link) pairs, packed as `pack` does. A repeated pair counts once."""
    count = 0
    for k in range(len(keys)):
        count += k == 0 or high_half(keys[k]) != high_half(keys[k - 1])
    ids, starts, links = np.empty(count, np.int32), np.empty(count + 1, np.int64), np.empty(len(keys), np.int32)
    row = used = 0
    for k, key in enumerate(keys):
        if k == 0 or high_half(key) != high_half(keys[k - 1]):
            ids[row], starts[row] = high_half(key), used
            row += 1
        links[used] = low_half(key)
        used += k == 0 or key != keys[k - 1]
    starts[count] = used
    return Rows(ids, starts, links[:used], np.empty(0, np.int32))


def split_rows(rows: Rows, home: Array, count: int) -> Iterator[tuple[int, Rows]]:
    for destination, index in by_bucket(home[rows.ids], count):
        yield destination, rows.take(index)


def join_rows(pieces: list[Rows]) -> Rows:
    """All the rows by id, whatever order the pieces came in."""
    pieces = sorted(pieces, key=lambda piece: piece.ids[:1].tolist())
    rows = Rows(
        joined((piece.ids for piece in pieces), np.int32),
        offsets(joined((piece.lengths for piece in pieces), np.int64)),
        joined((piece.links for piece in pieces), np.int32),
        np.concatenate([np.empty(0, np.int32), *(piece.multiplicities for piece in pieces)]),
    )
    if np.all(rows.ids[1:] >= rows.ids[:-1]):
        return rows
    return rows.take(np.argsort(rows.ids, kind="stable").astype(np.int32))


@inlined
def multiplicity(rows: Rows, link: int) -> int:
    """The number of edges behind the link at this place of `rows.links`."""
    return as_int(rows.multiplicities[link]) if len(rows.multiplicities) else 1
