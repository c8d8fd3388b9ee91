"""The connected part of a graph of supernodes that carries most edges, and is small enough to draw."""

import heapq
from collections import Counter
from functools import cache

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.methods.analytics.bundles import Bundles, Ties, best_bundles

MOST_SUPERNODES = 160
MOST_LINES = 600
"""More would draw a hairball."""
BUNDLES_SEEN = 40_000
SEEDS = 12


def busiest_part(bundles: Parts[Bundles], supernodes: int) -> tuple[list[int], Bundles]:
    """Its supernodes, those with most edges first, and all the bundles among them. A small graph is taken whole."""
    load = fold(bundles.map(_loads), supernodes, dtype=np.int64)
    if supernodes <= MOST_SUPERNODES:
        chosen = list(range(supernodes))
    else:
        # The heavy bundles carry the edges, and the light ones between busy supernodes connect them.
        ties = Ties(*(best_bundles(bundles, BUNDLES_SEEN, score, load) for score in (_weight, _lesser_load)))
        seeds = np.argsort(-load, kind="stable")[:SEEDS].tolist()
        chosen = max(_grown_from(seed, ties) for seed in seeds)[1]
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


def _grown_from(seed: int, ties: Ties) -> tuple[int, list[int]]:
    """Add the neighbour that brings most edges for its lines. Returns the edges, and the supernodes."""
    chosen: dict[int, None] = {}
    brought, new_lines = Counter[int](), Counter[int]()
    offers, edges, lines = [(0.0, seed)], 0, 0
    heaviest = cache(lambda supernode: ties.between[supernode].most_common(2))

    def appeal(supernode: int) -> float:
        """Half of its next heavy bundle counts too, or no thin link to a heavy part would be followed."""
        ahead = max((weight for other, weight in heaviest(supernode) if other not in chosen), default=0)
        return (brought[supernode] + ties.inside[supernode] + ahead / 2) / (1 + new_lines[supernode]) ** 0.5

    while offers and len(chosen) < MOST_SUPERNODES:
        _, new = heapq.heappop(offers)
        if new in chosen or lines + new_lines[new] > MOST_LINES:
            continue
        chosen[new], edges, lines = None, edges + brought[new] + ties.inside[new], lines + new_lines[new]
        for other, weight in ties.between[new].items():
            if other not in chosen:
                brought[other] += weight
                new_lines[other] += 1
                heapq.heappush(offers, (-appeal(other), other))
    return edges, list(chosen)
