"""The default algorithm: group twins, merge under a falling threshold, then move single nodes."""

import numpy as np

from graphsumm_core.merging.candidates import Search
from graphsumm_core.merging.schedule import MergeRound, MoveRound, Round

QUICK = Search(pivots=12, window=20, shortlist=6)
MERGING = Search(pivots=32, window=32, shortlist=6)
MOVING = Search(pivots=32, window=32, shortlist=4)
FEW_PARTITIONS = 4


FALLING_THRESHOLDS = (*np.linspace(0.45, 0.03, 13), 0.0, 0.0)
"""A merge saves at most half. Taking the best merges first keeps poor ones from using up good partners."""
LEFTOVER_THRESHOLDS = (0.3, 0.2, 0.1, 0.05, 0.0)


def merge_rounds(effort: str, partitions: int, lowest: float = 0.0) -> list[Round]:
    # With many partitions, more partners are apart in any one round.
    schedules = [FALLING_THRESHOLDS, LEFTOVER_THRESHOLDS][: 1 + (partitions > FEW_PARTITIONS)]
    return [
        MergeRound(QUICK if effort == "low" else MERGING, np.maximum(passes, lowest).tolist()) for passes in schedules
    ]


def default_rounds(effort: str, partitions: int) -> list[Round]:
    refinements: dict[str, list[Round]] = {
        "low": [],
        "normal": [MoveRound(MOVING, sweeps=2)] * 4,
        "high": [*[MoveRound(MOVING, sweeps=5)] * 4, MergeRound(MERGING, [0.0, 0.0])] * 6,
    }
    return merge_rounds(effort, partitions) + refinements[effort]
