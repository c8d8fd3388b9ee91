"""The job `reorder`."""

from dataclasses import dataclass
from typing import Literal

from graphsumm_core.basics.limits import MAX_BLOCK_WIDTH
from graphsumm_core.basics.options.declaring import option
from graphsumm_core.basics.options.values import CountOrShare, OneOf, WholeNumber
from graphsumm_core.running.job import Job, Work

Order = Literal["slashburn", "natural", "random", "degree", "shingle", "spectral", "cross-association", "best"]


@dataclass(frozen=True, kw_only=True)
class Reorder(Job):
    """Reorder a graph, and store it as few dense blocks."""

    NAME = "reorder"
    KIND = "blocks"

    order: Order = option("slashburn", OneOf.literal(Order), "best tries the cheap orders, and keeps the smallest.")
    hubs: int | float | str = option(
        0.005, CountOrShare(), "The hubs that each SlashBurn iteration removes: a count, or a share of the nodes.", "K"
    )
    block_width: int | None = option(
        None, WholeNumber(1, MAX_BLOCK_WIDTH), "By default, this is a power of two that gives 32 to 64 blocks a side."
    )

    def idle_options(self) -> dict[str, str]:
        return {} if self.order in ("slashburn", "best") else {"hubs": f"with `order={self.order!r}`"}

    def work(self) -> Work:
        from graphsumm_core.features.blocks.work import draft_blocks

        return draft_blocks


JOBS = (Reorder,)
