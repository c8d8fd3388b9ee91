"""The Python function `compress`."""

from typing import cast

from graphsumm_core.basics.options.keywords import EdgeInput, Options, Path, Unpack, with_help_on
from graphsumm_core.basics.options.settings import TO_RUN_JOBS
from graphsumm_core.features.packed.job import Compress, CompressionMethod
from graphsumm_core.features.packed.result import Packed
from graphsumm_core.running.run import run_job

__all__ = ["Packed", "compress"]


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
