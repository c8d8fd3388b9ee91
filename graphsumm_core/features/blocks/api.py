"""The Python function `reorder`."""

from typing import cast

from graphsumm_core.basics.options.keywords import EdgeInput, Options, Path, Unpack, with_help_on
from graphsumm_core.basics.options.settings import TO_RUN_JOBS
from graphsumm_core.features.blocks.job import Order, Reorder
from graphsumm_core.features.blocks.result import Blocks
from graphsumm_core.running.run import run_job

__all__ = ["Blocks", "reorder"]


@with_help_on(TO_RUN_JOBS)
def reorder(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    order: Order = Reorder.order,
    hubs: int | float | str = Reorder.hubs,
    block_width: int | None = None,
    **options: Unpack[Options],
) -> Blocks:
    """Renumber the nodes so that the edges fall into few square blocks of the matrix, and store those blocks.

    Args:
        edges: The graph, in any form that `summarize` takes.
        output: The folder to write. Without it, the result is kept in a temporary folder until the program ends.
        order: "slashburn" is that of Kang and Faloutsos, "Beyond 'Caveman Communities'". "best" tries it, "natural",
            "degree" and "shingle", and keeps the one that takes the fewest bits an edge.
        hubs: The hubs that each SlashBurn iteration removes: a count, or a share of the nodes.
        block_width: The rows and columns in a block. By default, a power of two that gives 32 to 64 blocks a side.
        **options: Shared options, such as `directed`, `columns`, `weights`, `overwrite` and `engine`.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> blocks = gs.reorder(networkx.star_graph(["hub", "a", "b", "c"]))
        >>> blocks.table("nodes").sort_by("position")["label"][0].as_py()
        'hub'
    """
    job = Reorder(order=order, hubs=hubs, block_width=block_width)
    return cast(Blocks, run_job(job, edges, output, options))
