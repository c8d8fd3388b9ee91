"""From a graph and its flat summary to a summary whose groups overlap."""

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, inverse, occurrences, pack, unpack
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.features.summary.job import Summarize
from graphsumm_core.features.summary.overlap.lists import MEMBERSHIP
from graphsumm_core.features.summary.overlap.rounds import ENTRIES, Nesting, rows_of_entries, search_tasks, shrunk
from graphsumm_core.features.summary.result import Summary
from graphsumm_core.features.summary.search import find_grouping
from graphsumm_core.graph.counts import Counts, summed
from graphsumm_core.graph.graph import Graph, loop_edges
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.table import Table
from graphsumm_core.graph.vectors import IDS_PER_TASK, Sparse, fold
from graphsumm_core.methods.encoding import SUPEREDGE, Entries, encode, entries_of, signed
from graphsumm_core.methods.merging.grouping import named_by_first, numbered
from graphsumm_core.methods.merging.placement import place_in_order
from graphsumm_core.running.capacity import SEARCH_DRIVER_BYTES_PER_NODE
from graphsumm_core.running.source import Source
from graphsumm_core.storage.draft import Draft

MEMBERS = pa.schema({"parent": pa.int32(), "child": pa.int32()})
EFFORT_OF_THE_START = {"low": "low", "normal": "low", "high": "normal"}
"""For the flat summary. The search rebuilds most of that, so its own time is better spent."""


def draft_overlap(job: Summarize, source: Source, context: Context) -> Draft:
    """No step adds entries, so the result has at most those of the flat summary that it starts from."""
    graph = source.graph(SEARCH_DRIVER_BYTES_PER_NODE)
    if isinstance(source.result, Summary):
        context.progress.note(f"Starting from the supernodes of {source.name}.")
        grouping = named_by_first(source.result.grouping)
    else:
        grouping = find_grouping(graph, job.algorithm, EFFORT_OF_THE_START[job.effort], 0, context)
    if graph.origin.get("bipartite"):
        grouping = _split_by_side(grouping, graph.labels.on_left_side())
    with context.progress.stage("encode"):
        flat = _flat_summary(graph, grouping, context)
        tasks = search_tasks(sum(flat.entries.collect(lambda part: len(part.src))), graph.partitions)
    with context.progress.stage("overlap"):
        nesting = shrunk(graph, grouping, flat, tasks, job.effort, context)
        height = _heights(nesting)
        entries = nesting.entries.map(_renumbered, _ids_by_height(height, graph.nodes))
        members = context.hold(summed(entries.map(_membership_keys), tasks).map(_member_rows))
        # Two tasks may have made superedges that cancel each other.
        signs = summed(entries.map(_superedge_keys, graph.directed), tasks)
        superedges = context.hold(signs.map(lambda part: Entries(*unpack(part[0]), part[1].astype(np.int8))))
        memberships, links = sum(members.collect(len)), sum(superedges.collect(lambda part: len(part.src)))
    if graph.self_loops:
        superedges = superedges.union(loop_edges(graph.loops, context.spread).map(signed, 1))
    metrics = {
        "self_loops": graph.self_loops,
        "groups": int(np.count_nonzero(height)),
        "depth": int(height.max(initial=0)),
        "memberships": memberships,
        "superedges": links + graph.self_loops,
        "entries": memberships + links + graph.self_loops,
        "relative_size": (memberships + links) / max(graph.edges - graph.self_loops, 1),
    }
    tables = {"members": Table(members, MEMBERS), "superedges": Table(superedges.map(rows_of_entries), ENTRIES)}
    return Draft(graph, metrics, {"degree": graph.links}, tables)


def _split_by_side(grouping: Array, left_nodes: int) -> Array:
    """No step pairs items of two sides, but a flat summary may have done so."""
    sided = grouping.copy()
    sided[left_nodes:] = left_nodes + named_by_first(grouping[left_nodes:])
    return sided


def _flat_summary(graph: Graph, grouping: Array, context: Context) -> Nesting:
    """Each supernode of several nodes becomes a group. The entries are kept, until the first round has read them."""
    supernode = numbered(grouping)
    is_group = occurrences(supernode, int(supernode.max(initial=-1)) + 1) > 1
    item = np.empty(len(is_group), np.int32)
    item[supernode] = np.arange(graph.nodes, dtype=np.int32)
    item[is_group] = graph.nodes + np.arange(np.count_nonzero(is_group), dtype=np.int32)
    encoded = encode(graph, supernode, place_in_order(graph, grouping))
    superedges = encoded.map(entries_of, graph.shift).map(_between_items, item)
    memberships = context.spread(range(0, graph.nodes + 1, IDS_PER_TASK)).map(_memberships_from, item[supernode])
    return Nesting(context.hold(superedges.union(memberships)), graph.nodes + int(is_group.sum()))


def _between_items(entries: Entries, item: Array) -> Entries:
    is_superedge, src, dst = entries.sign == SUPEREDGE, entries.src.copy(), entries.dst.copy()
    src[is_superedge], dst[is_superedge] = item[src[is_superedge]], item[dst[is_superedge]]
    return Entries(src, dst, np.where(is_superedge, np.int8(1), entries.sign))


def _memberships_from(first: int, item: Array) -> Entries:
    """`item` is by node: its group, or else the node itself."""
    members = first + np.flatnonzero(item[first : first + IDS_PER_TASK] >= len(item)).astype(np.int32)
    return signed(Edges(members, item[members]), MEMBERSHIP)


def _heights(nesting: Nesting) -> Array:
    """By item, the longest way down to a node. There is a round for each time that such a way changes partition."""
    height = np.zeros(nesting.items, np.int32)
    while (raised := fold(nesting.entries.map(_raised_heights, height), nesting.items, np.maximum)).any():
        height = np.maximum(height, raised)
    return height


def _raised_heights(entries: Entries, known: Array) -> Sparse:
    ids, ends = compacted(np.concatenate(entries.take(entries.sign == MEMBERSHIP)[:2]))
    (child, parent), height = np.split(ends, 2), known[ids]
    while (is_too_low := height[parent] <= height[child]).any():
        np.maximum.at(height, parent[is_too_low], height[child[is_too_low]] + 1)
    return ids[height > known[ids]], height[height > known[ids]]


def _ids_by_height(height: Array, nodes: int) -> Array:
    """New ids, so that a child comes before its parent. Those that no group has come last."""
    order = np.argsort(np.where(height[nodes:] > 0, height[nodes:], len(height)), kind="stable")
    return np.concatenate([np.arange(nodes, dtype=np.int32), nodes + inverse(order)])


def _renumbered(entries: Entries, new_id: Array) -> Entries:
    return Entries(new_id[entries.src], new_id[entries.dst], entries.sign)


def _membership_keys(entries: Entries) -> Counts:
    child, parent, _ = entries.take(entries.sign == MEMBERSHIP)
    return pack(parent, child), np.ones(len(child), np.int8)


def _member_rows(part: Counts) -> pa.Table:
    return pa.table(list(unpack(part[0])), schema=MEMBERS)


def _superedge_keys(entries: Entries, directed: bool) -> Counts:
    src, dst, sign = entries.take(entries.sign != MEMBERSHIP)
    return Edges(src, dst).keys(directed), sign
