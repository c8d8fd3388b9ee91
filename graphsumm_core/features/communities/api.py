"""The Python function `communities`."""

from typing import cast

from graphsumm_core.basics.options.keywords import EdgeInput, Options, Path, Unpack, with_help_on
from graphsumm_core.basics.options.settings import TO_RUN_JOBS
from graphsumm_core.features.communities.job import FindCommunities
from graphsumm_core.features.communities.result import Communities
from graphsumm_core.running.run import run_job

__all__ = ["Communities", "communities"]


@with_help_on(TO_RUN_JOBS)
def communities(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    resolution: float = FindCommunities.resolution,
    **options: Unpack[Options],
) -> Communities:
    """Divide a graph into connected communities with many edges inside. It follows weights, and ignores direction.

    The method is that of Traag, Waltman and van Eck, "From Louvain to Leiden", and it maximizes modularity.

    Args:
        edges: The graph, in any form that `summarize` takes.
        output: The folder to write. Without it, the result is kept in a temporary folder until the program ends.
        resolution: Above 1 the communities are smaller, and below 1 larger.
        **options: Shared options, such as `columns`, `weights`, `overwrite` and `engine`.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> found = gs.communities(networkx.barbell_graph(4, 0))
        >>> found.members(found.community(7)), round(found.metrics["modularity"], 2)
        ([4, 5, 6, 7], 0.42)
    """
    return cast(Communities, run_job(FindCommunities(resolution=resolution), edges, output, options))
