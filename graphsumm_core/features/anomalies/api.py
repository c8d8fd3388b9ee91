"""The Python function `anomalies`."""

from typing import cast

from graphsumm_core.basics.options.keywords import EdgeInput, Options, Path, Unpack, with_help_on
from graphsumm_core.basics.options.settings import TO_RUN_JOBS
from graphsumm_core.features.anomalies.job import FindAnomalies
from graphsumm_core.features.anomalies.oddities import Oddities, Oddity
from graphsumm_core.features.anomalies.result import Anomalies
from graphsumm_core.results.result import Result
from graphsumm_core.running.run import run_job

__all__ = ["Anomalies", "Oddities", "Oddity", "anomalies"]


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
    job = FindAnomalies(previous=previous, require_previous=require_previous)
    return cast(Anomalies, run_job(job, edges, output, options))
