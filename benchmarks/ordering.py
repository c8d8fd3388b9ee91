"""The SlashBurn paper's comparison of orders."""

from typing import get_args

import graphsumm_core as gs
from benchmarks.bench import Bench, folder_bytes, heading, median_seconds, row
from benchmarks.published import BLOCK_WIDTH
from benchmarks.ranking import ITERATIONS, iterations_on
from graphsumm_core.features.blocks.job import Order


def orderings(bench: Bench) -> None:
    heading("graph, block width", "order", "non-empty blocks", "bits an edge", "bytes", "ms an iteration")
    for name, path in bench.graphs.items():
        for order in get_args(Order)[:-1]:
            blocks = gs.reorder(path, order=order, directed=bench.directed(path), block_width=BLOCK_WIDTH.get(name))
            with iterations_on(blocks, "embedded") as iterate:
                (seconds,) = median_seconds(iterate)
            figures = (
                blocks.metrics["nonempty_blocks"],
                f"{blocks.metrics['bits_per_edge']:.2f}",
                folder_bytes(blocks.path),
            )
            title = f"{name}, {blocks.block_width}" if order == get_args(Order)[0] else ""
            row(title, order, *figures, f"{1000 * seconds / ITERATIONS:.2f}")
