"""What became of the groups between two groupings. A node that is alone is no group."""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.methods.lineage import NOBODY, Overlaps, forebears


class Event(NamedTuple):
    kind: str
    before: list[int]
    """Groups, the largest first."""
    after: list[int]


def group_events(
    overlaps: Overlaps, size_before: Array, size_after: Array, most: int
) -> tuple[dict[str, int], list[Event]]:
    """How many there are of each kind, and the `most` of each with the largest groups."""
    earlier, later, members, _ = overlaps
    are_groups = (size_before[earlier] > 1) & (size_after[later] > 1)
    into, out_of = (
        are_groups & (2 * members > size[side]) for size, side in ((size_before, earlier), (size_after, later))
    )
    is_merger = np.bincount(later[into], minlength=len(size_after)) > 1
    is_split = np.bincount(earlier[out_of], minlength=len(size_before)) > 1
    into, out_of = into & is_merger[later], out_of & is_split[earlier]
    was_open, is_open = (size_before > 1) & ~is_split, (size_after > 1) & ~is_merger
    was_open[earlier[into]] = is_open[later[out_of]] = False

    forebear = forebears(overlaps, len(size_after))
    heirs = np.flatnonzero(forebear != NOBODY)
    heirs = heirs[(size_after[heirs] > 1) & (size_before[forebear[heirs]] > 1)]
    plain = heirs[is_open[heirs] & was_open[forebear[heirs]]]
    growth = size_after[plain] - size_before[forebear[plain]]
    was_open[forebear[heirs]] = is_open[heirs] = False

    def largest(groups: Array, size: Array, limit: int | None = most) -> list[int]:
        return list(groups[np.argsort(-size[groups], kind="stable")][:limit].tolist())

    subjects = {
        "appeared": np.flatnonzero(is_open),
        "vanished": np.flatnonzero(was_open),
        "grew": plain[growth > 0],
        "shrank": plain[growth < 0],
        "split": np.flatnonzero(is_split),
        "merged": np.flatnonzero(is_merger),
    }
    events = [
        *(Event("appeared", [], [b]) for b in largest(subjects["appeared"], size_after)),
        *(Event("vanished", [a], []) for a in largest(subjects["vanished"], size_before)),
        *(
            Event(kind, [int(forebear[b])], [b])
            for kind in ("grew", "shrank")
            for b in largest(subjects[kind], size_after)
        ),
        *(
            Event("split", [a], largest(later[out_of & (earlier == a)], size_after, None))
            for a in largest(subjects["split"], size_before)
        ),
        *(
            Event("merged", largest(earlier[into & (later == b)], size_before, None), [b])
            for b in largest(subjects["merged"], size_after)
        ),
    ]
    return {kind: len(groups) for kind, groups in subjects.items()}, events
