"""A personalized PageRank for each of many seeds, as a product of the graph with a dense matrix.

The matrix has a row for each node and a column for each seed of a batch, so one pass over the edges serves the whole
batch. Each walk starts at its seed. A column is read as soon as it has converged, so its batch does not matter.

If one task can hold all the edges, every task gets a copy and iterates on a batch of its own. Otherwise each partition
holds the edges into one range of nodes, and the driver sends the matrix out in every iteration, as in `pagerank.py`.
Either way, the batch is as wide as a fixed amount of memory allows.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, balanced_ranges, pack
from graphsumm_core.compiled.jit import as_int, inlined, kernel
from graphsumm_core.compiled.lanes import LANES, aligned_zeros, plus_scaled, store_lanes, zero_lanes
from graphsumm_core.features.ranks.pagerank import LARGEST_DISTANCE, MOST_ITERATIONS
from graphsumm_core.features.ranks.products import arcs_of, split_by_target, with_chances
from graphsumm_core.graph.counts import Counts, sums_by_key
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Columns, Context, Mail, Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.vectors import fold
from graphsumm_core.graph.waves import load_per_task

MATRIX_BYTES_IN_A_TASK = 96 << 20
MATRIX_BYTES_ON_THE_DRIVER = 32 << 20
"""Each holds two such matrices."""
MOST_SEEDS_PER_BATCH = LANES
"""A wider batch is no faster for each seed."""


class SeededWalk(NamedTuple):
    damping: float
    restarts_at_dead_ends: bool
    """Whether a node without out-edges passes its rank to the seed. If not, it goes to all nodes."""
    tolerance: float
    iterations: int | None
    """If given, it takes the place of the tolerance."""


class Outcome(NamedTuple):
    """Of one seed."""

    answer: Any
    iterations: int
    error_bound: float


Reader = Callable[[int, Array], Any]
"""Takes a seed and its ranks by node, and returns the little that is wanted. The ranks are its scratch space."""


class Inflow(NamedTuple):
    """The arcs into a range of nodes, by target."""

    first: int
    starts: Array
    sources: Array
    chances: Array
    """By arc, the chance that a walk at its source takes it."""
    is_dead_end: Array
    """By node of the range."""
    repeats_last: Array
    """By node of the range, whether it has the same sources and chances as the node before it, as pages often do."""


def rank_seeds(
    graph: Graph, seeds: Array, walk: SeededWalk, read: Reader, cores: int, context: Context
) -> Iterator[list[Outcome]]:
    """Load the graph, and return the passes. Each is run when it is asked for, and gives its seeds' outcomes.

    The seeds are sorted and distinct.
    """
    if graph.edges * (2 - graph.shift) > load_per_task(graph):
        return _in_rounds(graph, seeds, walk, read, context)
    batches = _batches(seeds, _width(graph.nodes, MATRIX_BYTES_IN_A_TASK))
    tasks = min(cores, len(batches))
    copies = _inflows(graph, partial(_to_every_task, tasks=tasks), [(0, graph.nodes)] * tasks, context)
    return (
        list(chain(*copies.collect(_iterate_in_task, batches[first : first + tasks], walk, read)))
        for first in range(0, len(batches), tasks)
    )


def _in_rounds(graph: Graph, seeds: Array, walk: SeededWalk, read: Reader, context: Context) -> Iterator[list[Outcome]]:
    home = balanced_ranges(graph.links + 1, graph.partitions)
    cuts = np.searchsorted(home, np.arange(graph.partitions + 1, dtype=home.dtype)).tolist()
    split = partial(split_by_target, home=home, count=graph.partitions)
    inflows = _inflows(graph, split, list(pairwise(cuts)), context).map(itemgetter(1))
    batches = _batches(seeds, _width(graph.nodes, MATRIX_BYTES_ON_THE_DRIVER))
    return (_iterate_in_rounds(inflows, graph.nodes, batch, walk, read) for batch in batches)


def _width(nodes: int, matrix_bytes: int) -> int:
    return min(max(matrix_bytes // (8 * nodes), 1), MOST_SEEDS_PER_BATCH)


def _batches(seeds: Array, width: int) -> list[Array]:
    return [seeds[first : first + width] for first in range(0, len(seeds), width)]


def _inflows(
    graph: Graph, split: Callable[[WeightedEdges], Mail], ranges: list[tuple[int, int]], context: Context
) -> Parts[tuple[int, Inflow]]:
    """One for each range of nodes, with its number."""
    if graph.weights:
        arcs = arcs_of(graph.weights, graph.directed)
    else:
        arcs = graph.edge_parts(context).map(_unit_arcs, graph.directed)
    with context.progress.stage("load"), arcs.kept() as held:
        strength = fold(held.map(lambda part: sums_by_key(part.src, part.weight)), graph.nodes, dtype=float)
        join = partial(_inflow, ranges=ranges, strength=strength)
        inflows = context.hold(context.regroup_numbered(held, split, join, len(ranges)))
        inflows.collect(len)
    return inflows


def _unit_arcs(edges: Edges, directed: bool) -> WeightedEdges:
    src, dst = edges if directed else edges.both_ways()
    return WeightedEdges(src, dst, np.ones(len(src)))


def _to_every_task(arcs: WeightedEdges, tasks: int) -> Mail:
    piece = pack(arcs.dst, arcs.src), arcs.weight
    return [(task, piece) for task in range(tasks)]


def _inflow(number: int, pieces: list[Counts], ranges: list[tuple[int, int]], strength: Array) -> tuple[int, Inflow]:
    (first, stop), arcs = ranges[number], with_chances(pieces, strength)
    starts = np.searchsorted(arcs.dst, np.arange(first, stop + 1, dtype=np.int32))
    return number, Inflow(
        first, starts, arcs.src.astype(np.uint32), arcs.weight, strength[first:stop] == 0, _repeats_last(starts, arcs)
    )


@kernel
def _repeats_last(starts: Array, arcs: WeightedEdges) -> Array:
    repeats = np.zeros(len(starts) - 1, np.bool_)
    for row in range(1, len(repeats)):
        count = starts[row + 1] - starts[row]
        repeats[row] = count == starts[row] - starts[row - 1]
        for k in range(starts[row], starts[row + 1]):
            repeats[row] = (
                repeats[row] and arcs.src[k] == arcs.src[k - count] and arcs.weight[k] == arcs.weight[k - count]
            )
    return repeats


class _Restarts(NamedTuple):
    """What one step gives to nodes other than along their in-edges. The last two are by seed."""

    seeds: Array
    to_seed: Array
    to_all: Array


_Step = Callable[[Array, Array, _Restarts, float], Array]
"""Takes the ranks, the matrix to fill with the next ones, the restarts and the damping. Returns the totals."""


def _iterate_in_task(copy: tuple[int, Inflow], batches: list[Array], walk: SeededWalk, read: Reader) -> list[Outcome]:
    task, inflow = copy
    if task >= len(batches):
        return []
    seeds = batches[task]
    return _iterate(partial(_multiply, inflow), len(inflow.is_dead_end), seeds, inflow.is_dead_end[seeds], walk, read)


def _iterate_in_rounds(
    inflows: Parts[Inflow], nodes: int, seeds: Array, walk: SeededWalk, read: Reader
) -> list[Outcome]:
    def step(rank: Array, new: Array, restarts: _Restarts, damping: float) -> Array:
        filled, totals = 0, np.zeros((2, len(seeds)))
        for rows, its_totals in inflows.fetch(rank.nbytes, _next_rows, rank, restarts, damping):
            new[filled : filled + len(rows)] = rows
            filled += len(rows)
            totals[: len(its_totals)] += its_totals  # they come with the first slice of a range
        return totals

    return _iterate(step, nodes, seeds, np.any(inflows.collect(_are_dead_ends, seeds), axis=0), walk, read)


def _are_dead_ends(inflow: Inflow, seeds: Array) -> Array:
    return np.isin(seeds, inflow.first + np.flatnonzero(inflow.is_dead_end))


def _next_rows(inflow: Inflow, rank: Array, restarts: _Restarts, damping: float) -> Columns:
    new = np.empty((len(inflow.is_dead_end), len(restarts.seeds)))
    return new, _multiply(inflow, rank, new, restarts, damping)


def _iterate(
    step: _Step, nodes: int, seeds: Array, are_dead_ends: Array, walk: SeededWalk, read: Reader
) -> list[Outcome]:
    rank, new = aligned_zeros((2, nodes, len(seeds)))
    rank[seeds, np.arange(len(seeds))] = 1
    stranded, bounds = are_dead_ends.astype(float), np.full(len(seeds), LARGEST_DISTANCE)
    last, outcomes = MOST_ITERATIONS if walk.iterations is None else walk.iterations, dict[int, Outcome]()
    for done in range(last + 1):
        has_converged = (bounds <= walk.tolerance) & (walk.iterations is None)
        ending = [
            column for column in np.flatnonzero(has_converged | (done == last)).tolist() if column not in outcomes
        ]
        by_column = new.reshape(len(seeds), nodes)  # this matrix is free until the next step
        _copy_columns(rank, np.array(ending, np.int64), by_column)
        for column, its_rank in zip(ending, by_column, strict=False):
            outcomes[column] = Outcome(read(int(seeds[column]), its_rank), done, float(bounds[column]))
        if len(outcomes) == len(seeds):
            break
        change, stranded = step(rank, new, _restarts(seeds, stranded, nodes, walk), walk.damping)
        bounds = np.minimum(change * walk.damping / (1 - walk.damping), LARGEST_DISTANCE)
        rank, new = new, rank
    return [outcomes[column] for column in range(len(seeds))]


@kernel
def _copy_columns(matrix: Array, columns: Array, rows: Array) -> None:
    """In one pass over the matrix, where numpy would take one for each column."""
    for node in range(len(matrix) if len(columns) else 0):
        for row, column in enumerate(columns):
            rows[row, node] = matrix[node, column]


def _restarts(seeds: Array, stranded: Array, nodes: int, walk: SeededWalk) -> _Restarts:
    """`stranded` is each seed's sum of ranks over the dead ends."""
    restarting, passed_on = np.full(len(seeds), 1 - walk.damping), walk.damping * stranded
    if walk.restarts_at_dead_ends:
        return _Restarts(seeds, restarting + passed_on, np.zeros(len(seeds)))
    return _Restarts(seeds, restarting, passed_on / nodes)


