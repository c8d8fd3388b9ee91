"""Iterate until the ranks are provably near enough. PageRank is from Page, Brin, Motwani and Winograd, 1999.

The rounds of `iteration.py` go in stretches. After each, the ranks come to the driver, and the next stretch starts from
those alone. That ends Spark's lineage, and makes a checkpoint from which a rerun computes the very same ranks.
"""

import math
from collections.abc import Iterator
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.basics.progress import Tell
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.features.ranks.iteration import PLAIN, Iteration, Pace
from graphsumm_core.features.ranks.restarts import Restart
from graphsumm_core.graph.rounds import Checkpoint, Context, Parts

MOST_ITERATIONS = 2000
ROUNDS_PER_STRETCH = 30
BRISK = Pace(sweeps=1, mixed=3)
THOROUGH = Pace(sweeps=2, mixed=5)
"""For an order that keeps neighbours together, where a shard can solve more on its own."""
LARGEST_DISTANCE = 2.0
"""In L1, between two vectors that each sum to 1."""
DEFAULT_TOLERANCE = 1e-6
ROUNDING = 1e-10
"""What sums of floats may add to an L1 distance."""


class Walk(NamedTuple):
    damping: float
    tolerance: float
    iterations: int | None = None
    """If given, so many plain steps take the place of the tolerance."""
    pace: Pace = BRISK


class Ranking(NamedTuple):
    column: int
    rank: Array
    iterations: int
    error_bound: float
    """On the L1 distance from the converged ranks, apart from rounding."""


def rank_nodes(
    shards: Parts[Any], restart: Restart, walk: Walk, context: Context, start: Array | None = None
) -> Ranking:
    """One walk, from `start` or the uniform vector."""
    initial = Restart(restart.size) if start is None else start[:, None]
    with context.progress.meter("iterate") as tell:
        (ranking,) = rankings(shards, initial, restart, walk, context.checkpoint, tell)
    return ranking


def rankings(
    shards: Parts[Any], start: Array | Restart, restart: Restart, walk: Walk, checkpoint: Checkpoint, tell: Tell
) -> Iterator[Ranking]:
    """Each walk's ranks as soon as they have converged, so that the other walks do not matter to it."""
    if walk.iterations == 0:
        ranks = start.ranks_of(0, start.size) if isinstance(start, Restart) else start
        yield from (Ranking(column, rank, 0, LARGEST_DISTANCE) for column, rank in enumerate(ranks.T))
        return
    done, bound = 0, math.inf
    pace = walk.pace if walk.iterations is None else PLAIN
    if state := checkpoint.load("ranks"):
        done, bound = int(state["done"]) * ROUNDS_PER_STRETCH, float(state["bound"])
        start = state.pop("ranks").reshape(-1, restart.width)
        pace = PLAIN if state["is_plain"] else pace
    is_open, last = np.ones(restart.width, bool), walk.iterations or MOST_ITERATIONS
    while True:
        with closing(Iteration(shards, start, restart, walk.damping, pace)) as iteration:
            del start
            for _ in range(ROUNDS_PER_STRETCH):
                done, bounds = done + 1, np.minimum(iteration.advance(), LARGEST_DISTANCE)
                has_converged = (bounds <= walk.tolerance) & (walk.iterations is None)
                if ending := np.flatnonzero(is_open & (has_converged | (done == last))).tolist():
                    for column, rank in zip(ending, iteration.ranks(ending), strict=True):
                        yield Ranking(column, rank, done, float(bounds[column]))
                    is_open[ending] = False
                if not is_open.any():
                    return
                tell(done / last if walk.iterations else _share_converged(bounds.max(), walk.tolerance))
            start = np.column_stack(iteration.ranks(list(range(restart.width))))
        # Mixing is not sure to converge, so plain steps take over if a stretch gains less than they would have.
        earlier, bound = bound, float(bounds[is_open].max())
        if pace.mixed > 1 and bound > earlier * walk.damping**ROUNDS_PER_STRETCH:
            pace = PLAIN
        stretches = done // ROUNDS_PER_STRETCH
        checkpoint.save("ranks", done=stretches, ranks=start.ravel(), bound=bound, is_plain=pace == PLAIN)


def _share_converged(bound: float, tolerance: float) -> float:
    """The bound falls geometrically."""
    if bound >= LARGEST_DISTANCE:
        return 0.0
    return math.log(LARGEST_DISTANCE / bound) / math.log(LARGEST_DISTANCE / tolerance)


def convergence(iterations: int, error_bound: float, tolerance: float) -> dict[str, Any]:
    """The metrics that say how near the ranks are."""
    return {"iterations": iterations, "converged": error_bound <= tolerance, "error_bound": error_bound}
