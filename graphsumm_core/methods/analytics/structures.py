"""Cliques, bipartite cores and stars, put together from the superedges that save most.

Noise and overlap cut a structure into several supernodes, so each is grown back over the superedges around it. A
superedge's saving counts for one structure only, so that the savings add up.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.methods.analytics.bundles import Bundles, Ties, best_bundles
from graphsumm_core.methods.analytics.selections import Selection, selected_sums

CLIQUE, CORE, STAR = KINDS = "clique", "core", "star"
SUPEREDGES_SEEN = 30_000
LEAST_COVER = 0.8
"""A supernode joins a core if its superedges reach this share of the nodes that they should."""
CLIQUE_SEEDS = 500
LEAST_RELATIVE_DENSITY = 0.75
"""A supernode joins a clique if most of its possible edges there exist, and at this share of the clique's density."""
OUT, IN = 0, 1


class Pattern(NamedTuple):
    kind: str
    sources: list[int]
    """Supernodes."""
    targets: list[int]
    """The same, in a clique."""
    saved: int
    pairs: int
    edges: int = 0


def find_patterns(bundles: Parts[Bundles], size: Array, directed: bool, most: int) -> tuple[list[Pattern], int]:
    """The `most` of each kind that save most, and what all the patterns save."""
    superedges, heaviest = (best_bundles(bundles, SUPEREDGES_SEEN, attrgetter(score)) for score in ("saved", "edges"))
    cover = _Cover(superedges, size, directed)
    patterns = [*cover.cliques(Ties(superedges, heaviest)), *cover.cores_and_stars()]
    patterns.sort(key=lambda pattern: -pattern.saved)
    best = [pattern for kind in KINDS for pattern in [pattern for pattern in patterns if pattern.kind == kind][:most]]
    selections = [Selection(np.array(pattern.sources), np.array(pattern.targets), not directed) for pattern in best]
    edges = selected_sums(bundles.map(Bundles.counts), selections, np.int64)
    counted = [pattern._replace(edges=count) for pattern, count in zip(best, edges, strict=True)]
    return counted, sum(pattern.saved for pattern in patterns)


class _Cover:
    def __init__(self, superedges: Bundles, size: Array, directed: bool) -> None:
        self._size, self._directed = size, directed
        self._inside: dict[int, int] = {}
        self._unclaimed: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        """By supernode and side, what the superedge to each other one saves. An undirected graph has only OUT."""
        for a, b, saved in zip(
            superedges.src.tolist(), superedges.dst.tolist(), superedges.saved.tolist(), strict=True
        ):
            if a == b:
                self._inside[a] = saved
            else:
                self._unclaimed[a, OUT][b] = self._unclaimed[b, self._back(OUT)][a] = saved

    def cliques(self, ties: Ties) -> Iterator[Pattern]:
        for first in list(self._inside)[:CLIQUE_SEEDS]:
            if first in self._inside and self._size[first] > 2:
                members = self._clique_around(first, ties)
                yield self._claimed(CLIQUE, members, members)

    def cores_and_stars(self) -> Iterator[Pattern]:
        heap = [(-sum(near.values()), *anchor) for anchor, near in self._unclaimed.items()]
        heapq.heapify(heap)
        while heap:
            promised, anchor, side = heapq.heappop(heap)
            worth = sum(self._unclaimed[anchor, side].values())
            if worth and worth == -promised:
                yield self._core_around(anchor, side)
            elif worth:
                heapq.heappush(heap, (-worth, anchor, side))

    def _back(self, side: int) -> int:
        return IN if self._directed and side == OUT else OUT

    def _nodes(self, supernodes: Iterable[int]) -> int:
        return int(self._size[list(supernodes)].sum())

    def _pairs_in(self, nodes: int) -> int:
        return nodes * (nodes - 1) // (1 if self._directed else 2)

    def _clique_around(self, first: int, ties: Ties) -> list[int]:
        """It counts edges and not superedges, so a loose group stays in one piece, and cliques may overlap."""
        members, nodes, edges = {first}, int(self._size[first]), ties.inside[first]
        links = Counter(ties.between[first])

        def fit(other: int) -> float:
            """The density of what it would add. A large set that only hangs on the clique belongs in a core."""
            size, inside = int(self._size[other]), ties.inside[other]
            if size > max(3, nodes / 4) and 4 * inside < self._pairs_in(size):
                return 0
            return (links[other] + inside) / (self._pairs_in(nodes + size) - self._pairs_in(nodes))

        def fits(other: int) -> bool:
            return fit(other) > max(0.5, LEAST_RELATIVE_DENSITY * edges / self._pairs_in(nodes))

        while fitting := [
            other for other, count in links.items() if 2 * count > nodes and other not in members and fits(other)
        ]:
            for other in sorted(fitting, key=lambda other: (-fit(other), other)):
                if fits(other):
                    members.add(other)
                    nodes, edges = nodes + int(self._size[other]), edges + links[other] + ties.inside[other]
                    links.update(ties.between[other])
        return sorted(members)

    def _covering(self, supernodes: set[int], side: int) -> set[int]:
        """The others that most of these nodes still link to."""
        reached: Counter[int] = Counter()
        for supernode in supernodes:
            reached.update(dict.fromkeys(self._unclaimed[supernode, side], int(self._size[supernode])))
        least = LEAST_COVER * self._nodes(supernodes)
        return {other for other, nodes in reached.items() if nodes >= least} - supernodes

    def _core_around(self, anchor: int, side: int) -> Pattern:
        far = set(self._unclaimed[anchor, side])
        near = self._covering(far, self._back(side))
        far |= self._covering(near, side)
        sources, targets = (far, near) if side == IN else (near, far)
        if not self._directed and self._nodes(targets) < self._nodes(sources):
            sources, targets = targets, sources
        kind = STAR if 1 in (self._nodes(sources), self._nodes(targets)) else CORE
        return self._claimed(kind, sorted(sources), sorted(targets))

    def _claimed(self, kind: str, sources: list[int], targets: list[int]) -> Pattern:
        saved, is_target = sum(self._inside.pop(a, 0) for a in sources if kind == CLIQUE), set(targets)
        for a in sources:
            for b in self._unclaimed[a, OUT].keys() & is_target:
                saved += self._unclaimed[a, OUT].pop(b)
                del self._unclaimed[b, self._back(OUT)][a]
        pairs = self._pairs_in(self._nodes(sources)) if kind == CLIQUE else self._nodes(sources) * self._nodes(targets)
        return Pattern(kind, sources, targets, saved, pairs)
