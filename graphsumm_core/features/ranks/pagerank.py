"""The power iteration.

PageRank is from Page, Brin, Motwani and Winograd, 1999. In each step a node shares `damping` of its rank equally among
its out-edges, and a `Product` sums what reaches each node. The rest goes to the restart nodes. The driver holds `rank`
and `shares`, both by node, and updates the ranks in place as the sums arrive.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.graph.rounds import Context
from graphsumm_core.methods.products.stripes import Product

MOST_ITERATIONS = 2000
ITERATIONS_PER_CHECKPOINT = 10
LARGEST_DISTANCE = 2.0
"""In L1, between two vectors that each sum to 1."""

DEFAULT_TOLERANCE = 1e-6
ROUNDING = 1e-10
"""What sums of floats may add to an L1 distance."""


class Ranking(NamedTuple):
    rank: Array
    iterations: int
    error_bound: float
    """On the L1 distance from the converged ranks."""


class Restart(NamedTuple):
    """The nodes at which a walk starts again, sorted, with chances that sum to 1. None at all stands for every node."""

    nodes: Array
    chances: Array
    at_dead_ends: bool = False
    """Whether a walk also starts there from a node without out-edges. If not, it goes anywhere."""

    def vector(self, size: int) -> Array:
        vector = np.zeros(size)
        vector[self.nodes] = self.chances
        return vector


ANYWHERE = Restart(np.empty(0, np.int64), np.empty(0))


def power_iteration(
    product: Product,
    restart: Restart,
    damping: float,
    tolerance: float,
    iterations: int | None,
    context: Context,
    start: Array | None = None,
) -> Ranking:
    """From `start` or the uniform vector: exactly `iterations` steps if given, and else until within `tolerance`."""
    size = len(product.out_degree)
    state = context.checkpoint.load("pagerank") or {
        "done": np.array(0),
        "rank": np.full(size, 1 / max(size, 1)) if start is None else start,
    }
    rank, done, bound = state["rank"], int(state["done"]) * ITERATIONS_PER_CHECKPOINT, LARGEST_DISTANCE
    last = MOST_ITERATIONS if iterations is None else iterations
    with context.progress.meter("iterate") as tell:
        while done < last and not (done and iterations is None and bound <= tolerance):
            tell(done / last if iterations else _share_converged(bound, tolerance))
            # Each step shrinks the distance by the damping factor, so the last change bounds what is left.
            done, bound = done + 1, _step(rank, product, restart, damping) * damping / (1 - damping)
            if done % ITERATIONS_PER_CHECKPOINT == 0 and done < last and (iterations or bound > tolerance):
                context.checkpoint.save("pagerank", done=done // ITERATIONS_PER_CHECKPOINT, rank=rank)
    rank /= rank.sum() or 1
    return Ranking(rank, done, min(bound, LARGEST_DISTANCE))


def _share_converged(bound: float, tolerance: float) -> float:
    """The bound falls geometrically."""
    if bound >= LARGEST_DISTANCE:
        return 0.0
    return math.log(LARGEST_DISTANCE / bound) / math.log(LARGEST_DISTANCE / tolerance)


def _step(rank: Array, product: Product, restart: Restart, damping: float) -> float:
    """Replace the ranks by the next ones, and return the L1 change."""
    dangling = damping * _share_out(rank, product.out_degree, product.shares)
    anywhere, chosen = (0.0, dangling) if restart.at_dead_ends else (dangling, 0.0)
    to_all = (anywhere + (0 if len(restart.nodes) else 1 - damping)) / max(len(rank), 1)
    to_chosen, change = (chosen + (1 - damping)) * restart.chances, 0.0
    for first, received in product.received():
        change = _update(rank, first, received, damping, to_all, restart.nodes, to_chosen, change)
    return change


@kernel
def _share_out(rank: Array, degree: Array, shares: Array) -> float:
    """Divide each rank among the node's edges, and return the sum of those that have no edge."""
    dangling = 0.0
    for node in range(len(rank)):
        shares[node] = rank[node] / max(degree[node], 1)
        dangling += rank[node] * (degree[node] == 0)
    return dangling


@kernel
def _update(
    rank: Array,
    first: int,
    received: Array,
    damping: float,
    to_all: float,
    chosen: Array,
    to_chosen: Array,
    change: float,
) -> float:
    """Replace a stretch of the ranks by the next ones. The L1 change runs on, so it is the same for any stretches."""
    following = np.searchsorted(chosen, first)
    for node in range(first, first + len(received)):
        new = damping * max(received[node - first], 0.0) + to_all
        if following < len(chosen) and chosen[following] == node:
            new, following = new + to_chosen[following], following + 1
        change += abs(new - rank[node])
        rank[node] = new
    return change


def restart_at(ids: Array, weights: Array, dangling: str) -> Restart:
    nodes, which = np.unique(ids, return_inverse=True)
    return Restart(nodes.astype(np.int64), np.bincount(which, weights) / weights.sum(), dangling == "personalized")


def convergence(iterations: int, error_bound: float, tolerance: float) -> dict[str, Any]:
    """The metrics that say how near the ranks are."""
    return {"iterations": iterations, "converged": error_bound <= tolerance, "error_bound": error_bound}
