"""Each node's most alike nodes, by a search over two hops.

Two nodes that have a link in common are both in its meeting (`meetings.py`). A task receives the meetings of its nodes,
and counts in a tally how often each node meets each other one. Away from hubs, that count is their common links.

At a hub a node meets only a window, so the work for each edge is bounded. There the count is completed by an estimate
(`hubs.py`), which picks a shortlist. The task then fetches the shortlist's links to hubs, and counts exactly. So every
score is exact, and a pair can be missed only if the two have a hub in common.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import HALF_BITS, Array, bucket_order, high_half, low_half, run_starts
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import inlined, kernel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context, Mail, Parts
from graphsumm_core.graph.rows import Rows
from graphsumm_core.graph.table import Table
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.graph.waves import Wave, load_per_task, plan_waves, run_waves, with_rows
from graphsumm_core.methods.merging.tally import Tally, add, clear, new_tally
from graphsumm_core.methods.similarity.hubs import Profiles, estimated_common_hubs, links_to_hubs
from graphsumm_core.methods.similarity.meetings import Meetings, concatenate_meetings, meetings_of
from graphsumm_core.methods.similarity.pairs import LOAD_PER_PAIR, Pairs, common_links

SHORTLIST_PER_ANSWER = 3
ROUNDING = 1e-12
"""Keeps a tie from failing the quick test of a candidate."""
IN_A_WINDOW = 1 << HALF_BITS
"""A tally counts the meetings in windows in its high half, and the others in its low half."""

PAIRS = pa.schema({"src": pa.int32(), "dst": pa.int32(), "common": pa.int32(), "jaccard": pa.float64()})


def find_similar(graph: Graph, top: int, context: Context) -> Parts[Pairs]:
    """Each node's `top` pairs, in the order of the nodes and then the best first. Ties go to the smaller id."""
    hub_rows, profiles = links_to_hubs(graph, context)

    @contextmanager
    def in_wave(wave: Wave) -> Iterator[Parts[Pairs]]:
        shortlist = partial(_shortlists, wave=wave, profiles=profiles, top=top)
        with context.regroup_numbered(
            meetings, partial(_split_meetings, wave=wave), shortlist, wave.tasks
        ).kept() as tasks:
            yield with_rows(tasks, hub_rows, partial(_exact_best, links=profiles.links, top=top), wave.tasks)

    with graph.rows.map(meetings_of, profiles, graph.shift, top).kept() as meetings:
        waves = plan_waves(graph, _loads(meetings, graph, top))
        with context.progress.meter("search") as tell:
            return run_waves(waves, in_wave, context, tell)


def _loads(meetings: Parts[Meetings], graph: Graph, top: int) -> Array:
    """By node, the size of its meetings and of its shortlist."""
    load = fold(meetings.map(_meeting_sizes), graph.nodes, dtype=np.float32)
    shortlists = LOAD_PER_PAIR * np.minimum(load, SHORTLIST_PER_ANSWER * top)
    if sum(meetings.collect(lambda part: len(part.nodes))) <= load_per_task(graph):
        # Any task can hold all the meetings, so their sizes only share out the time.
        load *= min(shortlists.sum() / max(load.sum(), 1), 1)
    load += shortlists
    return np.ceil(load, out=load)


def _meeting_sizes(meetings: Meetings) -> Sparse:
    members, numbers = meetings.members()
    return members, meetings.sizes.astype(np.float32)[numbers]


def _split_meetings(meetings: Meetings, wave: Wave) -> Mail:
    members, numbers = meetings.members()
    for task, index in wave.by_task(members):
        attended = numbers[index]
        yield task, meetings.take(attended[run_starts(attended)])


class _Best(NamedTuple):
    """One node's best candidates so far, as a binary heap with the worst of them first."""

    scores: Array
    nodes: Array
    common: Array


def _new_best(size: int) -> _Best:
    return _Best(np.empty(size), np.empty(size, np.int32), np.empty(size, np.int32))


