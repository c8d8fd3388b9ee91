"""A result's largest groups, each with a sentence on its edges."""

from collections import Counter

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.methods.analytics.bundles import Bundles, best_bundles
from graphsumm_core.methods.analytics.structures import SUPEREDGES_SEEN
from graphsumm_core.methods.merging.grouping import Members
from graphsumm_core.results.describing.description import Group, Supernode
from graphsumm_core.results.describing.portraits import memberships_of, portraits
from graphsumm_core.results.figures import percent
from graphsumm_core.results.groups import GroupResult
from graphsumm_core.results.tables.directory import Directory


def largest_supernodes(
    result: GroupResult, bundles: Parts[Bundles], members: Members, directory: Directory, links: Array, top: int
) -> list[Supernode]:
    """Each is explained by its superedge that saves most."""
    numbers = [number for number in _largest(result, top) if result.sizes[number] > 1]
    best = list(
        zip(*(column.tolist() for column in best_bundles(bundles, SUPEREDGES_SEEN, _saved_at, numbers)), strict=True)
    )
    main_bundles = [next((bundle for bundle in best if number in bundle[:2]), None) for number in numbers]
    named = sorted({*numbers, *(end for bundle in main_bundles if bundle for end in bundle[:2])})
    group = dict(zip(named, _portraits(named, result, members, directory, links), strict=True))
    ends = _edge_ends(bundles, numbers)[0] if None in main_bundles else Counter[int]()

    def in_words(number: int, bundle: tuple[int, ...] | None) -> str:
        if bundle is None:
            return _degree_in_words(ends[number], group[number].size, result)
        src, dst, edges, pairs = bundle
        if src == dst:
            phrase = "link to each other"
        elif src == number or not result.directed:
            phrase = f"link to {group[src + dst - number]}"
        else:
            phrase = f"get links from {group[src]}"
        return f"they {phrase}" if edges == pairs else f"they mostly {phrase} ({edges:,} of {pairs:,} possible edges)"

    return [
        Supernode(**vars(group[number]), number=number, trait=in_words(number, bundle))
        for number, bundle in zip(numbers, main_bundles, strict=True)
    ]


def largest_divisions(
    result: GroupResult, members: Members, directory: Directory, links: Array, top: int
) -> tuple[str, list[Supernode]]:
    """For communities and components: a sentence on all of them, and the largest."""
    numbers, count = _largest(result, top), len(result.sizes)
    groups = _portraits(numbers, result, members, directory, links)
    overview = f"The nodes fall into {count:,} {result.GROUP if count == 1 else result.GROUPS}."
    if result.HAS_BUNDLES:
        with result.bundles().kept() as bundles:
            ends, inside = _edge_ends(bundles, numbers)
            all_inside = sum(bundles.collect(lambda part: int(part.edges[part.src == part.dst].sum())))
        traits = [inside_in_words(inside[number], ends[number] - inside[number]) for number in numbers]
        if between_two := result.edges - result.metrics["self_loops"]:
            overview += (
                f" Of the edges between two nodes, {percent(all_inside, between_two)} lie inside one {result.GROUP}."
            )
    else:
        traits = ["no edge leaves it"] * len(numbers)
    rows = zip(groups, numbers, traits, strict=True)
    return overview, [Supernode(**vars(group), number=number, trait=trait) for group, number, trait in rows]


def _largest(result: GroupResult, top: int) -> list[int]:
    return list(np.argsort(-result.sizes, kind="stable")[:top].tolist())


def _portraits(
    numbers: list[int], result: GroupResult, members: Members, directory: Directory, links: Array
) -> list[Group]:
    memberships = memberships_of([members.of([number]) for number in numbers], result.engine)
    return portraits(directory, memberships, len(numbers), links)


def _saved_at(bundles: Bundles, groups: list[int]) -> Array:
    return bundles.saved * (np.isin(bundles.src, groups) | np.isin(bundles.dst, groups))


def _edge_ends(bundles: Parts[Bundles], groups: list[int]) -> tuple[Counter[int], Counter[int]]:
    """By group: the ends of edges that lie in it, and the edges that have both ends there."""
    counts = bundles.collect(_ends_in_part, groups)
    return sum((ends for ends, _ in counts), Counter[int]()), sum((inside for _, inside in counts), Counter[int]())


def _ends_in_part(bundles: Bundles, groups: list[int]) -> tuple[Counter[int], Counter[int]]:
    src, dst, edges = bundles.counts().take(np.isin(bundles.src, groups) | np.isin(bundles.dst, groups))
    ends = {group: int(edges[src == group].sum() + edges[dst == group].sum()) for group in groups}
    return Counter(ends), Counter(dict(zip(src[src == dst].tolist(), edges[src == dst].tolist(), strict=True)))


def inside_in_words(inside: int, edges: int) -> str:
    if not edges:
        return "it has no edges to other nodes"
    return f"{inside:,} of its {edges:,} edges ({percent(inside, edges)}) stay inside it"


def _degree_in_words(ends: int, members: int, result: GroupResult) -> str:
    """For a group with no dense link to any group. That says nothing of how many edges it has."""
    if not ends:
        return "they have no edges to other nodes"
    overall = 2 * (result.edges - result.metrics["self_loops"]) / result.nodes
    return f"they have {ends / members:,.1f} edges each on average, against {overall:,.1f} overall"
