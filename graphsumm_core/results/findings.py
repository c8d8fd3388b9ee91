"""From a result's tables to its description, by the users' own labels."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.analytics.bundles import Bundles, best_bundles
from graphsumm_core.algorithms.analytics.selections import Selection, selected_sums
from graphsumm_core.algorithms.analytics.structures import CLIQUE, STAR, SUPEREDGES_SEEN, Pattern, find_patterns
from graphsumm_core.algorithms.analytics.twins import find_twins
from graphsumm_core.algorithms.encoding import Summarized, edges_from
from graphsumm_core.algorithms.merging.grouping import Members, members_of
from graphsumm_core.compiled.arrays import Array, joined, offsets, spans
from graphsumm_core.graph.labels import SIDES
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.results.abilities import WithEdges, WithGroups
from graphsumm_core.results.description import TWINS, Description, Group, Structure, Supernode
from graphsumm_core.results.stored_result import StoredResult

MOST_LABELS = 1000


class _Side(NamedTuple):
    size: int
    ids: Array
    """Sorted. Of a star's leaves, only the first."""


class _Finding(NamedTuple):
    kind: str
    sides: list[_Side]
    edges: int
    pairs: int
    saved: int


def describe(result: WithGroups, top: int) -> Description:
    """The `top` structures of each kind."""
    members = members_of(result.supernode)
    with result.bundles().kept() as bundles:
        found = [
            _of_pattern(pattern, members) for pattern in find_patterns(bundles, result.sizes, result.directed, top)
        ]
        largest = _largest_supernodes(result, bundles, members, top)
    saved = sum(finding.saved for finding in found)
    if isinstance(result, WithEdges):
        graph = result.as_summary()
        found = _with_all_leaves(_with_all_leaves(found, graph, hub_side=0), graph, hub_side=1)
        twins = find_twins(graph, result.sizes, top)
        found += [_Finding(TWINS, [_side(nodes)], edges, edges, its_saving) for nodes, edges, its_saving in twins]
    found.sort(key=lambda finding: -finding.saved)
    if result.manifest["input"].get("bipartite") and not result.directed:  # the left side has the lower ids
        found = [finding._replace(sides=sorted(finding.sides, key=lambda side: side.ids[0])) for finding in found]
    groups = iter(_labelled([side for finding in found for side in finding.sides], result))
    weights = _weights_of(found, result) if result.weight_kind else [None] * len(found)
    structures = [
        Structure(
            kind, sum(s.size for s in sides), edges / pairs, edges, its_saving, [next(groups) for _ in sides], weight
        )
        for (kind, sides, edges, pairs, its_saving), weight in zip(found, weights, strict=True)
    ]
    return Description(result.nodes, result.edges, saved, structures, largest)


def _largest_supernodes(result: WithGroups, bundles: Parts[Bundles], members: Members, top: int) -> list[Supernode]:
    numbers = [s for s in np.argsort(-result.sizes, kind="stable")[:top].tolist() if result.sizes[s] > 1]
    best = best_bundles(bundles, SUPEREDGES_SEEN, _saved_at, numbers)
    ends = list(zip(best.src.tolist(), best.dst.tolist(), strict=True))
    traits = [next((pair for pair in ends if number in pair), None) for number in numbers]
    named = sorted({*numbers, *(end for pair in traits for end in pair or ())})
    group = dict(zip(named, _labelled([_members([s], members) for s in named], result), strict=True))

    ends_in: Counter[int] = Counter()
    if None in traits:
        ends_in = sum(bundles.collect(_ends_in, numbers), ends_in)

    def in_words(number: int, pair: tuple[int, int] | None) -> str:
        if pair is None:
            return _degree_in_words(ends_in[number], int(result.sizes[number]), result)
        if pair[0] == pair[1]:
            return "they link to each other"
        if pair[0] == number:
            return f"they link to {group[pair[1]]}"
        return f"they are linked from {group[pair[0]]}" if result.directed else f"they link to {group[pair[0]]}"

    return [
        Supernode(group[number].size, group[number].labels, number, in_words(number, pair), side=group[number].side)
        for number, pair in zip(numbers, traits, strict=True)
    ]


def _ends_in(bundles: Bundles, supernodes: list[int]) -> Counter[int]:
    """By supernode, the ends of edges that lie in it."""
    src, dst, edges = bundles.counts()
    return Counter({s: int(edges[src == s].sum() + edges[dst == s].sum()) for s in supernodes})


