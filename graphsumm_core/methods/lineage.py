"""Which of today's groups continue which of yesterday's."""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, pack, run_starts, unpack
from graphsumm_core.graph.counts import sums_by_key

NOBODY = -1


class Overlaps(NamedTuple):
    """For each earlier group and later group that have members in common."""

    earlier: Array
    later: Array
    members: Array
    steady: Array
    """Those members whose edges did not change."""


def overlaps_of(earlier: Array, later: Array, is_steady: Array) -> Overlaps:
    """All three are by today's node. A new node's earlier group is NOBODY."""
    stays = earlier != NOBODY
    keys, counts = sums_by_key(
        pack(earlier[stays], later[stays]), pack(is_steady[stays], np.ones(stays.sum(), np.int32))
    )
    steady, members = unpack(counts)
    return Overlaps(*unpack(keys), members, steady)


def forebears(overlaps: Overlaps, later_groups: int) -> Array:
    """By later group, the earlier one that it continues, or NOBODY.

    A group goes on in the one that has most of its members, where steady ones count double. That must be half of them,
    or most of the steady ones. Of several that go on in the same, the largest does.
    """
    earlier, later, members, steady = overlaps
    score, (all_members, all_steady) = members + steady, (np.bincount(earlier, counts) for counts in (members, steady))
    heirs = np.flatnonzero((2 * members >= all_members[earlier]) | (2 * steady > all_steady[earlier]))
    for side in (earlier, later):
        heirs = heirs[np.lexsort((-score[heirs], side[heirs]))]
        heirs = heirs[run_starts(side[heirs])]
    forebear = np.full(later_groups, NOBODY, np.int32)
    forebear[later[heirs]] = earlier[heirs]
    return forebear


def inherited(keys: Array, forebear: Array) -> Array:
    """By later group, the key of its forebear, or NOBODY."""
    return np.append(keys, NOBODY)[forebear]  # NOBODY is also the index of the last place
