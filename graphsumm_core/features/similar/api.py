"""The Python function `similar`."""

from typing import cast

from graphsumm_core.basics.options.keywords import EdgeInput, Options, Path, Unpack, with_help_on
from graphsumm_core.basics.options.settings import TO_RUN_JOBS
from graphsumm_core.features.similar.job import FindSimilar
from graphsumm_core.features.similar.result import Similar
from graphsumm_core.running.run import run_job

__all__ = ["Similar", "similar"]


@with_help_on(TO_RUN_JOBS)
def similar(
    edges: EdgeInput, output: Path | None = None, *, top: int = FindSimilar.top, **options: Unpack[Options]
) -> Similar:
    """List each node's most alike nodes, by the Jaccard index of their neighbours.

    Every score is exact. A pair can be missed only if the two have a hub in common, which is a node of very many links.

    Args:
        edges: The graph, in any form that `summarize` takes.
        output: The folder to write. Without it, the result is kept in a temporary folder until the program ends.
        top: How many to list for each node.
        **options: Shared options, such as `directed`, `columns`, `overwrite` and `engine`.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> graph = networkx.Graph([("ann", "tea"), ("ann", "jam"), ("bob", "tea")])
        >>> gs.similar(graph).similar("ann")
        [('bob', 1, 0.5)]
    """
    return cast(Similar, run_job(FindSimilar(top=top), edges, output, options))