def _degree_in_words(ends: int, members: int, result: StoredResult) -> str:
    """For a group with no dense link to any group. That says nothing of how many edges it has."""
    if not ends:
        return "they have no edges to other nodes"
    overall = 2 * (result.edges - result.metrics["self_loops"]) / result.nodes
    return f"they share no dense link, and have {ends / members:,.1f} edges each, against {overall:,.1f} overall"


def _saved_at(bundles: Bundles, supernodes: list[int]) -> Array:
    return bundles.saved * (np.isin(bundles.src, supernodes) | np.isin(bundles.dst, supernodes))


def _side(ids: Array, most: int | None = None) -> _Side:
    return _Side(len(ids), np.sort(ids)[:most].copy())


def _members(supernodes: list[int], members: Members) -> _Side:
    starts = members.starts[supernodes]
    return _side(members.nodes[spans(starts, members.starts[1:][supernodes] - starts)])


def _of_pattern(pattern: Pattern, members: Members) -> _Finding:
    sides = [
        _members(side, members) for side in (pattern.sources, pattern.targets)[: 1 if pattern.kind == CLIQUE else 2]
    ]
    return _Finding(pattern.kind, sides, pattern.edges, pattern.pairs, pattern.saved)


def _with_all_leaves(found: list[_Finding], graph: Summarized, hub_side: int) -> list[_Finding]:
    """A star is its hub with every neighbour, also those that save nothing because a correction holds their edge."""
    hubs = {
        k: int(f.sides[hub_side].ids[0]) for k, f in enumerate(found) if f.kind == STAR and f.sides[hub_side].size == 1
    }
    if not hubs:
        return found
    is_hub, pieces, found = np.zeros(len(graph.supernode), bool), defaultdict(list), found.copy()
    is_hub[list(hubs.values())] = True
    for part in edges_from(graph, is_hub, backwards=hub_side == 1).collect(_leaves_by_hub):
        for hub, piece in part.items():
            pieces[hub].append(piece)
    for k, hub in hubs.items():
        size = sum(piece.size for piece in pieces[hub])
        leaves = _side(joined((piece.ids for piece in pieces[hub]), np.int32), MOST_LABELS)._replace(size=size)
        sides = [leaves, found[k].sides[1]] if hub_side else [found[k].sides[0], leaves]
        found[k] = found[k]._replace(sides=sides, edges=size, pairs=size)
    return found


def _leaves_by_hub(links: Edges) -> dict[int, _Side]:
    hub, leaf = links.take(links.src != links.dst)
    return {one: _side(leaf[hub == one], MOST_LABELS) for one in np.unique(hub).tolist()}


def _weights_of(found: list[_Finding], result: WithGroups) -> list[Any]:
    """A result that does not give the edges back has its weights by supernode, and not by node."""
    weights, directed, by_supernode = result.weights(), result.directed, not isinstance(result, WithEdges)

    def selection(finding: _Finding) -> Selection:
        sides: list[Any] = [np.unique(result.supernode[s.ids]) if by_supernode else s.ids for s in finding.sides]
        if finding.kind == STAR and not by_supernode:
            leaf_side = 1 if finding.sides[0].size == 1 else 0
            sides[leaf_side] = None
        return Selection(sides[0], None if finding.kind == TWINS else sides[-1], not directed or finding.kind == TWINS)

    edges = weights.edges if by_supernode else weights.edges.map(lambda part: part.take(part.src != part.dst))
    return selected_sums(edges, list(map(selection, found)), weights.sum_type)


def groups_of(ids: list[Array], result: StoredResult) -> list[Group]:
    return _labelled(list(map(_side, ids)), result)


def _labelled(sides: list[_Side], result: StoredResult) -> list[Group]:
    starts = offsets(np.array([min(side.size, MOST_LABELS) for side in sides], int))
    labels = result.labels.take(joined((side.ids[:MOST_LABELS] for side in sides), np.int32))
    by_side = zip(sides, pa.LargeListArray.from_arrays(starts, labels).to_pylist(), strict=True)
    return [Group(side.size, named, side=_column_of(named, result)) for side, named in by_side]


def _column_of(labels: list[str], result: StoredResult) -> str | None:
    for prefix, name in zip(SIDES, result.manifest["input"].get("sides", ()), strict=False):
        if labels and all(str(label).startswith(prefix) for label in labels):
            return str(name)
    return None
