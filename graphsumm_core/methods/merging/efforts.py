"""The default algorithm: group twins, merge under a falling threshold, then move single nodes.

A merge saves at most half of the two supernodes' cost. Letting the threshold fall takes the best merges first, which
keeps poor ones from using up good partners. Mags (Chu et al., SIGMOD 2024) does the same.

Under one placement, a node whose best partner is in another partition would wait for the threshold to fall, and then
take a poor one. So the thresholds are cut into rounds, each with a new placement. The first cut usually comes after one
threshold: until a partition learns that another has merged some hubs, all the nodes that share those hubs look alike.

More partitions need more rounds, since fewer partners meet in each. `depth_for` is the one rule that says how many.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.graph.build import FEW_PARTITIONS, FEWEST_EDGES_PER_PARTITION
from graphsumm_core.methods.merging.candidates import Search
from graphsumm_core.methods.merging.schedule import MergeRound, MoveRound, Round

QUICK_MERGING = Search(pivots=12, window=20, shortlist=6)
MERGING = Search(pivots=32, window=32, shortlist=6)
MOVING = Search(pivots=32, window=48, shortlist=6)
NARROW_MOVING = Search(pivots=32, window=32, shortlist=6)
BRISK_MERGING = Search(pivots=20, window=32, shortlist=5, margin=0.01)
BRISK_MOVING = Search(pivots=12, window=48, shortlist=5, plateau_share=0.8)

GENTLE = (*np.linspace(0.45, 0.03, 13), 0.0, 0.0)
STEEP = (0.45, 0.35, 0.26, 0.19, 0.13, 0.09, 0.06, 0.035)
"""These few thresholds are enough where many rounds of moves follow."""

BRISK_PARTITIONS, BRISK_EDGES_PER_PARTITION = 8, 2 * FEWEST_EDGES_PER_PARTITION
"""The search is brisk for up to so many partitions of at least this size, which is a large graph on one machine."""
BRISK_ROUNDS, FULL_ROUNDS, MOST_ROUNDS = 3, 8, 12
"""The rounds of moves at depth 0, at depth 1, and at any depth."""


class Merges(NamedTuple):
    search: Search
    thresholds: tuple[float, ...]
    cuts: tuple[int, ...] = ()
    """A new round starts after each of these numbers of thresholds."""

    def as_rounds(self, lowest_threshold: float = 0.0) -> list[Round]:
        by_round = np.split(np.maximum(self.thresholds, lowest_threshold), self.cuts)
        return [MergeRound(self.search, thresholds.tolist()) for thresholds in by_round]


class Moves(NamedTuple):
    search: Search
    rounds: int
    sweeps: int
    """In each round."""
    merges_last: bool = True
    """Every round ends with a merge pass, but the last one may do without."""

    def as_rounds(self) -> list[Round]:
        return [
            MoveRound(self.search, self.sweeps, then_merges=number < self.rounds or self.merges_last)
            for number in range(1, self.rounds + 1)
        ]


class Schedule(NamedTuple):
    merges: Merges
    moves: Moves | None


def depth_for(partitions: int, edges: int) -> float:
    """0 for the brisk search, and 1 for the full one, which takes twice as long and saves another 1 to 3%.

    It rises evenly while the partitions double, so no task gets more work than it had. Small partitions go beyond 1.
    """
    by_number = min(partitions / BRISK_PARTITIONS - 1, 1)
    by_size = partitions * BRISK_EDGES_PER_PARTITION / max(edges, 1) - 1
    return max(by_number, by_size, 0)


def schedule_for(effort: str, partitions: int, edges: int) -> Schedule:
    if effort == "normal":
        return _normal_schedule(partitions, depth_for(partitions, edges))
    if partitions == 1:
        cuts: tuple[int, ...] = ()
    elif partitions <= FEW_PARTITIONS:
        cuts = (1, 9)
    else:
        cuts = (1, 7, 11) if effort == "low" else (1, 4, 7, 10, 12)
    if effort == "low":
        return Schedule(Merges(QUICK_MERGING, GENTLE, cuts), None)
    return Schedule(Merges(MERGING, GENTLE, cuts), Moves(NARROW_MOVING, rounds=24, sweeps=6))


def _normal_schedule(partitions: int, depth: float) -> Schedule:
    if partitions == 1:
        return Schedule(Merges(MERGING, GENTLE), Moves(MOVING, rounds=2, sweeps=3))
    if partitions <= FEW_PARTITIONS and depth <= 1:
        return Schedule(Merges(BRISK_MERGING, STEEP, (1,)), Moves(BRISK_MOVING, rounds=2, sweeps=3))
    if partitions <= FEW_PARTITIONS:
        return Schedule(Merges(MERGING, STEEP, (1, 4)), Moves(MOVING, rounds=3, sweeps=2))
    share = min(depth, 1)
    cuts_by_depth = [(2,), (1, 4), (1, 3, 5)]  # at depth 0, at a half, and at 1
    cuts = cuts_by_depth[round(2 * share)]
    rounds = min(round(BRISK_ROUNDS + depth * (FULL_ROUNDS - BRISK_ROUNDS)), MOST_ROUNDS)
    moves = Moves(_between(BRISK_MOVING, MOVING, share), rounds, sweeps=1, merges_last=rounds > BRISK_ROUNDS)
    return Schedule(Merges(_between(BRISK_MERGING, MERGING, share), STEEP, cuts), moves)


def _between(brisk: Search, full: Search, share: float) -> Search:
    return brisk._replace(
        pivots=round(brisk.pivots + share * (full.pivots - brisk.pivots)),
        shortlist=round(brisk.shortlist + share * (full.shortlist - brisk.shortlist)),
        margin=brisk.margin + share * (full.margin - brisk.margin),
        plateau_share=brisk.plateau_share + share * (full.plateau_share - brisk.plateau_share),
    )


def default_rounds(effort: str, partitions: int, edges: int) -> list[Round]:
    schedule = schedule_for(effort, partitions, edges)
    return schedule.merges.as_rounds() + (schedule.moves.as_rounds() if schedule.moves else [])
