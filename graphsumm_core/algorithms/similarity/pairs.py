"""Pairs of alike nodes, and their exact scores.

The Jaccard index of two nodes is the number of links that they have in common, over the number that either has. In a
directed graph a link has a side, so a neighbour is common only if both link to it, or if it links to both.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, joined, pack, seek
from graphsumm_core.compiled.jit import inlined, kernel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Answer, Context, Mail, Parts
from graphsumm_core.graph.rows import Rows
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.graph.waves import Wave, plan_waves, run_waves, with_rows

MOST_LENGTH_RATIO = 16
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


def concatenate_pairs(pieces: list[Pairs]) -> Pairs:
    return Pairs(*(joined((piece[field] for piece in pieces), np.int32) for field in range(len(Pairs._fields))))


def common_links(pairs: Pairs, rows: Rows) -> Array:
    """By pair, the links that its two nodes have in common in these rows. A node without a row has none."""
    return _count_common(rows.places_of(pairs.src), rows.places_of(pairs.dst), rows)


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
    pairs: Parts[Pairs], graph: Graph, work: Callable[[Pairs, Rows], Answer], context: Context
) -> Parts[Answer]:
    """Do some work on the pairs, with the rows of both of their ends. The pairs of one `src` stay together.

    `pairs` are kept. `work` gets them sorted, and the answers come in the order of `src`.
    """
    load = fold(pairs.map(_loads, graph.links), graph.nodes, dtype=np.int64)
    load += graph.links
    waves = plan_waves(graph, load)
    del load

    @contextmanager
    def in_wave(wave: Wave) -> Iterator[Parts[Answer]]:
        with context.regroup_numbered(
            pairs, partial(_split_by_source, wave=wave), _wanting_both_rows, wave.tasks
        ).kept() as tasks:
            yield with_rows(tasks, graph.rows, work, wave.tasks)

    return run_waves(waves, in_wave, context)


def _loads(pairs: Pairs, links: Array) -> Sparse:
    """A much longer row than the node's own is a hub's, which many pairs of a task share."""
    return pairs.src, LOAD_PER_PAIR + np.minimum(
        links[pairs.dst], MOST_LENGTH_RATIO * links[pairs.src].astype(np.int64)
    )


def _split_by_source(pairs: Pairs, wave: Wave) -> Mail:
    return ((task, pairs.take(index)) for task, index in wave.by_task(pairs.src))


def _wanting_both_rows(task: int, pieces: list[Pairs]) -> tuple[int, Pairs, Array]:
    pairs = concatenate_pairs(pieces)
    pairs = pairs.take(np.argsort(pack(pairs.src, pairs.dst), kind="stable"))
    return task, pairs, np.concatenate([pairs.src, pairs.dst])
