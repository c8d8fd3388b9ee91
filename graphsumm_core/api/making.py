"""The functions that run a job, and return its result. Their defaults are those of the jobs' classes."""

from typing import Any, Literal, cast, overload

from graphsumm_core.api.arguments import EdgeInput, Options, Path, Unpack, with_help_on
from graphsumm_core.jobs.coarsen import CoarseAlgorithm, Coarsen, SampleSize
from graphsumm_core.jobs.compress import Compress, CompressionMethod
from graphsumm_core.jobs.pagerank import Dangling, PageRank
from graphsumm_core.jobs.reorder import Order, Reorder
from graphsumm_core.jobs.summarize import Effort, Summarize, SummaryAlgorithm
from graphsumm_core.jobs.update import Update
from graphsumm_core.kinds.blocks import Blocks
from graphsumm_core.kinds.coarse import Coarse
from graphsumm_core.kinds.overlap import Overlap
from graphsumm_core.kinds.packed import Packed
from graphsumm_core.kinds.rankings import Rankings
from graphsumm_core.kinds.ranks import Ranks
from graphsumm_core.kinds.summary import Summary
from graphsumm_core.options.settings import TO_RUN_JOBS
from graphsumm_core.result_objects.result import Result, as_input
from graphsumm_core.running.produce import run_job


@overload
def summarize(
    edges: EdgeInput,
    output: Path | None = ...,
    *,
    algorithm: SummaryAlgorithm = ...,
    effort: Effort = ...,
    epsilon: float = ...,
    overlap: Literal[False] = ...,
    previous: Result | Path | None = ...,
    require_previous: bool = ...,
    **options: Unpack[Options],
) -> Summary: ...


@overload
def summarize(
    edges: EdgeInput,
    output: Path | None = ...,
    *,
    effort: Effort = ...,
    overlap: Literal[True],
    **options: Unpack[Options],
) -> Overlap: ...


@overload
def summarize(
    edges: EdgeInput, output: Path | None = ..., *, effort: Effort = ..., overlap: bool, **options: Unpack[Options]
) -> Summary | Overlap: ...


@with_help_on(TO_RUN_JOBS)
def summarize(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    algorithm: SummaryAlgorithm = Summarize.algorithm,
    effort: Effort = Summarize.effort,
    epsilon: float = Summarize.epsilon,
    overlap: bool = Summarize.overlap,
    previous: Result | Path | None = None,
    require_previous: bool = False,
    **options: Unpack[Options],
) -> Summary | Overlap:
    """Summarize a graph: nodes that link alike become one supernode, and corrections keep the summary lossless.

    Args:
        edges: A path, "table:NAME", a result, a Spark DataFrame, a GraphFrame, a pandas or Arrow table, a scipy sparse
            matrix or a networkx graph.
        output: The folder to write. Without it, the result is kept in a temporary folder until the program ends.
        algorithm: The default is the fastest and gives the smallest summary. The others are those of Navlakha et al.,
            "Graph Summarization with Bounded Error".
        effort: How long the default algorithm searches for a smaller summary.
        epsilon: Above 0, each node's neighbours may be wrong in up to epsilon x its degree places.
        overlap: Let groups nest and overlap. That takes fewer entries, and gives an `Overlap` in place of a `Summary`.
        previous: An earlier summary to start from, whose groups keep their keys. A glob means the latest earlier match.
        require_previous: Fail if that glob matches no summary, and do not start from nothing.
        **options: Shared options, such as `directed`, `columns`, `weights`, `overwrite` and `engine`.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> summary = gs.summarize(networkx.complete_bipartite_graph(20, 30))
        >>> summary.edges, summary.metrics["cost"]
        (600, 1)
    """
    job = Summarize(
        algorithm=algorithm,
        effort=effort,
        epsilon=epsilon,
        overlap=overlap,
        previous=as_input(previous),
        require_previous=require_previous,
    )
    return cast(Summary | Overlap, run_job(job, edges, output, options))


