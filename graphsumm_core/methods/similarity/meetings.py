"""Where nodes meet their candidates: in the lists of the nodes that have a link in common.

A plain node gives one meeting for each side of its row, with all its neighbours. A hub's neighbours are sorted by their
signatures and then by their number of links, so that alike ones lie side by side, and are cut into windows. A window is
a meeting too. It also has guests, whom its members meet: the hub's neighbours with fewest links, and those with fewest
links among the ones that have the signature of its first member. For the same links in common, they score highest.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, bucket_order, inverse, joined, offsets, pack, run_starts, spans
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.graph.rows import Rows
from graphsumm_core.methods.similarity.hubs import MOST_LINKS_OF_A_PLAIN_NODE, Profiles, turned

LEAST_WINDOW = 64


class Meetings(NamedTuple):
    starts: Array
    nodes: Array
    """Those of meeting k are `nodes[starts[k] : starts[k + 1]]`: its members, and then its guests."""
    member_counts: Array
    is_window: Array

    @property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    def take(self, index: Array) -> "Meetings":
        sizes = self.sizes[index]
        nodes = self.nodes[spans(self.starts[index], sizes)]
        return Meetings(offsets(sizes), nodes, self.member_counts[index], self.is_window[index])

    def members(self) -> tuple[Array, Array]:
        """Each member of each meeting, and the number of that meeting."""
        numbers = np.repeat(np.arange(len(self.member_counts), dtype=np.int32), self.member_counts)
        return self.nodes[spans(self.starts[:-1], self.member_counts)], numbers


def concatenate_meetings(pieces: list[Meetings]) -> Meetings:
    return Meetings(
        offsets(joined((piece.sizes for piece in pieces), np.int64)),
        joined((piece.nodes for piece in pieces), np.int32),
        joined((piece.member_counts for piece in pieces), np.int32),
        joined((piece.is_window for piece in pieces), bool),
    )


def meetings_of(rows: Rows, profiles: Profiles, shift: int, top: int) -> Meetings:
    sides = 1 << shift
    row = np.repeat(np.arange(len(rows.ids), dtype=np.int32), rows.lengths)
    order, starts = bucket_order(row << shift | rows.links & shift, sides * len(rows.ids))
    is_of_hub, sizes = np.repeat(rows.lengths > MOST_LINKS_OF_A_PLAIN_NODE, sides), np.diff(starts)
    whole = Meetings(starts, rows.links[order] >> shift, sizes, is_of_hub)
    plain, of_hubs = np.flatnonzero(~is_of_hub & (sizes > 1)), np.flatnonzero(is_of_hub & (sizes > 1))
    windows = _in_windows(whole.take(of_hubs), rows.ids[of_hubs // sides], profiles, top)
    return concatenate_meetings([whole.take(plain), windows])


def _in_windows(whole: Meetings, hubs: Array, profiles: Profiles, top: int) -> Meetings:
    nodes, meeting = whole.members()
    by_links = np.argsort(pack(meeting, profiles.links[nodes]), kind="stable")
    nodes = nodes[by_links]
    classes = pack(meeting, turned(profiles.signature[nodes], hubs[meeting]))
    order = np.argsort(classes, kind="stable")
    class_start = np.maximum.accumulate(np.arange(len(nodes)) * run_starts(classes[order]))
    guests = top + 1  # one of them may be the node that is looking
    window = max(LEAST_WINDOW, guests)
    starts, places, member_counts = _cut(whole.starts, inverse(order), class_start, window, guests)
    return Meetings(starts, nodes[order][places], member_counts, np.ones(len(member_counts), bool))


@kernel
def _cut(starts: Array, by_links: Array, class_start: Array, window: int, guests: int) -> tuple[Array, Array, Array]:
    """The windows' starts, their nodes as places in the sorted order, and their numbers of members.

    `by_links` has the same places in the order of the nodes' links. A window has at least `window` members, if it can.
    """
    counts = np.maximum((starts[1:] - starts[:-1]) // window, 1)
    new_starts, member_counts = np.zeros(counts.sum() + 1, np.int64), np.empty(counts.sum(), np.int32)
    places, done, used = np.empty(starts[-1] + 2 * guests * counts.sum(), np.int32), 0, 0
    for meeting, count in enumerate(counts):
        start, size = starts[meeting], starts[meeting + 1] - starts[meeting]
        for number in range(count):
            first, stop = start + size * number // count, start + size * (number + 1) // count
            class_guests = range(class_start[first], min(class_start[first] + guests, first))
            for run in (range(first, stop), class_guests):
                for place in run:
                    places[used] = place
                    used += 1
            for place in by_links[start : start + min(guests, size)]:
                if not (first <= place < stop or class_guests.start <= place < class_guests.stop):
                    places[used] = place
                    used += 1
            member_counts[done], new_starts[done + 1] = stop - first, used
            done += 1
    return new_starts, places[:used], member_counts
