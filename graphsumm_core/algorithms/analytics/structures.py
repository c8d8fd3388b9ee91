"""Cliques, bipartite cores and stars, put together from the superedges that save most.

Noise and overlap cut a structure into several supernodes, so each is grown back over the superedges around it. A
superedge's saving counts for one structure only, so that the savings add up.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from graphsumm_core.algorithms.analytics.bundles import Bundles, best_bundles
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.rounds import Parts

CLIQUE, CORE, STAR = "clique", "core", "star"
SUPEREDGES_SEEN = 30_000
OUT, IN = 0, 1
Pair = tuple[int, int]


class Shape(NamedTuple):
    kind: str
    sources: list[int]
    """Supernodes."""
    targets: list[int]
    """Empty for a clique."""
    edges: int
    pairs: int
    saved: int


def find_shapes(bundles: Parts[Bundles], size: Array, directed: bool) -> list[Shape]:
    """Those that save most come first."""
    cover = _Cover(best_bundles(bundles, SUPEREDGES_SEEN, _interest), size, directed)
    return sorted(cover.shapes(), key=lambda shape: -shape.saved)


def _interest(bundles: Bundles) -> Array:
    """The edge inside a supernode of two saves nothing, but lets it join a clique."""
    return 2 * bundles.saved + (bundles.src == bundles.dst)


class _Cover:
    def __init__(self, superedges: Bundles, size: Array, directed: bool) -> None:
        self._size, self._directed = size, directed
        ends = list(zip(superedges.src.tolist(), superedges.dst.tolist(), strict=True))
        self._edges, self._pairs, self._unclaimed = (
            dict(zip(ends, values.tolist(), strict=True))
            for values in (superedges.edges, superedges.pairs, superedges.saved)
        )
        self._near: dict[tuple[int, int], set[int]] = defaultdict(set)
        """By supernode and side. An undirected graph has only OUT."""
        for a, b in ends:
            if a != b:
                self._near[a, OUT].add(b)
                self._near[b, IN if directed else OUT].add(a)

    def shapes(self) -> Iterator[Shape]:
        for a, b in list(self._unclaimed):
            if a == b and (a, a) in self._unclaimed and self._size[a] > 2:
                yield self._clique_around(a)
        heap = [(-self._worth(*anchor), *anchor) for anchor in list(self._near)]
        heapq.heapify(heap)
        while heap:
            promised, anchor, side = heapq.heappop(heap)
            worth = self._worth(anchor, side)
            if worth and worth == -promised:
                yield self._core_around(anchor, side)
            elif worth:
                heapq.heappush(heap, (-worth, anchor, side))

    def _pair(self, a: int, b: int, side: int = OUT) -> Pair:
        return (b, a) if (side == IN if self._directed else b < a) else (a, b)

    def _worth(self, anchor: int, side: int) -> int:
        return sum(self._unclaimed.get(self._pair(anchor, other, side), 0) for other in self._near[anchor, side])

    def _mutual(self, supernode: int) -> set[int]:
        return self._near[supernode, OUT] & self._near[supernode, IN if self._directed else OUT]

    def _clique_around(self, first: int) -> Shape:
        """Single nodes have no superedge between them, so only one of those can join."""
        members, fitting = [first], self._mutual(first)
        for other in sorted(fitting, key=lambda other: (-self._size[other], other)):
            if other in fitting and (self._size[other] == 1 or (other, other) in self._edges):
                members.append(other)
                fitting = fitting & self._mutual(other)
        pairs = product(members, members) if self._directed else combinations_with_replacement(sorted(members), 2)
        return self._claimed(CLIQUE, members, [], list(pairs))

    def _core_around(self, anchor: int, side: int) -> Shape:
        """All that the anchor still links to, and all the others that link to the same."""
        far = sorted(other for other in self._near[anchor, side] if self._pair(anchor, other, side) in self._unclaimed)
        back = IN if self._directed and side == OUT else OUT
        alike = set.intersection(*sorted((self._near[other, back] for other in far), key=len))
        near = sorted(one for one in alike if all(self._pair(one, other, side) in self._unclaimed for other in far))
        sources, targets = (far, near) if side == IN else (near, far)
        if not self._directed and self._nodes(targets) < self._nodes(sources):
            sources, targets = targets, sources
        kind = STAR if 1 in (self._nodes(sources), self._nodes(targets)) else CORE
        return self._claimed(kind, sources, targets, [self._pair(a, b) for a, b in product(sources, targets)])

    def _nodes(self, supernodes: list[int]) -> int:
        return int(self._size[supernodes].sum())

    def _claimed(self, kind: str, sources: list[int], targets: list[int], pairs: list[Pair]) -> Shape:
        nodes = self._nodes(sources)
        possible = nodes * self._nodes(targets) if targets else nodes * (nodes - 1) // (1 if self._directed else 2)
        edges, saved = sum(self._edges.get(pair, 0) for pair in pairs), sum(self._unclaimed.pop(p, 0) for p in pairs)
        return Shape(kind, sources, targets, edges, possible, saved)