@kernel
def _multiply(inflow: Inflow, rank: Array, new: Array, restarts: _Restarts, damping: float) -> Array:
    """Fill `new` with the range's next ranks. Returns the totals: by seed, the L1 change and the sum over dead ends.

    Each loop over the columns is simple enough to become vector instructions.
    """
    if rank.shape[1] == 1:
        return _multiply_one_column(inflow, rank.ravel(), new.ravel(), restarts, damping)
    (seeds, to_seed, to_all), totals = restarts, np.zeros((2, rank.shape[1]))
    change, stranded = totals[0], totals[1]
    received, next_seed = np.zeros(len(seeds)), np.searchsorted(seeds, inflow.first)
    for row in range(len(new)):
        node = np.uint64(inflow.first + row)
        if not inflow.repeats_last[row]:
            _receive(inflow, row, rank, received)
        for column in range(len(seeds)):
            new[row, column] = damping * received[column] + to_all[column]
        if next_seed < len(seeds) and seeds[next_seed] == inflow.first + row:
            new[row, next_seed] += to_seed[next_seed]
            next_seed += 1
        for column in range(len(seeds)):
            change[column] += abs(new[row, column] - rank[node, column])
        if inflow.is_dead_end[row]:
            for column in range(len(seeds)):
                stranded[column] += new[row, column]
    return totals


