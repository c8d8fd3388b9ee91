"""Where the time is not the search's own: on sparse graphs, beside a peer, and under extreme options."""

from functools import partial

import numpy as np
import psutil

from benchmarks.bench import Bench, heading, measure, numbered, pairs_in, row, simple_undirected
from benchmarks.generated import coauthors, five_hubs, grid, tiny_components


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
