"""The work of `pagerank`, from whichever form of the graph it is given."""

import numpy as np

from graphsumm_core.basics.errors import InputError
from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.features.ranks.job import PageRank
from graphsumm_core.features.ranks.pagerank import ANYWHERE, DEFAULT_TOLERANCE, convergence, power_iteration, restart_at
from graphsumm_core.features.ranks.personalization import seed_labels, without_heading
from graphsumm_core.features.ranks.products import WeightedProduct, product_of_graph
from graphsumm_core.features.ranks.seed_lists import draft_rankings
from graphsumm_core.features.ranks.seeds import SeededWalk
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.weights import Weights
from graphsumm_core.methods.products.stripes import Product
from graphsumm_core.results.edges import EdgeResult
from graphsumm_core.results.result import Result
from graphsumm_core.running.capacity import SEARCH_DRIVER_BYTES_PER_NODE
from graphsumm_core.running.nights.previous import previous_result
from graphsumm_core.running.runtime import Runtime
from graphsumm_core.running.source import Source
from graphsumm_core.storage.draft import Draft


def draft_ranks(job: PageRank, source: Source, context: Context) -> Draft:
    tolerance = float(job.tolerance or DEFAULT_TOLERANCE)
    draft = (_rank if job.each is None else _rank_each)(job, source, tolerance, context)
    if not draft.metrics["converged"]:
        distance = f"the ranks may be off by up to {draft.metrics['error_bound']:.2g} in L1"
        shortfall = f"PageRank has not converged after {draft.metrics['iterations']:,} iterations: {distance}."
        if job.iterations is None:
            raise InputError(f"{shortfall} Lower `damping=`, raise `tolerance=`, or ask for more `iterations=`.")
        context.progress.warn(shortfall)
    draft.settled = {
        "personalized": bool(job.restart_weights) or job.each is not None,
        "tolerance": tolerance if job.iterations is None else None,
    }
    return draft


def _rank(job: PageRank, source: Source, tolerance: float, context: Context) -> Draft:
    """A result that has a product of its own is used as it is stored. Any other input is read into a graph."""
    stored, runtime, previous = source.result, source.runtime, previous_result(job, source.runtime)
    graph = (
        stored
        if isinstance(stored, EdgeResult) and stored.HAS_PRODUCT and source.keeps_stored_direction
        else source.graph()
    )
    weights = _weights_of(graph, runtime) if source.reading.weights is not False or source.is_weighted else None
    position = graph.product_positions() if isinstance(graph, EdgeResult) and not weights else None
    restart = restart_by_position = ANYWHERE
    if chances := job.restart_weights:
        nodes = graph.label_parts.ids_of(list(chances))
        restart = restart_by_position = restart_at(nodes, np.array(list(chances.values()), float), job.dangling)
        if position is not None:
            restart_by_position = restart_at(position[restart.nodes], restart.chances, job.dangling)
    with context.progress.stage("load"):
        start = _earlier_ranks(previous, graph.label_parts) if previous else None
        if start is not None and position is not None:
            start = start[inverse(position)]
        product = product_of(graph, runtime, context, weights)
    with context.progress.stage("iterate"):
        ranking = power_iteration(
            product, restart_by_position, float(job.damping), tolerance, job.iterations, context, start
        )
    del product
    columns = {"pagerank": ranking.rank if position is None else ranking.rank[position]}
    columns |= {"restart": restart.vector(graph.nodes)} if chances else {}
    return Draft(graph, convergence(ranking.iterations, ranking.error_bound, tolerance), columns, weights=weights)


def _rank_each(job: PageRank, source: Source, tolerance: float, context: Context) -> Draft:
    names = seed_labels(job.each, source.runtime.engine.storage)
    graph = source.graph(SEARCH_DRIVER_BYTES_PER_NODE)
    ids = np.unique(graph.labels.ids_of(without_heading(names, graph.labels) if isinstance(job.each, str) else names))
    walk = SeededWalk(float(job.damping), job.dangling == "personalized", tolerance, job.iterations)
    return draft_rankings(graph, ids, job.top, walk, source.runtime.engine.cores, context)


def _weights_of(graph: Graph | EdgeResult, runtime: Runtime) -> Weights | None:
    if isinstance(graph, Graph):
        return graph.weights
    if not graph.weight_kind:
        return None
    return graph.in_partitions(runtime.partitions_for(graph.nodes, graph.edges)).weights()


def product_of(
    graph: Graph | EdgeResult, runtime: Runtime, context: Context, weights: Weights | None = None
) -> Product:
    if isinstance(graph, Graph):
        return product_of_graph(graph, context)
    if weights:
        partitions = runtime.partitions_for(graph.nodes, graph.edges)
        return WeightedProduct(weights, graph.nodes, graph.directed, partitions, context)
    return graph.in_partitions(runtime.partitions_for(graph.nodes, graph.stored_entries)).product(context)


def _earlier_ranks(previous: Result, labels: Labels) -> Array:
    """By today's node. A new one gets the least earlier rank, which is near that of a node that nothing links to."""
    earlier_id, ranks = labels.ids_in(previous.label_parts), previous.scores()
    start = np.append(ranks, ranks.min(initial=1))[earlier_id]  # a new node has the id -1, which is the last place
    return start / start.sum() if start.sum() else np.full(labels.count, 1 / max(labels.count, 1))
