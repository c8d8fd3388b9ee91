"""The default algorithm: group twins, merge under a falling threshold, then move single nodes."""

import numpy as np

from graphsumm_core.merging.candidates import Search
from graphsumm_core.merging.schedule import MergeRound, MoveRound, Round

QUICK = Search(pivots=24, window=32, shortlist=5)
MERGING = Search(pivots=32, window=32, shortlist=6)
MOVING = Search(pivots=32, window=32, shortlist=4)
FEW_PARTITIONS = 4


def falling_thresholds(lowest: float = 0.0) -> list[float]:
    """A merge saves at most half. Taking the best merges first keeps poor ones from using up good partners."""
    return [max(threshold, lowest) for threshold in (*np.linspace(0.45, 0.03, 13), 0.0, 0.0)]


def default_rounds(effort: str, partitions: int) -> list[Round]:
    # With many partitions, more partners are apart in any one round.
    leftovers: list[Round] = [MergeRound(MERGING, [0.3, 0.2, 0.1, 0.05, 0.0])] * (partitions > FEW_PARTITIONS)
    if effort == "low":
        return [MergeRound(QUICK, falling_thresholds()), *leftovers]
    merging = [MergeRound(MERGING, falling_thresholds()), *leftovers]
    if effort == "normal":
        return merging + [MoveRound(MOVING, sweeps=2)] * 5
    return merging + [*[MoveRound(MOVING, sweeps=5)] * 4, MergeRound(MERGING, [0.0, 0.0])] * 6
