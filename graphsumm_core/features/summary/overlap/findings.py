"""From the entries of a summary whose groups overlap to its description."""

from __future__ import annotations

from collections import defaultdict
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from graphsumm_core.basics.options.wording import counted
from graphsumm_core.compiled.arrays import Array, pack, unpack
from graphsumm_core.features.summary.overlap.excerpts import NOBODY, Excerpt, Overlapping, excerpts
from graphsumm_core.features.summary.overlap.groups import Groups, exceptions, memberships_in
from graphsumm_core.features.summary.overlap.roles import assignments
from graphsumm_core.features.summary.overlap.sentences import NodeGroups, Overlaps, SavingGroup
from graphsumm_core.graph.counts import Counts, summed, united
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.vectors import fold
from graphsumm_core.methods.encoding import Entries
from graphsumm_core.results.describing.description import Group
from graphsumm_core.results.describing.portraits import portraits
from graphsumm_core.results.tables.directory import Directory

if TYPE_CHECKING:
    from graphsumm_core.features.summary.overlap.result import Overlap

UNLISTED = -1
"""As the place in a list of an item that is not in it."""


def describe_overlaps(result: Overlap, directory: Directory, top_groups: int, top_nodes: int) -> Overlaps:
    graph, groups, has_roles = result.as_overlapping(), result.group_figures, result.side_names is not None
    pairs = assignments(graph, groups) if has_roles else graph.memberships
    with pairs.kept() as steps, exceptions(graph, result.home).kept() as odd:
        signs = odd.collect(lambda part: [int((part.sign > 0).sum()), int((part.sign < 0).sum())])
        saving = _saving_groups(result, steps, directory, top_groups)
        nodes = _nodes(result, steps, odd if graph.directed else odd.map(Entries.both_ways), directory, top_nodes)
    return Overlaps(_headline(result, *np.sum([[0, 0], *signs], axis=0).tolist()), saving, nodes, result.side_names)


def _headline(result: Overlap, added: int, removed: int) -> str:
    word, counts = "role" if result.side_names else "group", result.metrics
    return (
        f"The graph has {result.nodes:,} nodes and {result.edges:,} edges. The summary has {counts['entries']:,} "
        f"entries and {counted(counts['groups'], word)}, which may nest and overlap. The exceptions are "
        f"{counted(added, 'edge')} that no {word} gives, and {removed:,} that a {word} gives but the graph lacks."
    )


def _prominence(result: Overlap) -> Array:
    """By node. A sentence names the best connected, but of what a role grants, the rarest tell most."""
    links = result.link_counts().copy()
    links[result.group_figures.left_nodes :] *= -1
    return links


def _highest(scores: Array, count: int) -> Array:
    """The places of the highest scores above 0."""
    best = np.argsort(-scores, kind="stable")[:count]
    return best[scores[best] > 0].astype(np.int32)


def _places(chosen: Array, items: int) -> Array:
    place = np.full(items, UNLISTED, np.int32)
    place[chosen] = np.arange(len(chosen))
    return place


def _listed(pairs: Edges, place: Array) -> Counts:
    """Each `dst`, with the place of its `src`, if that is listed."""
    src, dst = pairs.take(place[pairs.src] != UNLISTED)
    return dst, place[src]


def _saving_groups(result: Overlap, steps: Parts[Edges], directory: Directory, top: int) -> list[SavingGroup]:
    """`steps` are the assignments of roles, or else the memberships."""
    graph, groups, is_role = result.as_overlapping(), result.group_figures, result.side_names is not None
    chosen = graph.nodes + _highest(groups.saved[graph.nodes :] + 1, top)
    place, links = _places(chosen, graph.items), _prominence(result)
    every_member = excerpts(graph, result.home).map(memberships_in).map(lambda part: Edges(part.group, part.node))
    with every_member.map(_listed, place).kept() as members:
        inside = portraits(directory, members, len(chosen), links)
        graph = graph._replace(directed=graph.directed and not is_role)
        targets, are_linked = _neighbors(graph, place, members, False, directory, links)
        sources: list[Any] = [None] * len(chosen)
        if graph.directed:
            sources, _ = _neighbors(graph, place, members, True, directory, links)
    included = _groups_after(steps if is_role else steps.map(lambda part: Edges(part.dst, part.src)), place, groups)
    found = []
    for k, item in enumerate(chosen.tolist()):
        # A group of the right side is what its role grants, and its neighbours have that role.
        first, second = (targets[k], inside[k]) if groups.is_on_right(chosen[k]) else (inside[k], targets[k])
        number, saved = item - graph.nodes, int(groups.saved[item])
        found.append(SavingGroup(number, saved, first, second, sources[k], k in are_linked, included[k], is_role))
    return found


