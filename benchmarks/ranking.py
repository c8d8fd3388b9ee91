"""20 iterations of PageRank on the largest graph, already loaded."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from scipy.sparse import csr_array

import graphsumm_core as gs
from benchmarks.bench import Bench, heading, median_seconds, numbered, pairs_in, row
from graphsumm_core.basics.options.settings import TO_START
from graphsumm_core.engines.spark.session import graphframes_coordinates, spark_session
from graphsumm_core.features.ranks.pagerank import Walk, rank_nodes
from graphsumm_core.features.ranks.restarts import Restart
from graphsumm_core.features.ranks.work import loaded
from graphsumm_core.graph.rounds import Context
from graphsumm_core.methods.products.stripes import Product
from graphsumm_core.running.runtime import started

ITERATIONS = 20


@contextmanager
def product_of(summary: gs.Result) -> Iterator[Product]:
    with started({"engine": "embedded"}, TO_START) as runtime:
        context = Context(runtime.engine.spread)
        with context.cleanup:
            (whole,) = loaded(runtime.open_result(summary), None, runtime, context).shards.collect(lambda part: part)
            yield whole.product


@contextmanager
def iterations_on(blocks: gs.Result, engine: str) -> Iterator[Callable[[], object]]:
    with started({"engine": engine}, TO_START) as runtime:
        context = Context(runtime.engine.spread)
        with context.cleanup:
            shards = loaded(runtime.open_result(blocks), None, runtime, context).shards
            yield partial(rank_nodes, shards, Restart(blocks.nodes), Walk(0.85, 0, ITERATIONS), context)


def multiply(product: Callable[[], object]) -> None:
    for _ in range(ITERATIONS):
        product()


def products(bench: Bench) -> None:
    src, dst = numbered(pairs_in(bench.largest)).T.astype(np.int32)
    nodes = int(max(src.max(), dst.max())) + 1
    matrix, vector = csr_array((np.ones(len(src)), (dst, src)), shape=(nodes, nodes)), np.full(nodes, 1 / nodes)
    with product_of(gs.summarize(bench.largest, directed=True)) as by_summary:
        by_summary.shares[:] = vector
        contenders = partial(matrix.dot, vector), lambda: list(by_summary.received())
        times = median_seconds(*(partial(multiply, p) for p in contenders), repeats=15)
    heading("scipy CSR, seconds", "summary", "ratio")
    row(*(f"{seconds:.3f}" for seconds in times), f"{times[0] / times[1]:.2f}")


def against_graphframes(bench: Bench) -> None:
    from graphframes import GraphFrame

    spark = spark_session(
        "local[2]", {"spark.jars.packages": graphframes_coordinates(), "spark.sql.shuffle.partitions": "2"}
    )
    blocks = gs.reorder(bench.largest, directed=True, engine="embedded")
    gs.reconstruct(blocks, bench.scratch / "edges.parquet", engine="embedded")
    edges = spark.read.parquet(str(bench.scratch / "edges.parquet")).repartition(2).cache()
    vertices = edges.selectExpr("explode(array(src, dst)) as id").distinct().cache()
    vertices.count()

    def graphframes() -> None:
        ranks = GraphFrame(vertices, edges).pageRank(resetProbability=0.15, maxIter=ITERATIONS)
        ranks.vertices.agg({"pagerank": "sum"}).collect()
        ranks.unpersist()

    with iterations_on(blocks, "spark") as iterate:
        theirs, ours = median_seconds(graphframes, iterate, repeats=3)
    heading("GraphFrames, seconds", "blocks on Spark", "ratio")
    row(f"{theirs:.1f}", f"{ours:.1f}", f"{theirs / ours:.1f}")
