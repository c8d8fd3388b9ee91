"""The job `coarsen`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from graphsumm_core.errors import InputError
from graphsumm_core.options.declaring import REQUIRED, option
from graphsumm_core.options.values import CountOrShare, OneOf, WholeNumber, count_of_nodes
from graphsumm_core.running.job import Job

if TYPE_CHECKING:
    from graphsumm_core.algorithms.draft import Draft
    from graphsumm_core.graph.rounds import Context
    from graphsumm_core.running.source import Source

CoarseAlgorithm = Literal["default", "sampled"]
SampleSize = Literal["log", "5log", "log2"]
_FOR_SAMPLED = {"samples", "sketch_width", "sketch_depth"}


@dataclass(frozen=True, kw_only=True)
class Coarsen(Job):
    """Shrink a graph to exactly K supernodes, to draw and to estimate from."""

    NAME = "coarsen"
    KIND = "coarse"

    supernodes: int | float | str = option(
        REQUIRED, CountOrShare(), "A count, or a share of the nodes such as 0.05 or 5%.", "K"
    )
    algorithm: CoarseAlgorithm = option(
        "default", OneOf.literal(CoarseAlgorithm), "sampled is that of Beg et al., and has more error."
    )
    samples: SampleSize = option(
        "log", OneOf.literal(SampleSize), "For sampled: try log n, 5 log n or log squared n pairs for each merge."
    )
    sketch_width: int | None = option(
        None, WholeNumber(1, 10_000), "For sampled: score the pairs from a count-min sketch of this width."
    )
    sketch_depth: int = option(2, WholeNumber(1, 16), "The number of rows in that sketch.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.algorithm != "sampled" and _FOR_SAMPLED.intersection(self.changed_options()):
            raise InputError("Samples and sketches belong to `algorithm='sampled'`.")

    def idle_options(self) -> dict[str, str]:
        return {} if self.sketch_width else {"sketch_depth": "without `sketch_width=`"}

    def draft(self, source: Source, context: Context) -> Draft:
        from graphsumm_core.algorithms.coarsening.job import draft_coarse
        from graphsumm_core.algorithms.coarsening.sampled import SAMPLES, Sampling
        from graphsumm_core.running.capacity import HEAVY_DRIVER_BYTES_PER_NODE

        graph = source.graph(HEAVY_DRIVER_BYTES_PER_NODE)
        target = count_of_nodes(self.supernodes, graph.nodes)
        if target > graph.nodes:
            raise InputError(f"Cannot make {target:,} supernodes of {graph.nodes:,} nodes.")
        if self.algorithm == "sampled":
            sampling = Sampling(*SAMPLES[self.samples], self.sketch_width or 0, self.sketch_depth)
            return draft_coarse(graph, target, sampling, context)
        draft = draft_coarse(graph, target, None, context)
        draft.settled |= {"samples": None, "sketch_depth": None}
        return draft
