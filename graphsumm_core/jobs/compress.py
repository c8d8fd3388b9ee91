"""The job `compress`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from graphsumm_core.options.declaring import option
from graphsumm_core.options.values import Number, OneOf
from graphsumm_core.running.job import Job

if TYPE_CHECKING:
    from graphsumm_core.algorithms.draft import Draft
    from graphsumm_core.graph.rounds import Context
    from graphsumm_core.running.source import Source

CompressionMethod = Literal["greedy-cs", "batch", "summary", "wah", "smallest"]


@dataclass(frozen=True, kw_only=True)
class Compress(Job):
    """Pack a graph into few bytes that can still be queried."""

    NAME = "compress"
    KIND = "packed"

    method: CompressionMethod = option(
        "greedy-cs",
        OneOf.literal(CompressionMethod),
        "smallest takes the fewest bytes, and answers questions more slowly. The rest are by Seo et al.",
    )
    threshold: float = option(0.1, Number(0, 1), "The least share of its cost that a merge must save.")

    def idle_options(self) -> dict[str, str]:
        return {"threshold": f"with `method='{self.method}'`"} if self.method in ("wah", "smallest") else {}

    def draft(self, source: Source, context: Context) -> Draft:
        from graphsumm_core.algorithms.compression.job import draft_packed
        from graphsumm_core.algorithms.predicting.job import draft_smallest
        from graphsumm_core.running.capacity import HEAVY_DRIVER_BYTES_PER_NODE

        if self.method == "smallest":
            return draft_smallest(source.graph(), context)
        return draft_packed(source.graph(HEAVY_DRIVER_BYTES_PER_NODE), self.method, float(self.threshold), context)
