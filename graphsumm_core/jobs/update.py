"""The job `update`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from graphsumm_core.errors import InputError
from graphsumm_core.options.declaring import option
from graphsumm_core.options.values import Input
from graphsumm_core.running.job import Job, NightlyJob

if TYPE_CHECKING:
    from graphsumm_core.algorithms.draft import Draft
    from graphsumm_core.graph.rounds import Context
    from graphsumm_core.results.stored_result import StoredResult
    from graphsumm_core.running.source import Source

from graphsumm_core.jobs.registry import JOBS
from graphsumm_core.jobs.summarize import OVERLAP, Effort, effort_option


@dataclass(frozen=True, kw_only=True)
class Update(Job):
    """Apply changes to a lossless summary, searching only around them.

    The output may be RESULT itself, with --overwrite. The reading options are for the two lists.
    """

    NAME = "update"
    KIND = "summary"
    INPUT_PLACEHOLDER = "RESULT"
    CHANGES_ITS_INPUT = True

    add: Any = option(None, Input(), "The edges that came.", "EDGES")
    remove: Any = option(None, Input(), "The edges that went.", "EDGES")
    effort: Effort = effort_option()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.add is None and self.remove is None:
            raise InputError("update takes `add=`, `remove=` or both.")

    def check_approximate_input(self, name: str) -> None:
        raise InputError(
            f"{name} is approximate, so it does not know all its edges. Update a lossless summary, and run "
            "summarize on that with `epsilon=`."
        )

    def limits_change_itself(self, previous: StoredResult | None) -> bool:
        return True

    def draft(self, source: Source, context: Context) -> Draft:
        from graphsumm_core.kinds.summary import StoredSummary
        from graphsumm_core.running.updating import apply_lists

        if not source.result:
            raise InputError(f"update takes a summary, and {source.name} is none. Run summarize on it first.")
        if not self.makes_kind_of(source.result):
            kind = source.result.kind
            raise InputError(f"update takes a summary, and {source.name} is of kind {kind}. {_advice_for(kind)}")
        draft = apply_lists(cast(StoredSummary, source.result), self.add, self.remove, source, self.effort, context)
        draft.settled = {"algorithm": "default", "epsilon": 0.0}
        return draft


def _advice_for(kind: str) -> str:
    """How to keep a result of another kind up to date."""
    if kind == OVERLAP:
        return "Update a flat summary, and run summarize on that with `overlap=True`."
    for job in JOBS.values():
        if kind == job.KIND:
            ending = " with `previous=`." if issubclass(job, NightlyJob) else "."
            return f"Update a summary, and run {job.NAME} on that{ending}"
    return "Update a summary instead."