@with_help_on(TO_RUN_JOBS)
def update(
    result: Result | Path,
    output: Path | None = None,
    *,
    add: EdgeInput = None,
    remove: EdgeInput = None,
    effort: Effort = Update.effort,
    **options: Unpack[Options],
) -> Summary:
    """Add edges to a lossless summary and remove others. The search looks only around the changes.

    Args:
        result: The summary, or its folder.
        output: The folder to write. It may be the summary's own, with `overwrite=True`. Without it, the result is kept
            in a temporary folder until the program ends.
        add: The edges that came, in any form that `summarize` takes.
        remove: The edges that went, likewise.
        effort: How long to search for a smaller summary.
        **options: Shared options, such as `overwrite` and `engine`. The reading options are for the two lists.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> summary = gs.summarize(networkx.path_graph(["a", "b", "c"]))
        >>> gs.update(summary, add=networkx.Graph([("c", "d")])).neighbors("c")
        ['b', 'd']
    """
    job = Update(add=as_input(add), remove=as_input(remove), effort=effort)
    return cast(Summary, run_job(job, result, output, options))


@with_help_on(TO_RUN_JOBS)
def coarsen(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    supernodes: int | float | str,
    algorithm: CoarseAlgorithm = Coarsen.algorithm,
    samples: SampleSize = Coarsen.samples,
    sketch_width: int | None = None,
    sketch_depth: int = Coarsen.sketch_depth,
    **options: Unpack[Options],
) -> Coarse:
    """Shrink a graph to a given number of supernodes, with the number of edges between each two. This loses edges.

    Args:
        edges: The graph, in any form that `summarize` takes.
        output: The folder to write. Without it, the result is kept in a temporary folder until the program ends.
        supernodes: How many to make: a count, or a share of the nodes such as 0.05 or "5%".
        algorithm: "sampled" is that of Beg et al., "Scalable Approximation Algorithm for Graph Summarization". It has
            more error than the default.
        samples: For "sampled": try log n, 5 log n or log squared n pairs for each merge.
        sketch_width: For "sampled": score the pairs from a count-min sketch of this width, and not exactly.
        sketch_depth: The number of rows in that sketch.
        **options: Shared options, such as `directed`, `columns`, `weights`, `overwrite` and `engine`.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> coarse = gs.coarsen(networkx.complete_bipartite_graph(2, 3), supernodes=2)
        >>> coarse.members(0), coarse.degree(0)
        ([0, 1], 3.0)
    """
    job = Coarsen(
        supernodes=supernodes,
        algorithm=algorithm,
        samples=samples,
        sketch_width=sketch_width,
        sketch_depth=sketch_depth,
    )
    return cast(Coarse, run_job(job, edges, output, options))


@with_help_on(TO_RUN_JOBS)
def compress(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    method: CompressionMethod = Compress.method,
    threshold: float = Compress.threshold,
    **options: Unpack[Options],
) -> Packed:
    """Pack a graph losslessly into few bytes that can still be queried.

    Args:
        edges: The graph, in any form that `summarize` takes.
        output: The folder to write. Without it, the result is kept in a temporary folder until the program ends.
        method: "greedy-cs" is that of Seo et al., "An effective graph summarization and compression technique for a
            large-scaled graph". "batch", "summary" and "wah" are that paper's baselines. "smallest" takes the fewest
            bytes, but a question must first decode whole partitions.
        threshold: Two supernodes merge only if that saves more than this share of their cost.
        **options: Shared options, such as `directed`, `columns`, `weights`, `overwrite` and `engine`.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> gs.compress(networkx.path_graph(100)).neighbors(7)
        [6, 8]
    """
    return cast(Packed, run_job(Compress(method=method, threshold=threshold), edges, output, options))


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
        previous=as_input(previous),
        require_previous=require_previous,
    )
    return cast(Ranks | Rankings, run_job(job, edges, output, options))
