"""The search in rounds over the partitions.

A summary is the sum of its entries. So each round deals every entry to exactly one task, and each task rewrites its
share into fewer entries for the same edges. No two tasks can clash. A task changes the members only of the groups whose
entries are all with it. The other groups it takes as they are.

The nodes are placed as for merging, so that likely partners meet. A group goes with its first node, and a membership
with its parent. All the superedges between two tasks go to one of them, so two partners there see the same ones.

The driver holds a few numbers for each item. The entries stay in the partitions, and a checkpoint is a table of them.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, by_bucket, occurrences, offsets, pack, random_stream
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.features.summary.overlap.lists import MEMBERSHIP, entries_in, open_workspace
from graphsumm_core.features.summary.overlap.search import improve
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.table import column
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.methods.encoding import Entries, concatenate_entries
from graphsumm_core.methods.merging.placement import LIGHT_TASK_LOAD, place

ENTRIES = pa.schema({"src": pa.int32(), "dst": pa.int32(), "sign": pa.int8()})
FEWEST_ENTRIES_PER_TASK = LIGHT_TASK_LOAD // 2
"""A smaller task would take longer to start than to run, and fewer partners would meet in it."""
NO_CHILD = np.iinfo(np.int32).max


class Schedule(NamedTuple):
    rounds: int
    sweeps: int
    """In each round, how often every row is rebuilt."""


IN_ONE_TASK = {"low": Schedule(1, 1), "normal": Schedule(1, 4), "high": Schedule(8, 4)}
IN_SEVERAL_TASKS = {"low": Schedule(2, 1), "normal": Schedule(4, 1), "high": Schedule(16, 2)}
"""By effort. Each round brings other partners together."""


class Nesting(NamedTuple):
    """Memberships and superedges, without self-loops. Some ids below `items` may be unused."""

    entries: Parts[Entries]
    items: int


def search_tasks(entries: int, partitions: int) -> int:
    return min(partitions, entries // FEWEST_ENTRIES_PER_TASK + 1)


def shrunk(graph: Graph, grouping: Array, start: Nesting, tasks: int, effort: str, context: Context) -> Nesting:
    """`grouping` is that of the flat summary in `start`. It guides the placement."""
    rounds, sweeps = (IN_ONE_TASK if tasks == 1 else IN_SEVERAL_TASKS)[effort]
    stage, done, nesting = f"overlap-{graph.partitions}", 0, start
    if saved := context.checkpoint.load_table(stage):
        rows, numbers = saved
        done, nesting = numbers["done"], Nesting(rows.map(entries_of_rows), numbers["items"])
    release: Callable[[], None] = start.entries.release
    with context.progress.meter("overlap") as tell:
        for number in range(done, rounds):
            tell(number / rounds)
            shares, mentions = _dealt(graph, grouping, nesting, tasks, number, context)
            setting = _Setting(graph.nodes, graph.directed, mentions, sweeps, (context.seed, number))
            improved = context.hold(shares.map(_improved, setting))
            nesting = _with_new_groups(improved, nesting.items)
            release()
            release = improved.release
            rows = nesting.entries.map(rows_of_entries)
            context.checkpoint.save_table(stage, rows, ENTRIES, done=number + 1, items=nesting.items)
    return nesting


def entries_of_rows(rows: pa.Table) -> Entries:
    return Entries(*(column(rows, name) for name in ENTRIES.names))


def rows_of_entries(entries: Entries) -> pa.Table:
    return pa.table(list(entries), schema=ENTRIES)


def _dealt(
    graph: Graph, grouping: Array, nesting: Nesting, tasks: int, number: int, context: Context
) -> tuple[Parts[Entries], Array]:
    """Each task's entries, and by item the number of entries' ends that are at it."""
    home = place(graph, grouping, context, number, tasks)
    home = np.concatenate([home, home[_first_nodes(nesting, graph.nodes)]])
    split = partial(_split, home=home, tasks=tasks, round_number=number)
    mentions = fold(nesting.entries.map(_mentions, graph.nodes), nesting.items - graph.nodes)
    return nesting.entries.regroup(split, concatenate_entries, tasks), mentions


def _first_nodes(nesting: Nesting, nodes: int) -> Array:
    """By group, the node that is reached by going down to the least child each time."""
    first_child = fold(nesting.entries.map(_children, nodes), nesting.items - nodes, np.minimum, NO_CHILD)
    first_child[first_child == NO_CHILD] = 0
    while (is_group := first_child >= nodes).any():
        first_child[is_group] = first_child[first_child[is_group] - nodes]
    return first_child


def _children(entries: Entries, nodes: int) -> Sparse:
    child, parent, _ = entries.take(entries.sign == MEMBERSHIP)
    return parent - nodes, child


def _mentions(entries: Entries, nodes: int) -> Sparse:
    ends = np.concatenate([entries.src, entries.dst])
    groups = ends[ends >= nodes] - nodes
    return groups, np.ones(len(groups), np.int32)


def _split(entries: Entries, home: Array, tasks: int, round_number: int) -> Iterator[tuple[int, Entries]]:
    a, b = home[entries.src].astype(np.int32), home[entries.dst].astype(np.int32)
    winner = np.where((a + b + round_number) % 2 == 0, np.minimum(a, b), np.maximum(a, b))
    task = np.where(entries.sign == MEMBERSHIP, b, winner)
    return ((destination, entries.take(index)) for destination, index in by_bucket(task, tasks))


class _Setting(NamedTuple):
    nodes: int
    directed: bool
    mentions: Array
    """By group."""
    sweeps: int
    seeds: tuple[int, int]


class _Improved(NamedTuple):
    entries: Entries
    """In local numbers. Those after the `ids` are of new groups."""
    ids: Array
    new_groups: int
    name: tuple[int, ...]
    """The first entry that the task was given, which no other task had."""


def _improved(entries: Entries, setting: _Setting) -> _Improved:
    entries = entries.take(np.lexsort((entries.sign, pack(entries.src, entries.dst))))
    name = tuple(int(values[0]) for values in entries if len(values))
    ids, ends = compacted(np.concatenate([entries.src, entries.dst]))
    nodes, is_own = int(np.searchsorted(ids, setting.nodes)), np.zeros(len(ids), bool)
    is_own[nodes:] = occurrences(ends, len(ids))[nodes:] == setting.mentions[ids[nodes:] - setting.nodes]
    src, dst = np.split(ends, 2)
    workspace = open_workspace(Entries(src, dst, entries.sign), nodes, is_own, setting.directed)
    improve(workspace, setting.sweeps, random_stream(*setting.seeds, *name[:2]))
    entries = entries_in(workspace)
    return _Improved(entries, ids, max(int(entries.dst.max(initial=-1)) + 1 - len(ids), 0), name)


def _with_new_groups(improved: Parts[_Improved], items: int) -> Nesting:
    """Each task's new groups get the next free ids."""
    counts = dict(sorted(improved.collect(lambda part: (part.name, part.new_groups))))
    firsts = (items + offsets(np.array(list(counts.values())))).tolist()
    return Nesting(improved.map(_in_global_ids, dict(zip(counts, firsts, strict=False))), firsts[-1])


def _in_global_ids(part: _Improved, first_new_id: dict[tuple[int, ...], int]) -> Entries:
    ids = np.concatenate([part.ids, first_new_id[part.name] + np.arange(part.new_groups, dtype=np.int32)])
    return Entries(ids[part.entries.src], ids[part.entries.dst], part.entries.sign)
