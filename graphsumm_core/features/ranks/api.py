"""The Python function `pagerank`."""

from typing import Any, cast, overload

from graphsumm_core.basics.options.keywords import EdgeInput, Options, Path, Unpack, with_help_on
from graphsumm_core.basics.options.settings import TO_RUN_JOBS
from graphsumm_core.features.ranks.job import Dangling, PageRank
from graphsumm_core.features.ranks.result import Rankings, Ranks
from graphsumm_core.results.result import Result
from graphsumm_core.running.run import run_job

__all__ = ["Rankings", "Ranks", "pagerank"]


@overload
def pagerank(
    edges: EdgeInput,
    output: Path | None = ...,
    *,
    damping: float = ...,
    tolerance: float | None = ...,
    iterations: int | None = ...,
    personalization: Any = ...,
    dangling: Dangling = ...,
    each: None = ...,
    top: int = ...,
    previous: Result | Path | None = ...,
    require_previous: bool = ...,
    **options: Unpack[Options],
) -> Ranks: ...


@overload
def pagerank(
    edges: EdgeInput,
    output: Path | None = ...,
    *,
    damping: float = ...,
    tolerance: float | None = ...,
    iterations: int | None = ...,
    dangling: Dangling = ...,
    each: Any,
    top: int = ...,
    **options: Unpack[Options],
) -> Rankings: ...


@with_help_on(TO_RUN_JOBS)
def pagerank(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    damping: float = PageRank.damping,
    tolerance: float | None = None,
    iterations: int | None = None,
    personalization: Any = None,
    dangling: Dangling = PageRank.dangling,
    each: Any = None,
    top: int = PageRank.top,
    previous: Result | Path | None = None,
    require_previous: bool = False,
    **options: Unpack[Options],
) -> Ranks | Rankings:
    """Rank the nodes by PageRank. The ranks sum to 1.

    The walk follows the edges' weights if `weights` names them, or if the input is a result with weights.

    Args:
        edges: The graph, in any form that `summarize` takes. A summary or a block store without weights is used as
            it is stored, which is faster than listing its edges.
        output: The folder to write. Without it, the result is kept in a temporary folder until the program ends.
        damping: The chance that the random walk follows a link, and does not restart.
        tolerance: Stop when the ranks are provably within this L1 distance of the converged ones. By default, 1e-6.
        iterations: Run exactly this many iterations, in place of a tolerance.
        personalization: Where the walk restarts: a list of labels, or a dict or a table of labels and weights. By
            default, it restarts at any node.
        dangling: Whether a node without out-edges passes its rank to all nodes, or to those where the walk restarts.
        each: Seeds, as a list, a table or a file of one label a line. Each gets a ranking of its own, by a walk that
            restarts there, and the result is a `Rankings`.
        top: With `each`: how many of each seed's highest ranks to keep.
        previous: Earlier ranks to start from, which saves iterations. A glob means the latest earlier match.
        require_previous: Fail if that glob matches no ranks, and do not start from nothing.
        **options: Shared options, such as `directed`, `columns`, `weights`, `overwrite` and `engine`.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> ranks = gs.pagerank(networkx.DiGraph([("a", "c"), ("b", "c")]))
        >>> [(label, round(rank, 2)) for label, rank in ranks.top(2)]
        [('c', 0.57), ('a', 0.21)]
    """
    job = PageRank(
        damping=damping,
        tolerance=tolerance,
        iterations=iterations,
        personalization=personalization,
        dangling=dangling,
        each=each,
        top=top,
        previous=previous,
        require_previous=require_previous,
    )
    return cast(Ranks | Rankings, run_job(job, edges, output, options))
