"""Spark's overhead, growth with the graph, and graphs made of hubs."""

import sys
from functools import partial

import numpy as np

import graphsumm_core as gs
from benchmarks.bench import Bench, heading, measure, row
from benchmarks.cluster import LOCAL
from benchmarks.generated import dense_social

BARE_JOB = """
import sys
from pyspark.sql import functions as F
from graphsumm_core.engines.spark.session import spark_session

edges = spark_session("local[2]", {}).read.csv(sys.argv[1], "src long, dst long", sep="\\t", comment="#")
edges.repartition(4, "src").groupBy("src").agg(F.collect_list("dst")).write.format("noop").mode("overwrite").save()
"""
WARM_JOB = """
import sys, time
import graphsumm_core as gs

for edges in sys.argv[2:]:
    start = time.perf_counter()
    gs.summarize(edges, master=sys.argv[1], directed=False, partitions=4)
print(time.perf_counter() - start)
"""


def against_a_bare_job(bench: Bench) -> None:
    bench.command("summarize", next(iter(bench.graphs.values())), "--partitions", 2, *LOCAL)  # compiles the kernels
    job = ["summarize", bench.largest, "--undirected", "--partitions", 4, *LOCAL]
    earlier = [partial(bench.command, *job, checkout=bench.earlier)] if bench.earlier else []
    ours, bare, *others = bench.medians(
        partial(bench.command, *job),
        partial(measure, sys.executable, "-c", BARE_JOB, bench.largest),
        *earlier,
    )
    heading("summarize, seconds", "bare job, seconds", "ratio")
    row(f"{ours.seconds:.1f}", f"{bare.seconds:.1f}", f"{ours.seconds / bare.seconds:.2f}")
    for run in others:
        heading("earlier checkout, seconds", "ours over it")
        row(f"{run.seconds:.1f}", f"{ours.seconds / run.seconds:.2f}")


def growth(bench: Bench, *options: str, millions: int = 3) -> None:
    """On graphs of about so many million edges, and of ten times as many."""
    heading("graph", "edges", "partitions", "seconds", "of the smaller graph's", "peak MB")
    kinds = {
        "sparse": lambda path, scale: gs.generate(path, nodes=100_000 * scale, edges=1_000_000 * scale),
        "dense": lambda path, scale: bench.write(path.name, dense_social(80_000 * scale // 3)),
    }
    for kind, generate in kinds.items():
        paths = {scale: bench.scratch / f"{kind}-{scale}.txt" for scale in (millions, 10 * millions)}
        for scale, path in paths.items():
            generate(path, scale)
        commands = (partial(bench.command, "summarize", p, "--engine", "embedded", *options) for p in paths.values())
        runs = bench.medians(*commands)
        for run in runs:
            times = f"{run.seconds:.1f}", f"{run.seconds / runs[0].seconds:.1f}"
            row(kind, run.manifest["edges"], run.manifest["parameters"]["partitions"], *times, round(run.megabytes))


def overlap_growth(bench: Bench) -> None:
    growth(bench, "--overlap", millions=1)


def hubs(bench: Bench) -> None:
    heading("graph", "edges", "cost", "seconds", "microseconds an edge")
    for name, hub_count, sizes in (("star", 1, (500_000, 5_000_000)), ("two hubs", 2, (100_000, 1_000_000))):
        for leaves in sizes:
            pairs = np.column_stack([np.repeat(range(hub_count), leaves), np.tile(2 + np.arange(leaves), hub_count)])
            run = bench.command("summarize", bench.write("hubs.txt", pairs))
            row(name, len(pairs), run.cost, f"{run.seconds:.1f}", f"{run.seconds * 1e6 / len(pairs):.1f}")


def connect_against_classic(bench: Bench) -> None:
    """Both sessions are up and warm before the clock starts."""
    from tests.connect import connect_server

    with connect_server(bench.scratch, {"spark.driver.memory": "4g"}) as url:
        runs = [
            measure(sys.executable, "-c", WARM_JOB, master, next(iter(bench.graphs.values())), bench.largest)
            for master in ("local[2]", url)
        ]
    classic, connect = (float(run.output) for run in runs)
    heading("classic, seconds", "Spark Connect, seconds", "ratio")
    row(f"{classic:.1f}", f"{connect:.1f}", f"{connect / classic:.2f}")
