"""The job `reorder`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from graphsumm_core.limits import MAX_BLOCK_WIDTH
from graphsumm_core.options.declaring import option
from graphsumm_core.options.values import CountOrShare, OneOf, WholeNumber, count_of_nodes
from graphsumm_core.running.job import Job

if TYPE_CHECKING:
    from graphsumm_core.algorithms.draft import Draft
    from graphsumm_core.graph.rounds import Context
    from graphsumm_core.running.source import Source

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

    def draft(self, source: Source, context: Context) -> Draft:
        from graphsumm_core.algorithms.ordering.blocks import default_block_width
        from graphsumm_core.algorithms.ordering.job import draft_blocks

        graph = source.graph()
        width = int(self.block_width or default_block_width(graph.nodes))
        return draft_blocks(graph, self.order, count_of_nodes(self.hubs, graph.nodes), width, context)