def _neighbors(
    graph: Overlapping, place: Array, members: Parts[Counts], backwards: bool, directory: Directory, links: Array
) -> tuple[list[Group], set[int]]:
    """For each listed group, the other nodes that it links to. Also the places of those that link to their members."""
    task = np.where(place == UNLISTED, NOBODY, place % graph.partitions)
    covered = excerpts(graph, task, backwards).map(_covered).map(_listed, place)
    as_neighbor, as_member = 1, 2
    marks = covered.map(_marked, as_neighbor).union(members.map(_marked, as_member))
    with summed(marks, graph.partitions).kept() as sums:
        linked = sums.map(_with_mark, as_neighbor + as_member).collect(lambda part: np.unique(part[1]).tolist())
        others = portraits(directory, sums.map(_with_mark, as_neighbor), int(place.max(initial=UNLISTED)) + 1, links)
    return others, set(chain(*linked))


def _covered(excerpt: Excerpt) -> Edges:
    return excerpt.in_global_ids(excerpt.covered(excerpt.own, excerpt.plus))


def _marked(pairs: Counts, mark: int) -> Counts:
    return pack(*pairs), np.full(len(pairs[0]), mark, np.int8)


def _with_mark(sums: Counts, mark: int) -> Counts:
    return unpack(sums[0][sums[1] == mark])


def _groups_after(steps: Parts[Edges], place: Array, groups: Groups) -> dict[int, list[int]]:
    """By place, the numbers of the groups that one step leads to, with those that save most first."""
    found: dict[int, list[int]] = defaultdict(list)
    pieces = steps.map(_listed, place).collect(_among_groups, groups.nodes)
    items, places = united(pieces, np.int32)
    for k in np.lexsort((items, -groups.saved[items])):
        found[int(places[k])].append(int(items[k]) - groups.nodes)
    return found


def _among_groups(pairs: Counts, nodes: int) -> Counts:
    return pairs[0][pairs[0] >= nodes], pairs[1][pairs[0] >= nodes]


def _nodes(
    result: Overlap, steps: Parts[Edges], odd: Parts[Entries], directory: Directory, top: int
) -> list[NodeGroups]:
    """`odd` has the exceptions, from each end that they count for."""
    groups, has_roles = result.group_figures, result.side_names is not None
    starts: Parts[Any] = odd if has_roles else steps
    counts = fold(starts.map(lambda part: (part.src, np.ones_like(part.src))), len(groups.size))[: groups.left_nodes]
    chosen = _highest(counts + 1, top)
    place = _places(chosen, len(groups.size))
    own_groups = _groups_after(steps, place, groups)
    others = portraits(directory, odd.map(_exceptions_of, place), 2 * len(chosen), _prominence(result))
    labels, names = directory.labels.take(chosen).to_pylist(), directory.names_of(chosen)
    return [
        NodeGroups(labels[k], names[k], own_groups[k], others[2 * k], others[2 * k + 1], has_roles)
        for k in range(len(chosen))
    ]


def _exceptions_of(odd: Entries, place: Array) -> Counts:
    """The node in place k has the group 2k of added neighbours, and 2k + 1 of removed ones."""
    src, dst, sign = odd.take(place[odd.src] != UNLISTED)
    return dst, (2 * place[src] + (sign < 0)).astype(np.int32)
