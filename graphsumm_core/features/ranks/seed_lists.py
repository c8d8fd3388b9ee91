"""From a graph and its seeds to each seed's highest ranks."""

import time
from functools import partial

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, joined
from graphsumm_core.features.ranks.pagerank import Walk, convergence
from graphsumm_core.features.ranks.seeds import rank_seeds
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.rows import WeightedEdges
from graphsumm_core.graph.table import Table
from graphsumm_core.storage.draft import Draft

RANKINGS = pa.schema({"src": pa.int32(), "dst": pa.int32(), "pagerank": pa.float64()})
ROWS_PER_PART = 100_000
"""A part travels inside its task, whose size Spark limits."""
SECONDS_PER_CHECKPOINT = 30


def draft_rankings(
    graph: Graph, seeds: Array, top: int, dangling: str, walk: Walk, cores: int, context: Context
) -> Draft:
    """The seeds are sorted and distinct. The driver holds their lists, at 16 bytes a row."""
    state = context.checkpoint.load("seeds") or {}
    pieces = [WeightedEdges(state["src"], state["dst"], state["rank"])] if state else []
    saves, ranked, iterations = (int(state.get(name, 0)) for name in ("done", "ranked", "iterations"))
    bound, last_save = float(state.get("bound", 0)), time.monotonic()
    passes = rank_seeds(graph, seeds[ranked:], dangling, walk, partial(highest_ranks, top=top), cores, context)
    with context.progress.stage("iterate"), context.progress.meter("iterate") as tell:
        for outcomes in passes:
            pieces.append(_concatenated([outcome.answer for outcome in outcomes]))
            iterations = max(iterations, *(outcome.iterations for outcome in outcomes))
            bound = max(bound, *(outcome.error_bound for outcome in outcomes))
            ranked += len(outcomes)
            tell(ranked / len(seeds))
            if ranked < len(seeds) and time.monotonic() - last_save >= SECONDS_PER_CHECKPOINT:
                (src, dst, rank), saves, last_save = _concatenated(pieces), saves + 1, time.monotonic()
                numbers = {"done": saves, "ranked": ranked, "iterations": iterations, "bound": bound}
                context.checkpoint.save("seeds", src=src, dst=dst, rank=rank, **numbers)
    lists = _concatenated(pieces)
    parts = [
        pa.table([column[first : first + ROWS_PER_PART] for column in lists], schema=RANKINGS)
        for first in range(0, len(lists.src), ROWS_PER_PART)
    ]
    metrics = {"seeds": len(seeds), "pairs": len(lists.src), **convergence(iterations, bound, walk.tolerance)}
    return Draft(graph, metrics, {}, {"pairs": Table(context.spread(parts), RANKINGS)})


def highest_ranks(seed: int, rank: Array, top: int) -> WeightedEdges:
    """The highest first, and of equal ones the smaller id. A node that the walk never reaches is left out."""
    least = np.partition(rank, -top)[-top] if top < len(rank) else 0
    nodes = np.concatenate([np.flatnonzero(rank > least), np.flatnonzero((rank == least) & (rank > 0))[:top]])
    nodes = nodes[np.argsort(-rank[nodes], kind="stable")[:top]]
    return WeightedEdges(np.full(len(nodes), seed, np.int32), nodes.astype(np.int32), rank[nodes])


def _concatenated(pieces: list[WeightedEdges]) -> WeightedEdges:
    types = (np.int32, np.int32, np.float64)
    return WeightedEdges(*(joined((piece[field] for piece in pieces), dtype) for field, dtype in enumerate(types)))
