"""The connected part of a graph of supernodes that carries most edges, and is small enough to draw."""

import heapq
from collections import defaultdict
from functools import cached_property

import numpy as np

from graphsumm_core.algorithms.analytics.bundles import Bundles, best_bundles
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.vectors import Sparse, fold

MOST_SUPERNODES = 160
MOST_LINES = 600
"""More would draw a hairball."""
BUNDLES_SEEN = 40_000
SEEDS = 12


def heart(bundles: Parts[Bundles], supernodes: int) -> tuple[list[int], Bundles]:
    """Its supernodes, those with most edges first, and all the bundles among them. A small graph is taken whole."""
    load = fold(bundles.map(_loads), supernodes, dtype=np.int64)
    if supernodes <= MOST_SUPERNODES:
        chosen = list(range(supernodes))
    else:
        # The heavy bundles carry the edges, and the light ones between busy supernodes connect them.
        heavy, links = (best_bundles(bundles, BUNDLES_SEEN, score, load) for score in (_weight, _lesser_load))
        seeds = np.argsort(-load, kind="stable")[:SEEDS].tolist()
        chosen = max(map(_Candidates(heavy, links).grown_from, seeds))[1]
    among = best_bundles(bundles, MOST_SUPERNODES**2, _weight_among, np.array(chosen))
    return sorted(chosen, key=lambda supernode: -load[supernode]), among


def _loads(bundles: Bundles) -> Sparse:
    is_outer = bundles.src != bundles.dst
    return np.append(bundles.src, bundles.dst[is_outer]), np.append(bundles.edges, bundles.edges[is_outer])


def _weight(bundles: Bundles, _: Array) -> Array:
    return bundles.edges


def _lesser_load(bundles: Bundles, load: Array) -> Array:
    return np.minimum(load[bundles.src], load[bundles.dst])


def _weight_among(bundles: Bundles, chosen: Array) -> Array:
    return bundles.edges * (np.isin(bundles.src, chosen) & np.isin(bundles.dst, chosen))


class _Candidates:
    def __init__(self, *selections: Bundles) -> None:
        self._between: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        self._inside: dict[int, int] = defaultdict(int)
        for a, b, edges in sorted(
            {row for some in selections for row in zip(*(c.tolist() for c in some[:3]), strict=True)}
        ):
            if a == b:
                self._inside[a] = edges
            else:
                self._between[a][b] += edges
                self._between[b][a] += edges

    @cached_property
    def _heaviest(self) -> dict[int, list[tuple[int, int]]]:
        return {a: heapq.nlargest(2, ((edges, b) for b, edges in near.items())) for a, near in self._between.items()}

    def grown_from(self, seed: int) -> tuple[int, list[int]]:
        """Add the neighbour that brings most edges for its lines. Returns the edges, and the supernodes."""
        chosen: dict[int, None] = {}
        brought, new_lines = defaultdict[int, int](int), defaultdict[int, int](int)
        offers, edges, lines = [(0.0, seed)], 0, 0

        def appeal(supernode: int) -> float:
            """Half of its next heavy bundle counts too, or no thin link to a heavy part would be followed."""
            ahead = max((weight for weight, other in self._heaviest[supernode] if other not in chosen), default=0)
            return (brought[supernode] + self._inside[supernode] + ahead / 2) / (1 + new_lines[supernode]) ** 0.5

        while offers and len(chosen) < MOST_SUPERNODES:
            _, new = heapq.heappop(offers)
            if new in chosen or lines + new_lines[new] > MOST_LINES:
                continue
            chosen[new], edges, lines = None, edges + brought[new] + self._inside[new], lines + new_lines[new]
            for other, weight in self._between[new].items():
                if other not in chosen:
                    brought[other] += weight
                    new_lines[other] += 1
                    heapq.heappush(offers, (-appeal(other), other))
        return edges, list(chosen)
