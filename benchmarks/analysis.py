"""Components, communities, similar nodes and many seeds: their quality, and their speed beside the peers."""

from functools import partial
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

import graphsumm_core as gs
from benchmarks.bench import Bench, heading, measure, median_seconds, numbered, pairs_in, row, simple_undirected, timed
from benchmarks.generated import SHAPES
from benchmarks.published import LEIDEN_MODULARITY
from graphsumm_core.engines.spark.session import graphframes_coordinates, spark_session

IGRAPH_JOB = """
import sys, igraph
graph = igraph.Graph.Read_Edgelist(sys.argv[1], directed=False).simplify()
print(graph.community_leiden("modularity", n_iterations=2).modularity)
"""
TOP, SAMPLED_NODES, SEEDS, ITERATIONS = 10, 3000, 64, 20


def _matrix(path: Path) -> csr_array:
    """Undirected, without self-loops, and by graphsumm's ids."""
    pairs = numbered(pairs_in(path))
    nodes, (src, dst) = pairs.max() + 1, simple_undirected(pairs).T
    upper = csr_array((np.ones(len(src), np.int32), (src, dst)), shape=(nodes, nodes))
    return upper + upper.T


def _modularity(matrix: csr_array, community: np.ndarray) -> float:
    src, dst = matrix.nonzero()
    return np.mean(community[src] == community[dst]) - np.sum((np.bincount(community[src]) / len(src)) ** 2)


def communities(bench: Bench) -> None:
    """The modularity is recounted from the edges."""
    heading("graph", "Leiden", "default partitions", "of Leiden's", "64 partitions", "of Leiden's")
    for name, path in bench.graphs.items():
        matrix, leiden = _matrix(path), LEIDEN_MODULARITY[name]
        results = (
            gs.communities(path, partitions=partitions, directed=bench.directed(path)) for partitions in (None, 64)
        )
        found = [_modularity(matrix, result.table("nodes")["community"].to_numpy()) for result in results]
        row(name, leiden, *(f"{figure:.4f}" for ours in found for figure in (ours, ours / leiden)))
    if bench.igraph:
        edges = bench.write("edges.txt", numbered(pairs_in(bench.largest)))
        ours, theirs = bench.medians(
            partial(bench.command, "communities", edges), partial(measure, bench.igraph, "-c", IGRAPH_JOB, edges)
        )
        heading("whole command, seconds", "igraph", "ratio")
        row(f"{ours.seconds:.2f}", f"{theirs.seconds:.2f}", f"{ours.seconds / theirs.seconds:.2f}")


def similar(bench: Bench) -> None:
    heading("graph", f"share of the true top {TOP}", "seconds", "summarize", "ratio")
    for name, path in bench.graphs.items():
        recall = _recall(_matrix(path), gs.similar(path, top=TOP, directed=False))
        ours, summary = bench.medians(
            *(partial(bench.command, job, path, "--undirected") for job in ("similar", "summarize"))
        )
        row(
            name,
            f"{recall:.4f}",
            f"{ours.seconds:.1f}",
            f"{summary.seconds:.1f}",
            f"{ours.seconds / summary.seconds:.2f}",
        )


def _recall(matrix: csr_array, result: gs.Similar) -> float:
    """Of a sample of the nodes. A listed pair counts if it scores as high as the last of the true list."""
    pairs, degree = result.table("pairs"), np.diff(matrix.indptr)
    src, listed = pairs["src"].to_numpy(), pairs["jaccard"].to_numpy()
    hits = wanted = 0
    for node in np.random.default_rng(0).permutation(len(degree))[:SAMPLED_NODES]:
        others, common = np.unique(matrix[matrix[[node]].indices].indices, return_counts=True)
        best = np.sort((common / (degree[node] + degree[others] - common))[others != node])[-TOP:]
        first, stop = np.searchsorted(src, np.array([node, node + 1], src.dtype))
        hits, wanted = hits + np.sum(listed[first:stop] >= best.min(initial=1)), wanted + len(best)
    return hits / wanted


