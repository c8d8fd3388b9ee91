"""Work on nodes that needs the rows of other nodes, and so moves more data than the graph itself holds.

The nodes are cut into consecutive ranges, so that what a range receives fits in one task. There may be many more tasks
than partitions. They run in waves of one task a partition, so only one wave's data is on its way at a time.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial, reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np

from graphsumm_core.basics.progress import Tell
from graphsumm_core.compiled.arrays import Array, balanced_ranges, by_bucket
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Answer, Context, Mail, Parts, meet
from graphsumm_core.graph.rows import Rows, join_rows

LEAST_LOAD_PER_TASK = 4_000_000
LOAD_PER_OWN_LINK = 3
"""A task may receive this many times the links that a partition holds."""
Task = TypeVar("Task")


class Wave(NamedTuple):
    cuts: Array
    """Task k has the nodes from `cuts[k]` up to `cuts[k + 1]`."""

    @property
    def tasks(self) -> int:
        return len(self.cuts) - 1

    def by_task(self, nodes: Array) -> Iterator[tuple[int, Array]]:
        """For each task, the places of its nodes in this array. The nodes of other waves are left out."""
        places = np.flatnonzero((self.cuts[0] <= nodes) & (nodes < self.cuts[-1]))
        for task, index in by_bucket(np.searchsorted(self.cuts, nodes[places], "right") - 1, self.tasks):
            yield task, places[index]


def load_per_task(graph: Graph) -> int:
    """In links, or in other items of their size."""
    return max(LOAD_PER_OWN_LINK * int(graph.links.sum()) // graph.partitions, LEAST_LOAD_PER_TASK)


def plan_waves(graph: Graph, load: Array) -> list[Wave]:
    """`load` is by node."""
    waves = max(math.ceil(load.sum() / load_per_task(graph) / graph.partitions), 1)
    task = balanced_ranges(load, waves * graph.partitions)
    cuts = np.searchsorted(task, np.arange(waves * graph.partitions + 1, dtype=task.dtype))
    return [Wave(cuts[first : first + graph.partitions + 1]) for first in range(0, len(cuts) - 1, graph.partitions)]


def run_waves(
    waves: list[Wave],
    work: Callable[[Wave], AbstractContextManager[Parts[Answer]]],
    context: Context,
    tell: Tell = lambda share: None,
) -> Parts[Answer]:
    """`work` yields a wave's answers. They are held until the job ends, in order."""
    answers = []
    for number, wave in enumerate(waves):
        tell(number / len(waves))
        with work(wave) as parts:
            answers.append(context.hold(parts))
            answers[-1].collect(lambda part: None)  # Spark computes lazily, and needs the wave's data until then
    return reduce(lambda earlier, later: earlier.union(later), answers)


def with_rows(
    tasks: Parts[tuple[int, Task, Array]], rows: Parts[Rows], work: Callable[[Task, Rows], Answer], count: int
) -> Parts[Answer]:
    """Bring each task the rows that it wants, and do its work with them.

    `tasks` are kept. Each is its number, its data, and the ids that it wants, which may repeat. `work` gets the data,
    and the rows of those ids that have one, in the order of their ids.
    """
    replies = meet(tasks, partial(_ask, count=count), rows, partial(_split_by_id, count=count), _reply, count)
    return meet(tasks, _own_data, replies, iter, partial(_work_on, work=work), count)


def _ask(task: tuple[int, Any, Array], count: int) -> Mail:
    number, _, wanted = task
    ids, _ = compacted(wanted)
    return ((holder, (number, ids[index])) for holder, index in by_bucket(ids % count, count))


def _split_by_id(rows: Rows, count: int) -> Mail:
    return ((holder, rows.take(index)) for holder, index in by_bucket(rows.ids % count, count))


def _reply(questions: list[tuple[int, Array]], pieces: list[Rows]) -> Mail:
    rows, replies = join_rows(pieces), []
    for number, ids in questions:
        places = rows.places_of(ids)
        replies.append((number, rows.take(places[places >= 0])))
    return replies


def _own_data(task: tuple[int, Any, Array]) -> Mail:
    number, data, _ = task
    return [(number, data)]


def _work_on(data: list[Task], replies: list[Rows], work: Callable[[Task, Rows], Answer]) -> Answer:
    (own,) = data
    return work(own, join_rows(replies))