@kernel
def _multiply_one_column(inflow: Inflow, rank: Array, new: Array, restarts: _Restarts, damping: float) -> Array:
    """The same sums in the same order. A graph of millions of nodes leaves room for only one seed a batch.

    Without the loops over columns, the processor can wait for several sources' ranks at once.
    """
    seed_row, change, stranded = restarts.seeds[0] - inflow.first, 0.0, 0.0
    for row in range(len(new)):
        received = 0.0
        for k in range(np.uint64(inflow.starts[row]), np.uint64(inflow.starts[row + 1])):
            received += inflow.chances[k] * rank[inflow.sources[k]]
        new[row] = damping * received + restarts.to_all[0]
        if row == seed_row:
            new[row] += restarts.to_seed[0]
        change += abs(new[row] - rank[inflow.first + row])
        stranded += new[row] * inflow.is_dead_end[row]
    return np.array([[change], [stranded]])


@inlined
def _receive(inflow: Inflow, row: int, rank: Array, received: Array) -> None:
    """By column, the rank that flows into one node. A full batch keeps its sums in registers."""
    arcs = range(np.uint64(inflow.starts[row]), np.uint64(inflow.starts[row + 1]))
    if len(received) == LANES:
        totals = zero_lanes()
        for k in arcs:
            totals = plus_scaled(totals, inflow.chances[k], rank, as_int(inflow.sources[k]) * LANES)
        store_lanes(received, 0, totals)
        return
    for column in range(len(received)):
        received[column] = 0
    for k in arcs:
        source, chance = inflow.sources[k], inflow.chances[k]
        for column in range(len(received)):
            received[column] += chance * rank[source, column]
