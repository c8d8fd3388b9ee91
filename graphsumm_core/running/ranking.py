"""The work of `pagerank`, from whichever form of the graph it is given."""

from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.algorithms.ranking.job import draft_ranks, product_of_graph, restart_at
from graphsumm_core.algorithms.ranking.pagerank import ANYWHERE, power_iteration
from graphsumm_core.algorithms.ranking.products import Product
from graphsumm_core.algorithms.ranking.seed_job import draft_rankings
from graphsumm_core.algorithms.ranking.seeds import SeededWalk
from graphsumm_core.algorithms.ranking.weighted import WeightedProduct
from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.weights import Weights
from graphsumm_core.results.abilities import WithProduct, WithScores
from graphsumm_core.running.capacity import SEARCH_DRIVER_BYTES_PER_NODE
from graphsumm_core.running.personalization import seed_labels, without_heading
from graphsumm_core.running.runtime import Runtime
from graphsumm_core.running.source import Source


class RandomWalk(NamedTuple):
    damping: float
    restart_weights: dict[Label, float]
    """Empty if the walk restarts anywhere."""
    dangling: str
    tolerance: float
    iterations: int | None
    """If given, it takes the place of the tolerance."""


def rank(source: Source, walk: RandomWalk, previous: WithScores | None, context: Context) -> Draft:
    """A result that has a product of its own is used as it is stored. Any other input is read into a graph."""
    stored, runtime = source.result, source.runtime
    graph = stored if isinstance(stored, WithProduct) and source.keeps_stored_direction else source.graph()
    weights = _weights_of(graph, runtime) if source.reading.weights is not False or source.is_weighted else None
    position = graph.product_positions() if isinstance(graph, WithProduct) and not weights else None
    restart = restart_by_position = ANYWHERE
    if walk.restart_weights:
        nodes, chances = graph.labels.ids_of(list(walk.restart_weights)), list(walk.restart_weights.values())
        restart = restart_by_position = restart_at(nodes, np.array(chances, float), walk.dangling)
        if position is not None:
            restart_by_position = restart_at(position[restart.nodes], restart.chances, walk.dangling)
    with context.progress.stage("load"):
        start = _earlier_ranks(previous, graph.labels) if previous else None
        if start is not None and position is not None:
            start = start[inverse(position)]
        product = product_of(graph, runtime, context, weights)
    with context.progress.stage("iterate"):
        ranking = power_iteration(
            product, restart_by_position, walk.damping, walk.tolerance, walk.iterations, context, start
        )
    del product
    if position is not None:
        ranking = ranking._replace(rank=ranking.rank[position])
    draft = draft_ranks(graph, graph.labels, ranking, restart, walk.tolerance)
    draft.weights = weights
    return draft


def rank_each(source: Source, walk: RandomWalk, seeds: Any, top: int, context: Context) -> Draft:
    """`seeds` is the path of a list, or an object that holds labels."""
    names = seed_labels(seeds, source.runtime.engine.storage)
    graph = source.graph(SEARCH_DRIVER_BYTES_PER_NODE)
    ids = np.unique(graph.labels.ids_of(without_heading(names, graph.labels) if isinstance(seeds, str) else names))
    seeded = SeededWalk(walk.damping, walk.dangling == "personalized", walk.tolerance, walk.iterations)
    return draft_rankings(graph, ids, top, seeded, source.runtime.engine.cores, context)


def _weights_of(graph: Graph | WithProduct, runtime: Runtime) -> Weights | None:
    if isinstance(graph, Graph):
        return graph.weights
    if not graph.weight_kind:
        return None
    return graph.in_partitions(runtime.partitions_for(graph.nodes, graph.edges)).weights()


def product_of(
    graph: Graph | WithProduct, runtime: Runtime, context: Context, weights: Weights | None = None
) -> Product:
    if isinstance(graph, Graph):
        return product_of_graph(graph, context)
    if weights:
        partitions = runtime.partitions_for(graph.nodes, graph.edges)
        return WeightedProduct(weights, graph.nodes, graph.directed, partitions, context)
    return graph.in_partitions(runtime.partitions_for(graph.nodes, graph.stored_entries)).product(context)


def _earlier_ranks(previous: WithScores, labels: Labels) -> Array:
    """By today's node. A new one gets the least earlier rank, which is near that of a node that nothing links to."""
    earlier_id, ranks = labels.ids_in(previous.labels), previous.scores()
    start = np.append(ranks, ranks.min(initial=1))[earlier_id]  # a new node has the id -1, which is the last place
    return start / start.sum() if start.sum() else np.full(labels.count, 1 / max(labels.count, 1))
