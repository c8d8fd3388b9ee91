"""The default algorithm: group twins, merge under a falling threshold, then move single nodes."""

from collections.abc import Sequence

import numpy as np

from graphsumm_core.algorithms.merging.candidates import Search
from graphsumm_core.algorithms.merging.schedule import MergeRound, MoveRound, Round
from graphsumm_core.graph.build import FEWEST_EDGES_PER_PARTITION

QUICK = Search(pivots=12, window=20, shortlist=6)
MERGING = Search(pivots=32, window=32, shortlist=6)
MOVING = Search(pivots=32, window=48, shortlist=6)
BRISK_MERGING = Search(pivots=20, window=32, shortlist=5, margin=0.01)
BRISK_MOVING = Search(pivots=12, window=48, shortlist=5)
FEW_PARTITIONS, MANY_PARTITIONS = 4, 16

FALLING_THRESHOLDS = (*np.linspace(0.45, 0.03, 13), 0.0, 0.0)
"""A merge saves at most half. Taking the best merges first keeps poor ones from using up good partners."""
STEEP_THRESHOLDS = (0.45, 0.35, 0.26, 0.19, 0.13, 0.09, 0.06, 0.035)
"""Enough where many rounds of moves follow."""


def merge_rounds(search: Search, partitions: int, lowest: float = 0.0, quick: bool = False) -> list[Round]:
    cuts = (1, 9) if partitions <= FEW_PARTITIONS else (1, 7, 11) if quick else (1, 4, 7, 10, 12)
    return _cut(search, np.maximum(FALLING_THRESHOLDS, lowest).tolist(), cuts if partitions > 1 else ())


def _cut(search: Search, thresholds: Sequence[float], cuts: Sequence[int]) -> list[Round]:
    """Under one placement, a node whose best partner is elsewhere would wait for the threshold to fall, and take a poor
    one. So the thresholds are cut into rounds, each with a new placement.

    The first cut comes at once. Until a partition learns that another has merged some hubs, all the nodes that share
    those hubs look alike to it.
    """
    return [MergeRound(search, passes.tolist()) for passes in np.split(np.array(thresholds), cuts)]


def default_rounds(effort: str, partitions: int, edges: int) -> list[Round]:
    if effort == "low":
        return merge_rounds(QUICK, partitions, quick=True)
    if effort == "high":
        return merge_rounds(MERGING, partitions) + _moves(MOVING._replace(window=32), rounds=24, sweeps=6)
    if partitions == 1:
        return merge_rounds(MERGING, partitions) + _moves(MOVING, rounds=2, sweeps=3)
    are_large = edges >= partitions * FEWEST_EDGES_PER_PARTITION
    if are_large and partitions < MANY_PARTITIONS:
        return _brisk_rounds(partitions)
    if partitions <= FEW_PARTITIONS:
        return _cut(MERGING, STEEP_THRESHOLDS, [1, 4]) + _moves(MOVING, rounds=3, sweeps=2)
    return _cut(MERGING, STEEP_THRESHOLDS, [1, 3, 5]) + _moves(MOVING, rounds=8 if are_large else 12, sweeps=1)


def _brisk_rounds(partitions: int) -> list[Round]:
    """For a large graph on one machine, where the search is most of the wait. Half the work costs 1 to 3% in size."""
    if partitions <= FEW_PARTITIONS:
        return _cut(BRISK_MERGING, STEEP_THRESHOLDS, [1]) + _moves(BRISK_MOVING, rounds=2, sweeps=3)
    moves = _moves(BRISK_MOVING, rounds=2, sweeps=1)
    return [*_cut(BRISK_MERGING, STEEP_THRESHOLDS, [2]), *moves, MoveRound(BRISK_MOVING, sweeps=1)]


def _moves(search: Search, rounds: int, sweeps: int) -> list[Round]:
    return [MoveRound(search, sweeps, then_merges=True)] * rounds
