"""A personalized PageRank for each of many seeds. One pass over the edges serves a whole batch of walks.

Each walk starts at its seed. If one task can hold all the edges, every task gets a copy and iterates on a batch of its
own. Otherwise the shards iterate on one batch at a time. Either way, a batch is as wide as a fixed memory allows.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.features.ranks.iteration import Pace
from graphsumm_core.features.ranks.loading import arcs_of_graph, shards_of_graph, whole_copies
from graphsumm_core.features.ranks.pagerank import Walk, rankings
from graphsumm_core.features.ranks.restarts import Restart, restart_at_each
from graphsumm_core.features.ranks.shards import Shard
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.local_parts import LocalParts
from graphsumm_core.graph.rounds import Checkpoint, Context, Parts
from graphsumm_core.graph.waves import load_per_task

MATRIX_BYTES_IN_A_TASK = 96 << 20
MATRIX_BYTES_ON_THE_DRIVER = 32 << 20
"""Each holds up to four such matrices."""
WIDTHS = (1, 8, 32)
"""The kernels are compiled for each. A wider batch is no faster for each seed."""
WITHOUT_MIXING = Pace(sweeps=7, mixed=1)
"""The earlier outcomes would take the room of more seeds."""


class OfSeed(NamedTuple):
    answer: Any
    iterations: int
    error_bound: float


Reader = Callable[[int, Array], Any]
"""Takes a seed and its ranks by node, and returns the little that is wanted. The ranks are its scratch space."""


def rank_seeds(
    graph: Graph, seeds: Array, dangling: str, walk: Walk, read: Reader, cores: int, context: Context
) -> Iterator[list[OfSeed]]:
    """Each pass is run when it is asked for, and gives its seeds' outcomes. The seeds are sorted and distinct."""
    walk = walk._replace(pace=WITHOUT_MIXING)
    if graph.edges * (2 - graph.shift) > load_per_task(graph):
        shards = shards_of_graph(graph, context)
        for batch in _batches(seeds, graph.nodes, dangling, MATRIX_BYTES_ON_THE_DRIVER):
            yield _outcomes(shards, batch, walk, read)
        return
    batches = _batches(seeds, graph.nodes, dangling, MATRIX_BYTES_IN_A_TASK)
    tasks = min(cores, len(batches))
    copies = whole_copies(arcs_of_graph(graph, context), graph.links, tasks, context)
    for first in range(0, len(batches), tasks):
        yield list(chain(*copies.collect(_outcomes_in_task, batches[first : first + tasks], walk, read)))


def _batches(seeds: Array, nodes: int, dangling: str, matrix_bytes: int) -> list[Restart]:
    """A batch that is not full repeats its last seed."""
    fitting = [width for width in WIDTHS if 8 * nodes * width <= matrix_bytes] or [WIDTHS[0]]
    batches = []
    for first in range(0, len(seeds), fitting[-1]):
        batch = seeds[first : first + fitting[-1]]
        width = next(width for width in fitting if width >= len(batch))
        batches.append(restart_at_each(nodes, np.pad(batch, (0, width - len(batch)), "edge"), dangling))
    return batches


def _outcomes_in_task(copy: tuple[int, Shard], batches: list[Restart], walk: Walk, read: Reader) -> list[OfSeed]:
    task, shard = copy
    return _outcomes(LocalParts([shard]), batches[task], walk, read) if task < len(batches) else []


def _outcomes(shards: Parts[Shard], batch: Restart, walk: Walk, read: Reader) -> list[OfSeed]:
    by_seed = {}
    for column, rank, iterations, bound in rankings(shards, batch, batch, walk, Checkpoint(), lambda _: None):
        seed = int(batch.nodes[column])
        if seed not in by_seed:
            by_seed[seed] = OfSeed(read(seed, rank), iterations, bound)
    return [by_seed[seed] for seed in sorted(by_seed)]
