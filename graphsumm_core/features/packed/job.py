"""The job `compress`."""

from dataclasses import dataclass
from typing import Literal

from graphsumm_core.basics.options.declaring import option
from graphsumm_core.basics.options.values import Number, OneOf
from graphsumm_core.running.job import Job, Work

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

    def work(self) -> Work:
        from graphsumm_core.features.packed.work import draft_packed

        return draft_packed


JOBS = (Compress,)
