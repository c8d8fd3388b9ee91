"""The job that ranks the nodes, from whichever form of the graph it is given."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.algorithms.ranking.job import DEFAULT_TOLERANCE, draft_ranks, product_of_graph, restart_at
from graphsumm_core.algorithms.ranking.pagerank import ANYWHERE, power_iteration
from graphsumm_core.algorithms.ranking.products import BlockProduct, Product, SummaryProduct
from graphsumm_core.algorithms.ranking.weighted import WeightedProduct
from graphsumm_core.compiled.arrays import inverse
from graphsumm_core.errors import InputError
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.weights import Weights
from graphsumm_core.results.contents import block_cells, stored_weights, summary_entries
from graphsumm_core.running.following import earlier_ranks, previous_result
from graphsumm_core.running.personalization import labels_or_weights
from graphsumm_core.running.source import Source
from graphsumm_core.running.tasks import NightlyTask
from graphsumm_core.settings import (
    DANGLING,
    check_choice,
    check_integer,
    check_number,
)
from graphsumm_core.storage.stored import Stored


@dataclass(frozen=True)
class PageRank(NightlyTask):
    damping: float = 0.85
    tolerance: float | None = None
    iterations: int | None = None
    personalization: dict[Label, float] | list[Label] | None = None
    dangling: str = "uniform"

    KIND: ClassVar[str] = "ranks"

    def __post_init__(self) -> None:
        object.__setattr__(self, "personalization", labels_or_weights(self.personalization))
        super().__post_init__()
        check_number("damping", self.damping, 0, 0.9999)
        check_choice("dangling", self.dangling, DANGLING)
        if self.tolerance is not None and self.iterations is not None:
            raise InputError("Give a tolerance or a number of iterations, not both.")
        if self.tolerance is not None:
            check_number("tolerance", self.tolerance, 1e-15, 2)
        if self.iterations is not None:
            check_integer("iterations", self.iterations, 0, 10**6)
        if self.personalization is not None and not any(self._weights.values()):
            raise InputError("personalization needs at least one label with a weight above 0.")

    @property
    def _weights(self) -> dict[Label, float]:
        given = self.personalization
        return given if isinstance(given, dict) else dict.fromkeys(given or (), 1.0)

    def draft(self, source: Source, context: Context) -> Draft:
        stored, tolerance = source.result, self.tolerance or DEFAULT_TOLERANCE
        previous = previous_result(self.previous, "ranks", source) if self.previous else None
        is_ready = (
            stored
            and stored.kind in ("summary", "blocks")
            and source.settings.reading.directed in (None, stored.directed)
        )
        subject = stored if stored and is_ready else source.graph()
        labels = subject.labels if isinstance(subject, Graph) else subject.labels(source.engine)
        weights = _edge_weights(subject, source)
        is_placed = isinstance(subject, Stored) and subject.kind == "blocks" and not weights
        position = stored.node_vector(source.engine, "position") if stored and is_placed else None
        restart = placed = ANYWHERE
        if self._weights:
            restart = restart_at(
                labels.ids_of(list(self._weights)), np.array(list(self._weights.values()), float), self.dangling
            )
            placed = (
                restart if position is None else restart_at(position[restart.nodes], restart.chances, self.dangling)
            )
        with context.progress.stage("load"):
            start = earlier_ranks(previous, labels, source) if previous else None
            start = start if start is None or position is None else start[inverse(position)]
            product = product_of(subject, source, context, weights)
        with context.progress.stage("iterate"):
            ranking = power_iteration(product, placed, float(self.damping), tolerance, self.iterations, context, start)
        del product
        ranking = ranking if position is None else ranking._replace(rank=ranking.rank[position])
        draft = draft_ranks(subject, labels, ranking, restart, tolerance, context)
        draft.weights = weights
        draft.settled = {
            "personalized": bool(self._weights),
            "tolerance": tolerance if self.iterations is None else None,
        }
        return draft


def _edge_weights(subject: Graph | Stored, source: Source) -> Weights | None:
    if isinstance(subject, Graph):
        return subject.weights
    return (
        stored_weights(subject, source.engine, source.partitions_for(subject.nodes, subject.edges))
        if subject.weight_kind
        else None
    )


def product_of(subject: Graph | Stored, source: Source, context: Context, weights: Weights | None = None) -> Product:
    """The matrix-vector product of a graph, a block store or a summary."""
    if isinstance(subject, Graph):
        return product_of_graph(subject, context)
    engine = source.engine
    if weights:
        partitions = source.partitions_for(subject.nodes, subject.edges)
        return WeightedProduct(weights, subject.nodes, subject.directed, partitions, context)
    entries = subject.metrics["cost"] if subject.kind == "summary" else subject.edges
    partitions = source.partitions_for(subject.nodes, entries)
    if subject.kind == "blocks":
        return BlockProduct(
            block_cells(subject, engine), subject.nodes, subject.parameters["block_width"], partitions, context
        )
    return SummaryProduct(
        summary_entries(subject, engine),
        subject.node_vector(engine, "supernode"),
        subject.directed,
        partitions,
        context,
    )
