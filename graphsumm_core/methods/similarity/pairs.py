"""Pairs of alike nodes, and their exact scores.

The Jaccard index of two nodes is the number of links that they have in common, over the number that either has. In a
directed graph a link has a side, so a neighbour is common only if both link to it, or if it links to both.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, seek
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import inlined, kernel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Answer, Context, Mail, Parts
from graphsumm_core.graph.rows import Edges, Rows
from graphsumm_core.graph.table import Table, column, concatenated
from graphsumm_core.graph.vectors import fold
from graphsumm_core.graph.waves import Wave, load_per_task, plan_waves, run_waves, with_rows

LOAD_PER_PAIR = 3
"""A pair takes about as much of a task's memory as this many links."""


class Pairs(NamedTuple):
    src: Array
    dst: Array
    common: Array
    """The links that both have."""

    def take(self, index: Array) -> "Pairs":
        return Pairs(self.src[index], self.dst[index], self.common[index])

    def jaccard(self, links: Array) -> Array:
        """`links` is by node."""
        return self.common / (links[self.src] - self.common + links[self.dst]).clip(min=1)


def common_links(src: Array, dst: Array, rows: Rows) -> Array:
    """By pair, the links that its two nodes have in common in these rows. A node without a row has none."""
    return _count_common(rows.places_of(src), rows.places_of(dst), rows)


@kernel
def _count_common(first_rows: Array, second_rows: Array, rows: Rows) -> Array:
    """The shorter row is looked up in the longer one, so that a hub's row costs little."""
    common = np.zeros(len(first_rows), np.int32)
    for pair in range(len(common)):
        short, long = first_rows[pair], second_rows[pair]
        if short < 0 or long < 0:
            continue
        if _length(rows, short) > _length(rows, long):
            short, long = long, short
        cursor, end = rows.starts[long], rows.starts[long + 1]
        for link in rows.links[rows.starts[short] : rows.starts[short + 1]]:
            cursor = seek(rows.links, cursor, end, link)
            common[pair] += cursor < end and rows.links[cursor] == link
    return common


@inlined
def _length(rows: Rows, row: int) -> int:
    return rows.starts[row + 1] - rows.starts[row]


def with_both_rows(
    pairs: Table, owner: str, graph: Graph, work: Callable[[pa.Table, Rows], Answer], context: Context
) -> Parts[Answer]:
    """Do some work on pairs of nodes, with the rows of both `src` and `dst`. The pairs are read several times.

    The column `owner` repeats one of the two ends. The pairs of one owner stay together, and `work` gets them sorted.
    """

    @contextmanager
    def in_wave(wave: Wave) -> Iterator[Parts[Answer]]:
        split = partial(_split_by_owner, owner=owner, wave=wave)
        join = partial(_wanting_both_rows, owner=owner, schema=pairs.schema)
        with context.regroup_numbered(pairs.parts, split, join, wave.tasks).kept() as tasks:
            yield with_rows(tasks, graph.rows, work, wave.tasks)

    return run_waves(plan_waves(graph, _loads(pairs.parts.map(_owners_and_others, owner), graph)), in_wave, context)


def _owners_and_others(pairs: pa.Table, owner: str) -> Edges:
    owners, src = column(pairs, owner), column(pairs, "src")
    return Edges(owners, np.where(src == owners, column(pairs, "dst"), src))


def _loads(pairs: Parts[Edges], graph: Graph) -> Array:
    """By owner. A task receives a row once, however many of its pairs want it, so those pairs share its length."""
    wanted = fold(pairs.map(lambda part: (part.dst, np.ones(len(part.dst), np.float32))), graph.nodes, dtype=np.float32)
    tasks = graph.partitions
    while (np.minimum(wanted, tasks) * graph.links).sum() > tasks * load_per_task(graph):
        tasks *= 2
    share = np.minimum(tasks / wanted.clip(min=1, out=wanted), 1, out=wanted)
    cost = np.multiply(share, graph.links, out=share, casting="unsafe")
    load = fold(
        pairs.map(lambda part, cost: (part.src, cost[part.dst] + LOAD_PER_PAIR), cost), graph.nodes, dtype=np.float32
    )
    return np.add(load, graph.links, out=load, casting="unsafe")


def _split_by_owner(pairs: pa.Table, owner: str, wave: Wave) -> Mail:
    return ((task, pairs.take(index)) for task, index in wave.by_task(column(pairs, owner)))


def _wanting_both_rows(task: int, pieces: list[pa.Table], owner: str, schema: pa.Schema) -> tuple[int, pa.Table, Array]:
    pairs = concatenated(pieces, schema)
    pairs = pairs.take(np.argsort(_owners_and_others(pairs, owner).keys(directed=True), kind="stable"))
    return task, pairs, compacted(np.concatenate([column(pairs, "src"), column(pairs, "dst")]))[0]
