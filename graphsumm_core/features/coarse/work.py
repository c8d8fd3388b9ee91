"""From a graph to a coarse graph with exactly k supernodes."""

from functools import partial

import numpy as np

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.values import count_of_nodes
from graphsumm_core.basics.progress import Tell
from graphsumm_core.compiled.arrays import Array, occurrences
from graphsumm_core.features.coarse.default import merge_cheapest
from graphsumm_core.features.coarse.estimates import l1_error
from graphsumm_core.features.coarse.job import Coarsen
from graphsumm_core.features.coarse.sampled import SAMPLES, Sampling, merge_sampled
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context
from graphsumm_core.methods.merging.candidates import Search
from graphsumm_core.methods.merging.costs.model import ERROR
from graphsumm_core.methods.merging.grouping import contracted, leaders, numbered, singletons
from graphsumm_core.methods.merging.placement import place
from graphsumm_core.methods.merging.schedule import MoveRound, Objective, improve
from graphsumm_core.methods.merging.twins import group_twins
from graphsumm_core.methods.superedge_counts import Superedges, count_superedges, superedge_table
from graphsumm_core.running.capacity import HEAVY_DRIVER_BYTES_PER_NODE
from graphsumm_core.running.source import Source
from graphsumm_core.storage.draft import Draft

MOVES = [MoveRound(Search(pivots=48, window=64, shortlist=16), sweeps=2)] * 3
FEWEST_SUPERNODES_PER_PARTITION = 512
MOST_LINKS_TO_MOVE = 50_000_000
"""Moves need a supernode's members in one task, so they are skipped when one is larger than this."""


def draft_coarse(job: Coarsen, source: Source, context: Context) -> Draft:
    graph = source.graph(HEAVY_DRIVER_BYTES_PER_NODE)
    target, sampling = count_of_nodes(job.supernodes, graph.nodes), None
    if target > graph.nodes:
        raise InputError(f"Cannot make {target:,} supernodes of {graph.nodes:,} nodes.")
    if job.algorithm == "sampled":
        sampling = Sampling(*SAMPLES[job.samples], job.sketch_width or 0, job.sketch_depth)
    with context.progress.stage("merge"):
        with context.progress.meter("merge") as tell:
            grouping = _merge_down(graph, target, sampling, context, tell)
        if sampling is None and np.bincount(grouping, graph.links).max(initial=0) <= MOST_LINKS_TO_MOVE:
            grouping = improve(graph, grouping, MOVES, Objective(ERROR), context)
    with context.progress.stage("encode"):
        supernode = numbered(grouping)
        superedges, size = context.hold(count_superedges(graph, supernode)), occurrences(supernode, target)
        count, error = np.sum(superedges.collect(_totals, size, graph.directed), axis=0).tolist()
    metrics = {
        "self_loops": graph.self_loops,
        "supernodes": len(size),
        "superedges": int(count),
        "l1_error": error,
        "l2_error": (error / 2) ** 0.5,
        "l1_error_per_node": error / max(graph.nodes, 1),
    }
    table = superedge_table(superedges, graph, supernode)
    settled = {"supernodes": target, **({} if sampling else {"samples": None, "sketch_depth": None})}
    return Draft(graph, metrics, {"supernode": supernode}, {"superedges": table}, settled)


def _merge_down(graph: Graph, target: int, sampling: Sampling | None, context: Context, tell: Tell) -> Array:
    stage = f"coarsen-{graph.partitions}"
    state = context.checkpoint.load(stage) or {"done": np.array(0), "supernode": _free_merges(graph, target, sampling)}
    supernode = state["supernode"]

    def tell_count(count: int, merges: int = 0, share: float = 0) -> None:
        tell((graph.nodes - count + merges * share) / (graph.nodes - target))

    for number in range(int(state["done"]), graph.nodes):
        before, seeds = leaders(supernode), (context.seed, number)
        count = len(before)
        if count <= target:
            break
        tell_count(count)
        partitions = min(graph.partitions, max(count // FEWEST_SUPERNODES_PER_PARTITION, 1))
        with contracted(graph, supernode, place(graph, supernode, context, number, partitions)).kept() as placed:
            if sampling is None:
                supernode = merge_cheapest(placed, supernode, graph.shift, count - target, count, seeds)
            else:
                excess = count - target if partitions == 1 else min(count - target, count // 3)
                supernode = merge_sampled(
                    placed, supernode, graph.shift, excess, sampling, seeds, partial(tell_count, count, excess)
                )
        if len(leaders(supernode)) == count:  # no partition holds two: the isolated nodes have no row
            lightest = np.sort(before[np.argsort(np.bincount(supernode, graph.links)[before], kind="stable")[:2]])
            supernode = np.where(supernode == lightest[1], lightest[0], supernode)
        context.checkpoint.save(stage, done=number + 1, supernode=supernode)
    return supernode


def _free_merges(graph: Graph, target: int, sampling: Sampling | None) -> Array:
    """Isolated nodes, and twins, merge without error. Only as many as needed do."""
    alone, isolated = singletons(graph.nodes), np.flatnonzero(graph.links == 0)
    supernode = group_twins(graph) if sampling is None else alone.copy()
    supernode[isolated] = isolated[:1]
    surplus = np.flatnonzero(supernode != alone)[max(graph.nodes - target, 0) :]
    supernode[surplus] = surplus
    return supernode


def _totals(superedges: Superedges, size: Array, directed: bool) -> tuple[int, float]:
    return len(superedges.src), l1_error(superedges, size, directed)
