"""Shapes on which a question's cost could outgrow the graph, each at two sizes."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow as pa

import graphsumm_core as gs
from benchmarks.bench import Bench, heading, median_seconds, row

GROWTH = 10
Question = Callable[[], object]


def _star(leaves: int) -> pa.Table:
    """The hub has the largest label, so each weight is stored under a leaf."""
    return pa.table({"src": np.arange(leaves), "dst": np.full(leaves, leaves), "weight": np.ones(leaves, int)})


def _similar_leaves(edges: int) -> Question:
    return partial(gs.similar, _star(edges), top=1000, directed=False)


def _along_a_shuffled_path(edges: int) -> Question:
    order = np.random.default_rng(0).permutation(edges + 1)
    summary = gs.summarize(pa.table({"src": order[:-1], "dst": order[1:]}), directed=False, effort="low")
    return lambda: gs.load(summary.path, partitions=2).distances(int(order[0]))


def _strength_of_a_hub(edges: int) -> Question:
    blocks = gs.reorder(_star(edges), directed=False)
    return lambda: gs.load(blocks.path).strength(edges)


def growth(bench: Bench) -> None:
    heading("question", "edges", "seconds", f"at {GROWTH} times the edges", "ratio")
    for name, prepare, edges in (
        ("`similar --top 1000` on a star", _similar_leaves, 5_000),
        ("`distances` on a shuffled path, in two partitions", _along_a_shuffled_path, 900_000),
        ("`strength` of a star's hub, on a block store", _strength_of_a_hub, 200_000),
    ):
        small, large = median_seconds(prepare(edges), prepare(GROWTH * edges), repeats=bench.repeats)
        row(name, edges, f"{small:.2f}", f"{large:.2f}", f"{large / small:.1f}")
