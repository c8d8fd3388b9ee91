"""From a product to ranks."""

from typing import Any

import numpy as np

from graphsumm_core.algorithms.draft import Draft, Subject
from graphsumm_core.algorithms.ordering.blocks import default_block_width
from graphsumm_core.algorithms.ranking.pagerank import Ranking, Restart
from graphsumm_core.algorithms.ranking.products import Product, RowProduct
from graphsumm_core.algorithms.ranking.weighted import WeightedProduct
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.rounds import Context

DEFAULT_TOLERANCE = 1e-6
ROUNDING = 1e-10
"""What sums of floats may add to an L1 distance."""


def product_of_graph(graph: Graph, context: Context) -> Product:
    """Blocks in the natural order: one run does not repay a reordering."""
    if graph.weights:
        return WeightedProduct(graph.weights, graph.nodes, graph.directed, graph.partitions, context)
    return RowProduct(graph, default_block_width(graph.nodes), context)


def restart_at(ids: Array, weights: Array, dangling: str) -> Restart:
    nodes, which = np.unique(ids, return_inverse=True)
    return Restart(nodes.astype(np.int64), np.bincount(which, weights) / weights.sum(), dangling == "personalized")


def draft_ranks(subject: Subject, labels: Labels, ranking: Ranking, restart: Restart, tolerance: float) -> Draft:
    metrics = convergence(ranking.iterations, ranking.error_bound, tolerance)
    personal = {"restart": restart.vector(subject.nodes)} if len(restart.nodes) else {}
    return Draft(subject, labels, metrics, {"pagerank": ranking.rank, **personal})


def convergence(iterations: int, error_bound: float, tolerance: float) -> dict[str, Any]:
    """The metrics that say how near the ranks are."""
    return {"iterations": iterations, "converged": error_bound <= tolerance, "error_bound": error_bound}
