"""The functions that run a job which finds something out about a graph, and does not keep its edges."""

from typing import cast

from graphsumm_core.api.arguments import EdgeInput, Options, Path, Unpack, with_help_on
from graphsumm_core.jobs.anomalies import FindAnomalies
from graphsumm_core.jobs.communities import FindCommunities
from graphsumm_core.jobs.components import FindComponents
from graphsumm_core.jobs.similar import FindSimilar
from graphsumm_core.kinds.anomalies import Anomalies
from graphsumm_core.kinds.communities import Communities
from graphsumm_core.kinds.components import Components
from graphsumm_core.kinds.similar import Similar
from graphsumm_core.options.settings import TO_RUN_JOBS
from graphsumm_core.result_objects.result import Result, as_input
from graphsumm_core.running.produce import run_job


@with_help_on(TO_RUN_JOBS)
def components(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    previous: Result | Path | None = None,
    require_previous: bool = False,
    **options: Unpack[Options],
) -> Components:
    """Find the connected components, and number them from the largest. Direction is ignored.

    Args:
        edges: The graph, in any form that `summarize` takes.
        output: The folder to write. Without it, the result is kept in a temporary folder until the program ends.
        previous: Earlier components, which pass their `component_key` on. A glob means the latest earlier match.
        require_previous: Fail if that glob matches no components, and do not give out new keys.
        **options: Shared options, such as `columns`, `overwrite` and `engine`.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> found = gs.components(networkx.Graph([("a", "b"), ("x", "y"), ("y", "z")]))
        >>> found.component("a"), found.members(0)
        (1, ['x', 'y', 'z'])
    """
    job = FindComponents(previous=as_input(previous), require_previous=require_previous)
    return cast(Components, run_job(job, edges, output, options))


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


@with_help_on(TO_RUN_JOBS)
def anomalies(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    previous: Result | Path | None = None,
    require_previous: bool = False,
    **options: Unpack[Options],
) -> Anomalies:
    """Rank unexpected edges, missing edges and odd nodes against each node's peers, with a reason for each.

    A node's peers are the ten nodes whose links are most like its own.

    Args:
        edges: The graph, in any form that `summarize` takes.
        output: The folder to write. Without it, the result is kept in a temporary folder until the program ends.
        previous: Earlier anomalies. Only what is new since then is listed. A glob means the latest earlier match.
        require_previous: Fail if that glob matches no anomalies, and do not list everything as new.
        **options: Shared options, such as `directed`, `columns`, `overwrite` and `engine`.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> graph = networkx.disjoint_union(networkx.complete_graph(12), networkx.complete_graph(12))
        >>> graph.add_edge(3, 20)
        >>> gs.anomalies(graph).describe().edges[0].labels
        [3, 20]
    """
    job = FindAnomalies(previous=as_input(previous), require_previous=require_previous)
    return cast(Anomalies, run_job(job, edges, output, options))
