"""How a group of nodes is shown: by its best-connected members, and by the attribute values that set it apart.

The groups may overlap, and a group may be too large for the driver, so they come as pairs of a group and a node in the
partitions. Each attribute value is counted in every group and in the whole graph, in the one task that it hashes to.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, by_bucket, joined, offsets
from graphsumm_core.engines.base import Engine
from graphsumm_core.graph.counts import Counts, split_by_key, united
from graphsumm_core.graph.joins import with_each
from graphsumm_core.graph.labels import SIDES, TEXT, label_hashes
from graphsumm_core.graph.rounds import Mail, Parts
from graphsumm_core.graph.table import column, concatenated, table_of_vectors, with_column
from graphsumm_core.graph.vectors import id_ranges
from graphsumm_core.results.describing.description import LABELS_IN_A_SENTENCE, Group, Trait
from graphsumm_core.results.tables.directory import Directory

MOST_LABELS = 1000
MOST_TRAITS = 2
LEAST_SHARE = 0.3
LEAST_LIFT = 1.25
"""A trait is a value that at least LEAST_SHARE of the members have, and at this many times its share overall.
Both shares are of the nodes that have any value."""
LEAST_SURPRISE = 2.5
"""Members with the value, times the logarithm of its lift. Below this, chance explains it."""
WHOLE_GRAPH = -1
"""In place of a group's number. As an index, it is the last place."""
_VALUE_COUNTS = pa.schema({"attribute": pa.int64(), "value": TEXT, "group": pa.int32(), "nodes": pa.int64()})
Memberships = Parts[Counts]
"""Nodes, each with the number of a group that it is in."""


def memberships_of(groups: Sequence[Array], engine: Engine) -> Memberships:
    """From each group's nodes."""
    numbers = np.repeat(np.arange(len(groups), dtype=np.int32), [len(group) for group in groups])
    rows = table_of_vectors(engine.spread, "place", node=joined(groups, np.int32), group=numbers)
    return rows.parts.map(lambda part: (column(part, "node"), column(part, "group")))


class _Digest(NamedTuple):
    size: int
    first: Array
    best_connected: Array
    last: Array
    """The highest id, which tells whether all lie on one side."""


_EMPTY = _Digest(0, *[np.empty(0, np.int32)] * 3)


def portraits(directory: Directory, memberships: Memberships, count: int, links: Array) -> list[Group]:
    """The groups with the numbers below `count`. `links` is by node, and says which are best connected."""
    tasks = id_ranges(directory.labels.count)
    with memberships.kept() as held:
        by_group = held.map(lambda part: part[::-1]).regroup(partial(split_by_key, count=tasks), list, tasks)
        found = dict(chain(*by_group.collect(_digests, links)))
        digests = [found.get(number, _EMPTY) for number in range(count)]
        traits = _traits(directory, held, np.array([digest.size for digest in digests], np.int64))
    wanted = [ids for digest in digests for ids in digest[1:]]
    labels = _cut(directory.labels.take(joined(wanted, np.int32)).to_pylist(), wanted)
    leading = [digest.best_connected for digest in digests]
    names = _cut(directory.names_of(joined(leading, np.int32)), leading)
    groups = []
    for number, digest in enumerate(digests):
        first, best_connected, last = labels[3 * number : 3 * number + 3]
        groups.append(
            Group(
                digest.size,
                first,
                side=_side_of(first[:1] + last, directory.sides),
                best_connected=best_connected,
                names=names[number] if directory.has_names else [],
                traits=traits[number],
            )
        )
    return groups


def _cut(items: list[Any], lists: list[Array]) -> list[list[Any]]:
    """Into pieces as long as the lists."""
    return [items[start:stop] for start, stop in pairwise(offsets(np.array([len(one) for one in lists], int)))]


def _digests(pieces: list[Counts], links: Array) -> list[tuple[int, _Digest]]:
    numbers, nodes = united(pieces, np.int32)
    digests = []
    for number, index in by_bucket(numbers, int(numbers.max(initial=0)) + 1):
        ids = np.sort(nodes[index])
        best = ids[np.argsort(-links[ids], kind="stable")[: LABELS_IN_A_SENTENCE + 1]]
        digests.append((number, _Digest(len(ids), ids[:MOST_LABELS].copy(), best, ids[-1:].copy())))
    return digests