@inlined
def _offer(best: _Best, used: int, most: int, score: float, node: int, common: int) -> int:
    """Keep a candidate if it is among the `most` best. Returns how many there are then."""
    if used == most:
        if _is_worse(best, 0, score, node):
            _sift_down(best, used, score, node, common)
        return used
    place = used
    while place and not _is_worse(best, (place - 1) // 2, score, node):
        _copy(best, (place - 1) // 2, place)
        place = (place - 1) // 2
    best.scores[place], best.nodes[place], best.common[place] = score, node, common
    return used + 1


@inlined
def _is_worse(best: _Best, place: int, score: float, node: int) -> bool:
    return bool(best.scores[place] < score or (best.scores[place] == score and best.nodes[place] > node))


@inlined
def _copy(best: _Best, source: int, target: int) -> None:
    best.scores[target], best.nodes[target] = best.scores[source], best.nodes[source]
    best.common[target] = best.common[source]


@inlined
def _sift_down(best: _Best, used: int, score: float, node: int, common: int) -> None:
    """Put a candidate in, in place of the worst."""
    place, child = 0, 1
    while child < used:
        if child + 1 < used and _is_worse(best, child + 1, best.scores[child], best.nodes[child]):
            child += 1
        if not _is_worse(best, child, score, node):
            break
        _copy(best, child, place)
        place, child = child, 2 * child + 1
    best.scores[place], best.nodes[place], best.common[place] = score, node, common


@inlined
def _sort(best: _Best, used: int) -> None:
    """Heapsort, which leaves the best first."""
    for last in range(used - 1, 0, -1):
        score, node, common = best.scores[last], best.nodes[last], best.common[last]
        _copy(best, 0, last)
        _sift_down(best, last, score, node, common)


def _shortlists(
    task: int, pieces: list[Meetings], wave: Wave, profiles: Profiles, top: int
) -> tuple[int, Pairs, Array]:
    """Pairs that lack only their common hubs, and the nodes whose links to hubs are needed."""
    meetings = concatenate_meetings(pieces)
    ids, local = compacted(meetings.nodes)
    meetings, profiles = meetings._replace(nodes=local), profiles.take(ids)
    first, stop = np.searchsorted(ids, wave.cuts[task : task + 2])
    members, numbers = meetings.members()
    is_own = (first <= members) & (members < stop)
    order, starts = bucket_order(members[is_own] - np.int32(first), stop - first)
    attended, best = numbers[is_own][order], _new_best(SHORTLIST_PER_ANSWER * top)
    most_pairs = int(
        np.minimum(np.bincount(members[is_own] - first, meetings.sizes[numbers[is_own]]), len(best.nodes)).sum()
    )
    pairs = _search(
        meetings, attended, starts, first, profiles, top, best, new_tally(len(ids), IN_A_WINDOW), most_pairs
    )
    both_have_hubs = (profiles.hub_links[pairs.src] > 0) & (profiles.hub_links[pairs.dst] > 0)
    pairs = Pairs(ids[pairs.src], ids[pairs.dst], pairs.common)
    return task, pairs, compacted(np.concatenate(pairs.take(both_have_hubs)[:2]))[0]


@kernel
def _search(
    meetings: Meetings,
    attended: Array,
    starts: Array,
    first: int,
    profiles: Profiles,
    top: int,
    best: _Best,
    tally: Tally,
    most_pairs: int,
) -> Pairs:
    """Node `first + k` is a member of the meetings `attended[starts[k] : starts[k + 1]]`."""
    src, dst, common = np.empty(most_pairs, np.int32), np.empty(most_pairs, np.int32), np.empty(most_pairs, np.int32)
    count = 0
    for k in range(len(starts) - 1):
        for meeting in attended[starts[k] : starts[k + 1]]:
            amount = IN_A_WINDOW if meetings.is_window[meeting] else 1
            for other in meetings.nodes[meetings.starts[meeting] : meetings.starts[meeting + 1]]:
                add(tally, other, amount)
        node = first + k
        most = len(best.nodes) if profiles.hub_links[node] else top
        for place in range(_choose(node, tally, profiles, best, most)):
            src[count], dst[count], common[count] = node, best.nodes[place], best.common[place]
            count += 1
        clear(tally)
    return Pairs(src[:count], dst[:count], common[:count].copy())


@inlined
def _choose(node: int, tally: Tally, profiles: Profiles, best: _Best, most: int) -> int:
    """Put the `most` nodes of the tally with the best estimated scores in `best`, and return how many there are."""
    used, least_score = 0, 0.0
    for other in tally.keys[: tally.used[0]]:
        counted, both_rows = low_half(tally.counts[other]), profiles.links[node] + profiles.links[other]
        most_hubs = min(profiles.hub_links[node], profiles.hub_links[other])
        if counted + most_hubs < least_score * (both_rows - counted - most_hubs) or other == node:
            continue
        common = float(counted)
        if most_hubs:
            seen_hubs = high_half(tally.counts[other])
            common += min(max(estimated_common_hubs(profiles, node, other), seen_hubs), most_hubs)
        used = _offer(best, used, most, common / (both_rows - common), other, counted)
        if used == most:
            least_score = best.scores[0] * (1 - ROUNDING)
    return used


def _exact_best(pairs: Pairs, hub_rows: Rows, links: Array, top: int) -> Pairs:
    pairs = pairs._replace(common=pairs.common + common_links(pairs.src, pairs.dst, hub_rows))
    return _best_of_each(pairs, pairs.jaccard(links), _new_best(top))


@kernel
def _best_of_each(pairs: Pairs, scores: Array, best: _Best) -> Pairs:
    """The pairs of one node lie side by side."""
    src, dst, common = np.empty_like(pairs.src), np.empty_like(pairs.dst), np.empty_like(pairs.common)
    count = used = 0
    for k, node in enumerate(pairs.src):
        used = _offer(best, used, len(best.nodes), scores[k], pairs.dst[k], pairs.common[k])
        if k + 1 == len(scores) or pairs.src[k + 1] != node:
            _sort(best, used)
            for place in range(used):
                src[count], dst[count], common[count] = node, best.nodes[place], best.common[place]
                count += 1
            used = 0
    return Pairs(src[:count].copy(), dst[:count].copy(), common[:count].copy())


def similar_pairs(graph: Graph, top: int, context: Context) -> Table:
    return Table(find_similar(graph, top, context).map(_as_table, graph.links), PAIRS)


def _as_table(pairs: Pairs, links: Array) -> pa.Table:
    return pa.table([*pairs, pairs.jaccard(links)], schema=PAIRS)