def _seeds(path: Path) -> list[int]:
    return np.random.default_rng(0).choice(np.unique(pairs_in(path)), SEEDS, replace=False).tolist()


def many_seeds(bench: Bench) -> None:
    """The stage that iterates, beside that of `personalization` with one seed."""
    seeds = _seeds(bench.largest)
    heading("stopping", f"{SEEDS} seeds, seconds", "one seed", "ratio")
    for name, stopping in ((f"{ITERATIONS} iterations", {"iterations": ITERATIONS}), ("at the tolerance", {})):
        ways = {"each": seeds}, {"personalization": seeds[:1]}
        turns = [
            [gs.pagerank(bench.largest, **way, **stopping).manifest["seconds"]["iterate"] for way in ways]
            for _ in range(bench.repeats + 1)
        ]
        many, one = np.median(turns[1:], axis=0)
        row(name, f"{many:.2f}", f"{one:.2f}", f"{many / one:.1f}")


def against_graphframes(bench: Bench) -> None:
    """From one cached DataFrame in a warm session, to a collected count."""
    from graphframes import GraphFrame

    conf = {"spark.sql.shuffle.partitions": "2", "spark.driver.memory": "14g"}
    spark = spark_session("local[2]", conf | {"spark.jars.packages": graphframes_coordinates()})
    spark.sparkContext.setCheckpointDir(str(bench.scratch / "checkpoints"))
    path = bench.write("edges.txt", pairs_in(bench.largest))
    edges = spark.read.csv(str(path), "src long, dst long", sep=" ").repartition(2).cache()
    graph, seeds = (
        GraphFrame(edges.selectExpr("explode(array(src, dst)) as id").distinct(), edges),
        _seeds(bench.largest),
    )

    def components(algorithm: str | None) -> None:
        if algorithm is None:
            gs.components(edges).table("nodes").select("component").distinct().count()
            return
        found = graph.connectedComponents(algorithm=algorithm, use_local_checkpoints=True)
        found.select("component").distinct().count()
        found.unpersist()

    algorithms = ("graphx", "two_phase", "randomized_contraction")
    first = {algorithm: timed(partial(components, algorithm))[0] for algorithm in algorithms}
    best = min(first, key=first.get)
    heading("work", "GraphFrames, seconds", "graphsumm", "ratio")
    _compare(
        f"components, {best}",
        *median_seconds(partial(components, best), partial(components, None), repeats=bench.repeats),
    )
    (ours,) = median_seconds(
        lambda: gs.pagerank(edges, each=seeds, iterations=ITERATIONS).table("pairs").count(), repeats=bench.repeats
    )
    theirs, _ = timed(lambda: graph.parallelPersonalizedPageRank(sourceIds=seeds, maxIter=ITERATIONS).vertices.count())
    _compare(f"{SEEDS} seeds, {ITERATIONS} iterations", theirs, ours)


def _compare(work: str, theirs: float, ours: float) -> None:
    row(work, f"{theirs:.1f}", f"{ours:.1f}", f"{ours / theirs:.3f}")


def shapes(bench: Bench) -> None:
    """Whole commands on graphs that are hard for some method, with 0.3 and 3 million edges."""
    seeds = bench.scratch / "seeds.txt"
    seeds.write_text("\n".join(map(str, range(8))))
    jobs = [["components"], ["communities"], ["similar"], ["pagerank", "--each", seeds, "--iterations", ITERATIONS]]
    heading("graph", *(f"{job[0]}: seconds, and ratio" for job in jobs))
    for name, generate in SHAPES.items():
        paths, cells = [bench.write(f"{edges}.txt", generate(edges)) for edges in (300_000, 3_000_000)], []
        for job, *options in jobs:
            small, large = bench.medians(*(partial(bench.command, job, path, *options) for path in paths))
            cells.append(f"{small.seconds:.1f} to {large.seconds:.1f}: {large.seconds / small.seconds:.1f}")
        row(name, *cells)