def _side_of(labels: list[Any], sides: tuple[str, ...]) -> str | None:
    for prefix, name in zip(SIDES, sides, strict=False):
        if labels and all(str(label).startswith(prefix) for label in labels):
            return name
    return None


def _traits(directory: Directory, memberships: Memberships, sizes: Array) -> dict[int, list[Trait]]:
    """By group, the most telling first."""
    traits: dict[int, list[Trait]] = defaultdict(list)
    attributes = range(directory.name_count, len(directory.headings))
    if not attributes:
        return traits
    tasks, nodes = id_ranges(directory.labels.count * len(attributes)), directory.nodes
    in_groups = with_each(nodes, partial(column, name="id"), memberships, "group", tasks).parts
    in_graph = nodes.parts.map(lambda rows: with_column(rows, "group", np.full(len(rows), WHOLE_GRAPH, np.int32)))
    counted = in_groups.union(in_graph).regroup(partial(_count_values, attributes=attributes, tasks=tasks), list, tasks)
    with counted.map(_summed_counts).kept() as counts:
        with_value = counts.map(_nodes_with_a_value, (len(directory.headings), len(sizes) + 1)).reduce(np.add)
        frequent = sorted(chain(*counts.collect(_frequent_values, with_value)))
    for attribute, value, group, members, overall in frequent:
        size, in_graph = with_value[attribute, [group, WHOLE_GRAPH]].tolist()
        trait = Trait(
            directory.headings[attribute], value, members, size, overall / in_graph, size == int(sizes[group])
        )
        if trait.members / trait.size >= LEAST_LIFT * trait.overall and _surprise(trait) >= LEAST_SURPRISE:
            traits[group] = sorted([*traits[group], trait], key=_surprise, reverse=True)[:MOST_TRAITS]
    return traits


def _surprise(trait: Trait) -> float:
    return trait.members * math.log(trait.members / trait.size / trait.overall)


def _count_values(rows: pa.Table, attributes: range, tasks: int) -> Mail:
    for attribute in attributes:
        pairs = pa.table({"value": rows[str(attribute)].cast(TEXT), "group": rows["group"]}).drop_null()
        counts = pairs.group_by(["value", "group"], use_threads=False).aggregate([([], "count_all")])
        counts = pa.table(
            [np.full(len(counts), attribute), counts["value"], counts["group"], counts["count_all"]],
            _VALUE_COUNTS.names,
        )
        if len(counts):
            for task, index in by_bucket(label_hashes(counts["value"].combine_chunks()) % tasks, tasks):
                yield task, counts.take(index)


def _summed_counts(pieces: list[pa.Table]) -> pa.Table:
    keys = _VALUE_COUNTS.names[:-1]
    sums = concatenated(pieces, _VALUE_COUNTS).group_by(keys, use_threads=False).aggregate([("nodes", "sum")])
    return sums.select([*keys, "nodes_sum"]).rename_columns(_VALUE_COUNTS.names)


def _nodes_with_a_value(counts: pa.Table, shape: tuple[int, int]) -> Array:
    """By attribute and group. The last place is the whole graph's."""
    nodes = np.zeros(shape, np.int64)
    np.add.at(nodes, (column(counts, "attribute"), column(counts, "group")), column(counts, "nodes"))
    return nodes


def _frequent_values(counts: pa.Table, with_value: Array) -> list[tuple[Any, ...]]:
    """The values that enough of a group's members have, each with its count in the whole graph."""
    group, members = column(counts, "group"), column(counts, "nodes")
    is_frequent = (members > 1) & (members >= LEAST_SHARE * with_value[column(counts, "attribute"), group])
    overall = (
        counts.filter(group == WHOLE_GRAPH).drop_columns("group").rename_columns(["attribute", "value", "overall"])
    )
    rows = counts.filter(is_frequent & (group != WHOLE_GRAPH)).join(overall, ["attribute", "value"], join_type="inner")
    return list(zip(*rows.select([*_VALUE_COUNTS.names, "overall"]).to_pydict().values(), strict=True))
