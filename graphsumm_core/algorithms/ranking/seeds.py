"""A personalized PageRank for each of many seeds, as a product of the graph with a dense matrix.

The matrix has a row for each node and a column for each seed of a batch, so one pass over the edges serves the whole
batch. Each walk starts at its seed. A column is read as soon as it has converged, so its batch does not matter.

If one task can hold all the edges, every task gets a copy and iterates on a batch of its own. Otherwise each partition
holds the edges into one range of nodes, and the driver sends the matrix out in every iteration, as in `pagerank.py`.
Either way, the batch is as wide as a fixed amount of memory allows.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.algorithms.ranking.pagerank import LARGEST_DISTANCE, MOST_ITERATIONS
from graphsumm_core.algorithms.ranking.weighted import arcs_of, split_by_target, with_chances
from graphsumm_core.compiled.arrays import Array, balanced_ranges, pack
from graphsumm_core.compiled.jit import inlined, kernel
from graphsumm_core.graph.counts import Counts, sums_by_key
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.local_parts import LocalParts
from graphsumm_core.graph.rounds import Columns, Context, Mail, Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.vectors import fold
from graphsumm_core.graph.waves import load_per_task

MATRIX_BYTES_IN_A_TASK = 96 << 20
MATRIX_BYTES_ON_THE_DRIVER = 32 << 20
"""Each holds two such matrices."""
MOST_SEEDS_PER_BATCH = 32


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
"""Takes a seed and its ranks by node, and returns the little that is wanted of them."""


class Inflow(NamedTuple):
    """The arcs into a range of nodes, by target."""

    first: int
    starts: Array
    sources: Array
    chances: Array
    """By arc, the chance that a walk at its source takes it."""
    is_dead_end: Array
    """By node of the range."""


def rank_seeds(
    graph: Graph, seeds: Array, walk: SeededWalk, read: Reader, cores: int, context: Context
) -> Iterator[list[Outcome]]:
    """Load the graph, and return the passes. Each is run when it is asked for, and gives its seeds' outcomes.

    The seeds are sorted and distinct.
    """
    if graph.edges * (2 - graph.shift) > load_per_task(graph):
        return _in_rounds(graph, seeds, walk, read, context)
    batches = _batches(seeds, min(_width(graph.nodes, MATRIX_BYTES_IN_A_TASK), math.ceil(len(seeds) / cores)))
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
    return (_iterate(inflows, graph.nodes, batch, walk, read) for batch in batches)


def _width(nodes: int, matrix_bytes: int) -> int:
    """A power of two, which fills the processor's vectors."""
    fitting = min(max(matrix_bytes // (8 * nodes), 1), MOST_SEEDS_PER_BATCH)
    return 1 << (fitting.bit_length() - 1)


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
    return number, Inflow(first, starts, arcs.src.astype(np.uint32), arcs.weight, strength[first:stop] == 0)


def _iterate_in_task(copy: tuple[int, Inflow], batches: list[Array], walk: SeededWalk, read: Reader) -> list[Outcome]:
    task, inflow = copy
    if task >= len(batches):
        return []
    return _iterate(LocalParts([inflow]), len(inflow.is_dead_end), batches[task], walk, read)


def _iterate(inflows: Parts[Inflow], nodes: int, seeds: Array, walk: SeededWalk, read: Reader) -> list[Outcome]:
    rank, outcomes = np.zeros((nodes, len(seeds))), dict[int, Outcome]()
    rank[seeds, np.arange(len(seeds))] = 1
    stranded = np.sum(inflows.collect(_stranded_seeds, seeds), axis=0)
    bounds = np.full(len(seeds), LARGEST_DISTANCE)
    last = MOST_ITERATIONS if walk.iterations is None else walk.iterations
    for done in range(last + 1):
        has_converged = (bounds <= walk.tolerance) & (walk.iterations is None)
        for column in np.flatnonzero(has_converged | (done == last)).tolist():
            if column not in outcomes:
                outcomes[column] = Outcome(
                    read(int(seeds[column]), rank[:, column].copy()), done, float(bounds[column])
                )
        if len(outcomes) == len(seeds):
            break
        rank, change, stranded = _step(inflows, rank, seeds, stranded, walk)
        bounds = np.minimum(change * walk.damping / (1 - walk.damping), LARGEST_DISTANCE)
    return [outcomes[column] for column in range(len(seeds))]


def _stranded_seeds(inflow: Inflow, seeds: Array) -> Array:
    return np.isin(seeds, inflow.first + np.flatnonzero(inflow.is_dead_end)).astype(float)


def _step(inflows: Parts[Inflow], rank: Array, seeds: Array, stranded: Array, walk: SeededWalk) -> tuple[Array, ...]:
    """The next ranks, and by seed their L1 change and their sum over dead ends. `stranded` is that sum now."""
    passed_on, nothing = walk.damping * stranded, np.zeros(len(seeds))
    to_seed, to_all = (passed_on, nothing) if walk.restarts_at_dead_ends else (nothing, passed_on / len(rank))
    new, filled, totals = rank[:0], 0, np.zeros((2, len(seeds)))
    answers = inflows.fetch(rank.nbytes, _advance, rank, seeds, walk.damping, to_seed + (1 - walk.damping), to_all)
    for rows, its_totals in answers:
        if len(its_totals):
            totals += its_totals
        if len(rows) == len(rank):  # a single range needs no copy
            new = rows
        elif len(rows):
            new = new if filled else np.empty_like(rank)
            new[filled : filled + len(rows)] = rows
            filled += len(rows)
    return new, *totals


def _advance(inflow: Inflow, rank: Array, seeds: Array, damping: float, to_seed: Array, to_all: Array) -> Columns:
    new, totals = np.empty((len(inflow.is_dead_end), len(seeds))), np.zeros((2, len(seeds)))
    _multiply(inflow, rank, seeds, damping, to_seed, to_all, new, totals[0], totals[1])
    return new, totals


@kernel
def _multiply(
    inflow: Inflow,
    rank: Array,
    seeds: Array,
    damping: float,
    to_seed: Array,
    to_all: Array,
    new: Array,
    change: Array,
    stranded: Array,
) -> None:
    """The seeds are in rising order. Each loop over the columns is simple enough to become vector instructions."""
    received, next_seed = np.zeros(len(seeds)), np.searchsorted(seeds, inflow.first)
    for row in range(len(new)):
        node = np.uint64(inflow.first + row)
        _receive(inflow, row, rank, received)
        for column in range(len(seeds)):
            new[row, column] = damping * received[column] + to_all[column]
            received[column] = 0
        if next_seed < len(seeds) and seeds[next_seed] == inflow.first + row:
            new[row, next_seed] += to_seed[next_seed]
            next_seed += 1
        for column in range(len(seeds)):
            change[column] += abs(new[row, column] - rank[node, column])
        if inflow.is_dead_end[row]:
            for column in range(len(seeds)):
                stranded[column] += new[row, column]


@inlined
def _receive(inflow: Inflow, row: int, rank: Array, received: Array) -> None:
    """Four arcs at a time share one write."""
    sources, chances = inflow.sources, inflow.chances
    start, stop = inflow.starts[row], inflow.starts[row + 1]
    rest = stop - (stop - start) % 4
    for k in range(start, rest, 4):
        a, b, c, d = sources[k], sources[k + 1], sources[k + 2], sources[k + 3]
        of_a, of_b, of_c, of_d = chances[k], chances[k + 1], chances[k + 2], chances[k + 3]
        for column in range(len(received)):
            first_two = of_a * rank[a, column] + of_b * rank[b, column]
            received[column] += first_two + (of_c * rank[c, column] + of_d * rank[d, column])
    for k in range(rest, stop):
        source, chance = sources[k], chances[k]
        for column in range(len(received)):
            received[column] += chance * rank[source, column]
