"""The job `summarize`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, cast

from graphsumm_core.errors import InputError
from graphsumm_core.options.declaring import option
from graphsumm_core.options.values import Input, Number, OneOf, Switch
from graphsumm_core.progress import warn_of_unused
from graphsumm_core.running.job import NightlyJob

if TYPE_CHECKING:
    from graphsumm_core.algorithms.draft import Draft
    from graphsumm_core.graph.rounds import Context
    from graphsumm_core.results.stored_result import StoredResult
    from graphsumm_core.running.source import Source

SummaryAlgorithm = Literal["default", "randomized", "greedy", "apx-greedy"]
Effort = Literal["low", "normal", "high"]
OVERLAP = "overlap"


def effort_option() -> Any:
    return option("normal", OneOf.literal(Effort), "How long to search for a smaller summary.")


@dataclass(frozen=True, kw_only=True)
class Summarize(NightlyJob):
    """Build a lossless or bounded-error summary.

    EDGES is a file, a folder, a glob, table:NAME for a Spark table, or a stored lossless summary.
    """

    NAME = "summarize"
    KIND = "summary"

    algorithm: SummaryAlgorithm = option(
        "default", OneOf.literal(SummaryAlgorithm), "The others are those of Navlakha et al., and are slow."
    )
    effort: Effort = effort_option()
    epsilon: float = option(0.0, Number(0, 1), "The share of each node's neighbours that may be wrong.")
    overlap: bool = option(False, Switch(), "Let groups nest and overlap, which takes fewer entries.")
    previous: Any = option(
        None, Input(), "Start from this summary's groups, and keep their keys. A glob means the latest.", "RESULT"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.previous and self.algorithm != "default":
            raise InputError("`previous=` goes with the default algorithm. The others start from nothing.")
        if self.overlap:
            self._check_overlap()

    def _check_overlap(self) -> None:
        if self.epsilon:
            raise InputError("`overlap=True` is always lossless. For `epsilon=`, run summarize without it.")
        if self.previous:
            raise InputError(
                "Overlapping groups do not last from night to night. Run summarize with `previous=` alone, and then "
                "with `overlap=True` on that summary."
            )
        if self.algorithm != "default":
            raise InputError(
                f"`overlap=True` goes with the default algorithm. Run summarize with `algorithm={self.algorithm!r}` "
                "alone, and then with `overlap=True` on that summary."
            )

    @property
    def result_kind(self) -> str:
        return OVERLAP if self.overlap else self.KIND

    @property
    def parameters(self) -> dict[str, Any]:
        if self.overlap:
            return {"overlap": True, "effort": self.effort}
        parameters = dict(super().parameters)
        del parameters["overlap"]  # a flat summary keeps the manifest that earlier releases gave it
        return parameters

    @property
    def makes_approximation(self) -> bool:
        return self.epsilon > 0

    def idle_options(self) -> dict[str, str]:
        return {} if self.algorithm == "default" else {"effort": f"with `algorithm={self.algorithm!r}`"}

    def check_approximate_input(self, name: str) -> None:
        raise InputError(f"{name} is approximate already, and errors would add up. Use a lossless summary.")

    def check_weighted_input(self) -> None:
        if self.epsilon:
            raise InputError(
                "`epsilon=` does not go with weights: it drops edges, and invents some that have no weight. Pass "
                "`weights=False` to leave them out, or use coarsen, which sums them."
            )

    def limits_change_itself(self, previous: StoredResult | None) -> bool:
        return previous is not None and previous.knows_its_edges

    def draft(self, source: Source, context: Context) -> Draft:
        from graphsumm_core.algorithms.merging.grouping import named_by_first
        from graphsumm_core.algorithms.summarization.job import draft_summary, find_grouping
        from graphsumm_core.kinds.summary import StoredSummary
        from graphsumm_core.running.capacity import DRIVER_BYTES_PER_NODE, HEAVY_DRIVER_BYTES_PER_NODE
        from graphsumm_core.running.nights.previous import previous_result
        from graphsumm_core.running.updating import summarize_since

        if self.overlap:
            return self._draft_overlap(source, context)
        if previous := previous_result(self, source.runtime):
            return summarize_since(cast(StoredSummary, previous), source, self.effort, self.epsilon, context)
        graph = source.graph(HEAVY_DRIVER_BYTES_PER_NODE if self.epsilon else DRIVER_BYTES_PER_NODE)
        if not (source.result and self.makes_kind_of(source.result)):
            grouping = find_grouping(graph, self.algorithm, self.effort, self.epsilon, context)
            return draft_summary(graph, grouping, self.epsilon, context)
        summary = cast(StoredSummary, source.result)
        warn_of_unused(self, dict.fromkeys(("algorithm", "effort"), "on a summary, whose supernodes are kept"))
        context.progress.note(f"Using the supernodes of {source.name}.")
        draft = draft_summary(graph, named_by_first(summary.supernode), self.epsilon, context)
        draft.keys = summary.group_keys()
        draft.settled = {name: summary.parameters[name] for name in ("algorithm", "effort")}
        return draft

    def _draft_overlap(self, source: Source, context: Context) -> Draft:
        from graphsumm_core.algorithms.merging.grouping import named_by_first
        from graphsumm_core.algorithms.overlapping.job import EFFORT_OF_THE_START, draft_overlap
        from graphsumm_core.algorithms.summarization.job import find_grouping
        from graphsumm_core.kinds.summary import StoredSummary
        from graphsumm_core.running.capacity import SEARCH_DRIVER_BYTES_PER_NODE

        graph = source.graph(SEARCH_DRIVER_BYTES_PER_NODE)
        if isinstance(source.result, StoredSummary):
            context.progress.note(f"Starting from the supernodes of {source.name}.")
            grouping = named_by_first(source.result.supernode)
        else:
            grouping = find_grouping(graph, self.algorithm, EFFORT_OF_THE_START[self.effort], 0, context)
        return draft_overlap(graph, grouping, self.effort, context)
