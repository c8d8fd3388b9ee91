"""The Python function `coarsen`."""

from typing import cast

from graphsumm_core.basics.options.keywords import EdgeInput, Options, Path, Unpack, with_help_on
from graphsumm_core.basics.options.settings import TO_RUN_JOBS
from graphsumm_core.features.coarse.job import CoarseAlgorithm, Coarsen, SampleSize
from graphsumm_core.features.coarse.result import Coarse
from graphsumm_core.running.run import run_job

__all__ = ["Coarse", "coarsen"]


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
