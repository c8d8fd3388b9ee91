"""The data of the map that a report opens on: all communities, the edges between them, and members to list and search.

The largest communities get a circle each. The others share a few circles, by their size, so the map covers every node.
"""

import json
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, inverse, unpack
from graphsumm_core.graph.counts import Counts, sums_by_key, united
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.table import column, table_of_vectors
from graphsumm_core.methods.analytics.bundles import Bundles, supernode_sizes
from graphsumm_core.methods.merging.grouping import members_of
from graphsumm_core.reporting.drawing import EXTRA_BYTES_PER_ESCAPE, cut_labels
from graphsumm_core.results.describing.description import LONGEST_VALUE, Group
from graphsumm_core.results.describing.largest_groups import inside_in_words
from graphsumm_core.results.describing.portraits import portraits
from graphsumm_core.results.figures import percent, shortened
from graphsumm_core.results.groups import GroupResult
from graphsumm_core.results.result import Result
from graphsumm_core.results.tables.directory import Directory

MOST_CIRCLES = 120
MEMBER_BYTES = 3_500_000
LEAST_BYTES_PER_MEMBER = 25
MOST_LISTED_OF_A_SUPERNODE = 100
NO_SUPERNODE = -1
BYTES_AROUND_A_MEMBER = 10
"""Its comma, and its share of the list of the supernodes' sizes."""


class Division(NamedTuple):
    result: Result
    """It has the labels."""
    community: Array
    """By node. They are numbered from the largest."""
    links: Array
    """By node."""
    bundles: Parts[Bundles]


def community_map(division: Division, directory: Directory, summary: GroupResult | None) -> dict[str, Any]:
    """With a summary, a community's members are listed by their supernodes."""
    result, sizes = division.result, supernode_sizes(division.community)
    circle_of = _circles(sizes)
    circle, count = circle_of[division.community], int(circle_of.max(initial=-1)) + 1
    rows = table_of_vectors(result.engine.spread, "node", circle=circle).parts
    memberships = rows.map(lambda part: (column(part, "node"), column(part, "circle")))
    groups = portraits(directory, memberships, count, division.links)
    keys, edges = sums_by_key(*united(division.bundles.collect(_edges_by_circles, circle_of), np.int64))
    src, dst = unpack(keys)
    supernode = _supernodes(division, summary)
    members = _members(circle, count, supernode, division.links, directory)
    circles = [
        _circle(
            group,
            sizes[circle_of == number],
            edges[(src == number) | (dst == number)].sum(),
            edges[(src == number) & (dst == number)].sum(),
        )
        for number, group in enumerate(groups)
    ]
    listed = {row[0] for own in members for row in own} - {NO_SUPERNODE}
    return {
        "communities": len(sizes),
        "alone": min(len(sizes), MOST_CIRCLES),
        "nodes_alone": percent(int(sizes[:MOST_CIRCLES].sum()), result.nodes),
        "nodes": result.nodes,
        "listed": sum(map(len, members)),
        "circles": circles,
        "lines": np.column_stack([src, dst, edges])[src != dst].tolist(),
        "members": members,
        "supernode_sizes": {number: int(summary.sizes[number]) for number in listed} if summary else {},
    }


def _circles(sizes: Array) -> Array:
    """By community. Beyond the largest, those share a circle whose sizes have as many binary digits."""
    _, digits = np.frexp(sizes[MOST_CIRCLES:])
    shared = np.unique(-digits, return_inverse=True)[1]
    return np.concatenate([np.arange(min(len(sizes), MOST_CIRCLES)), MOST_CIRCLES + shared]).astype(np.int32)


def _edges_by_circles(bundles: Bundles, circle_of: Array) -> Counts:
    return sums_by_key(Edges(circle_of[bundles.src], circle_of[bundles.dst]).keys(directed=False), bundles.edges)


def _circle(group: Group, sizes: Array, edges: int, inside: int) -> dict[str, Any]:
    """`sizes` are those of its communities."""
    names = [shortened(str(name), LONGEST_VALUE) for name in group.named]
    facts = [str(trait) for trait in group.traits]
    if len(sizes) > 1:
        span = f"{sizes.min():,}" if sizes.min() == sizes.max() else f"{sizes.min():,} to {sizes.max():,}"
        caption, title = f"{len(sizes):,} others", f"{len(sizes):,} communities of {span} node(s)"
    else:
        caption, title = names[0], ", ".join(names) + group.others
        if edges:
            facts.append(inside_in_words(inside, edges))
    value = shortened(group.traits[0].value, LONGEST_VALUE) if group.traits else None
    return {
        "caption": caption,
        "title": title,
        "size": group.size,
        "facts": facts,
        "value": value,
        "shared": len(sizes) > 1,
    }


def _supernodes(division: Division, summary: GroupResult | None) -> Array:
    """By node. One that is alone in its supernode has none."""
    if summary is None:
        return np.full(division.result.nodes, NO_SUPERNODE, np.int32)
    supernode = np.where(summary.sizes[summary.grouping] > 1, summary.grouping, NO_SUPERNODE)
    if summary is division.result:
        return supernode
    return np.append(supernode, NO_SUPERNODE)[
        division.result.label_parts.ids_in(summary.label_parts)
    ]  # an unknown node has -1


def _members(circle: Array, count: int, supernode: Array, links: Array, directory: Directory) -> list[list[list[Any]]]:
    """By circle, as many members as fit on the page. Each is its supernode, its edges, its label and any name."""
    turns = _turns(circle, supernode, links)
    chosen = np.argsort(turns, kind="stable")[: MEMBER_BYTES // LEAST_BYTES_PER_MEMBER].astype(np.int32)
    labels = cut_labels(directory.labels).take(chosen).to_pylist()
    names = cut_labels(directory.names).take(chosen).to_pylist() if directory.has_names else labels
    members, spent = [list[list[Any]]() for _ in range(count)], 0
    for place, node in enumerate(chosen.tolist()):
        row = [int(supernode[node]), int(links[node]), *dict.fromkeys([labels[place], names[place]])]
        spent += _page_bytes(row)
        if spent > MEMBER_BYTES:
            break
        members[circle[node]].append(row)
    return members


def _turns(circle: Array, supernode: Array, links: Array) -> Array:
    """By node, its turn to be listed in its circle. The best connected and the largest supernodes come first."""
    by_links = np.argsort(-links, kind="stable")
    in_supernode = _places_within(supernode + 1, by_links)
    is_shown = (supernode != NO_SUPERNODE) & (in_supernode < MOST_LISTED_OF_A_SUPERNODE)
    size = supernode_sizes(supernode + 1)[supernode + 1] * is_shown
    by_supernodes = by_links[np.lexsort((supernode[by_links] * is_shown[by_links], -size[by_links]))]
    return np.minimum(_places_within(circle, by_links), _places_within(circle, by_supernodes))


def _places_within(group: Array, order: Array) -> Array:
    """By node, how many of its group come before it in this order."""
    places, starts = members_of(group[order])
    return inverse(order[places]) - starts[group]


def _page_bytes(row: list[Any]) -> int:
    """As JSON in a page, where markup is escaped too."""
    text = json.dumps(row)
    return len(text) + EXTRA_BYTES_PER_ESCAPE * sum(map(text.count, "<>&'")) + BYTES_AROUND_A_MEMBER
