"""Where the time is not the search's own: on Spark, beside an earlier checkout, and on sparse graphs, beside a peer."""

import os
import sys
from functools import partial
from pathlib import Path

import numpy as np
import psutil

import graphsumm_core as gs
from benchmarks.bench import CHECKOUT, EXAMPLE, Bench, Run, heading, measure, numbered, pairs_in, row, simple_undirected
from benchmarks.cluster import LOCAL
from benchmarks.generated import coauthors, five_hubs, grid, tiny_components


def _readme_example(bench: Bench, checkout: Path) -> Run:
    programs = Path(sys.executable).parent
    submit = ["env", f"PATH={programs}{os.pathsep}{os.environ['PATH']}", f"PYTHONPATH={checkout}", "spark-submit"]
    job = ["jobs/summarize.py", EXAMPLE, "-o", bench.scratch / "result", "--overwrite"]
    return measure(*submit, "--master", "local[2]", *job, folder=checkout)


def on_spark(bench: Bench) -> None:
    if not bench.earlier:
        raise SystemExit("This suite needs --earlier.")
    checkouts, edges = (CHECKOUT, bench.earlier.resolve()), bench.scratch / "edges.parquet"
    gs.generate(edges, nodes=2_000_000, edges=20_000_000, engine="embedded")
    gs.generate(bench.scratch / "few.parquet", nodes=50_000, edges=100_000, engine="embedded")
    for checkout in checkouts:  # compiles the kernels
        for job in ("summarize", "pagerank"):
            for small in (EXAMPLE, bench.scratch / "few.parquet"):
                bench.command(job, small, "--partitions", 2, "--engine", "embedded", checkout=checkout)
    heading("work", "seconds", "the earlier checkout's", "ratio")

    def compare(work: str, ours: float, theirs: float) -> None:
        row(work, f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}")

    runs = bench.medians(*(partial(_readme_example, bench, checkout) for checkout in checkouts))
    compare("the README's example", *(run.seconds for run in runs))
    for job in ("pagerank", "summarize"):
        command = partial(bench.command, job, edges, "--partitions", 8, *LOCAL)
        runs = bench.medians(*(partial(command, checkout=checkout) for checkout in checkouts))
        compare(job, *(run.seconds for run in runs))
        for stage in runs[0].manifest["seconds"]:
            compare(f"{job}: {stage}", *(run.manifest["seconds"][stage] for run in runs))
    row("summarize: cost", runs[0].cost, runs[1].cost, f"{runs[0].cost / runs[1].cost:.4f}")


def sparse_graphs(bench: Bench) -> None:
    if not bench.peer:
        raise SystemExit("This suite needs --peer.")
    graphs = {"hubs": five_hubs(), "tiny components": tiny_components(1_500_000), "co-authors": coauthors()}
    graphs[list(bench.graphs)[-1]] = pairs_in(bench.largest)
    heading("graph", "edges", "cost", "seconds", "the peer's", "ratio")
    for name, pairs in graphs.items():
        clean = bench.write("clean.txt", numbered(simple_undirected(pairs)))
        summarize = partial(bench.command, "summarize", clean, "--undirected")
        summarize()  # compiles the kernels
        ours, peer = bench.medians(summarize, partial(measure, bench.peer, clean, len(psutil.Process().cpu_affinity())))
        times = (f"{ours.seconds:.1f}", f"{peer.seconds:.1f}", f"{ours.seconds / peer.seconds:.2f}")
        row(name, ours.manifest["edges"], ours.cost, *times)


def extreme_options(bench: Bench) -> None:
    heading("command", "edges", "seconds")
    commands = [("reorder", edges, "--hubs", 1) for edges in (100_000, 1_000_000)]
    for job, edges, *options in [*commands, ("summarize", 900, "--partitions", 5000)]:
        shapes = {"path": np.column_stack([np.arange(edges), np.arange(edges) + 1]), "grid": grid(edges)}
        for shape, pairs in shapes.items():
            (run,) = bench.medians(partial(bench.command, job, bench.write("edges.txt", pairs), *options))
            row(" ".join(map(str, [job, *options, "on a", shape])), len(pairs), f"{run.seconds:.1f}")
