"""The default algorithm: group twins, merge under a falling threshold, then move single nodes.

A merge saves at most half of the two supernodes' cost. Letting the threshold fall takes the best merges first, which
keeps poor ones from using up good partners. Mags (Chu et al., SIGMOD 2024) does the same.

Under one placement, a node whose best partner is in another partition would wait for the threshold to fall, and then
take a poor one. So the thresholds are cut into rounds, each with a new placement. The first cut usually comes after one
threshold: until a partition learns that another has merged some hubs, all the nodes that share those hubs look alike.
"""

import math
from typing import NamedTuple

import numpy as np

from graphsumm_core.algorithms.merging.candidates import Search
from graphsumm_core.algorithms.merging.schedule import MergeRound, MoveRound, Round
from graphsumm_core.graph.build import FEWEST_EDGES_PER_PARTITION

QUICK_MERGING = Search(pivots=12, window=20, shortlist=6)
MERGING = Search(pivots=32, window=32, shortlist=6)
MOVING = Search(pivots=32, window=48, shortlist=6)
NARROW_MOVING = Search(pivots=32, window=32, shortlist=6)
BRISK_MERGING = Search(pivots=20, window=32, shortlist=5, margin=0.01)
BRISK_MOVING = Search(pivots=12, window=48, shortlist=5)

GENTLE = (*np.linspace(0.45, 0.03, 13), 0.0, 0.0)
STEEP = (0.45, 0.35, 0.26, 0.19, 0.13, 0.09, 0.06, 0.035)
"""These few thresholds are enough where many rounds of moves follow."""
ANY = math.inf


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
    effort: str
    most_partitions: float
    only_if_large: bool
    """Whether it needs FEWEST_EDGES_PER_PARTITION, as the default partitions of a large graph have."""
    merges: Merges
    moves: Moves | None


# The first row that fits is used. More partitions get more rounds, since fewer partners meet in each.
# The brisk rows are for a large graph on one machine, where the search is most of the wait. They do half the work, and
# give summaries that are 1 to 3% larger.
# fmt: off
SCHEDULES = (
    #        effort    partitions  large  merges                                     moves: search, rounds, sweeps
    Schedule("low",    1,          False, Merges(QUICK_MERGING, GENTLE),             None),
    Schedule("low",    4,          False, Merges(QUICK_MERGING, GENTLE, (1, 9)),     None),
    Schedule("low",    ANY,        False, Merges(QUICK_MERGING, GENTLE, (1, 7, 11)), None),
    Schedule("normal", 1,          False, Merges(MERGING, GENTLE),                   Moves(MOVING, 2, 3)),
    Schedule("normal", 4,          True,  Merges(BRISK_MERGING, STEEP, (1,)),        Moves(BRISK_MOVING, 2, 3)),
    Schedule("normal", 4,          False, Merges(MERGING, STEEP, (1, 4)),            Moves(MOVING, 3, 2)),
    Schedule("normal", 15,         True,  Merges(BRISK_MERGING, STEEP, (2,)),        Moves(BRISK_MOVING, 3, 1, False)),
    Schedule("normal", ANY,        True,  Merges(MERGING, STEEP, (1, 3, 5)),         Moves(MOVING, 8, 1)),
    Schedule("normal", ANY,        False, Merges(MERGING, STEEP, (1, 3, 5)),         Moves(MOVING, 12, 1)),
    Schedule("high",   1,          False, Merges(MERGING, GENTLE),                   Moves(NARROW_MOVING, 24, 6)),
    Schedule("high",   4,          False, Merges(MERGING, GENTLE, (1, 9)),           Moves(NARROW_MOVING, 24, 6)),
    Schedule("high",   ANY,        False, Merges(MERGING, GENTLE, (1, 4, 7, 10, 12)), Moves(NARROW_MOVING, 24, 6)),
)
# fmt: on


def schedule_for(effort: str, partitions: int, edges: int) -> Schedule:
    is_large = edges >= partitions * FEWEST_EDGES_PER_PARTITION
    return next(
        row
        for row in SCHEDULES
        if row.effort == effort and partitions <= row.most_partitions and (is_large or not row.only_if_large)
    )


def default_rounds(effort: str, partitions: int, edges: int) -> list[Round]:
    schedule = schedule_for(effort, partitions, edges)
    return schedule.merges.as_rounds() + (schedule.moves.as_rounds() if schedule.moves else [])
