"""Fit the model of a Spark run that docs/performance.md has, and test it on a graph four times the largest.

The tasks' time and the driver's own are each linear in the edges and the nodes. The cores share the first. The rest is
Spark's start and end. Memory is by the formulas of `running/capacity.py`.
"""

import numpy as np
from scipy.optimize import nnls

from benchmarks.bench import Bench, heading, row
from benchmarks.cluster import LOCAL
from benchmarks.paying import generated, profiled
from graphsumm_core.graph.build import Size, partition_count
from graphsumm_core.running.capacity import needs_of

CORES = 2
JOBS = (("pagerank",), ("summarize", "--effort", "low"))
FITTED = ((10, 1), (20, 5), (25, 1), (50, 5))
"""Millions of edges and of nodes."""
TESTED = (200, 20)
MILLION = 10**6


def fit_and_test(bench: Bench) -> None:
    """Takes about 15 GB of disk."""
    times: dict[tuple[str, ...], list[tuple[float, float, float]]] = {job: [] for job in JOBS}
    heading("job", "million edges", "million nodes", "seconds", "the tasks'", "the driver's alone")
    for edges, nodes in FITTED:
        graph = generated(bench, edges * MILLION, nodes * MILLION)
        for job in JOBS:
            run, profile = profiled(bench, job[0], graph, *job[1:], *LOCAL)
            times[job].append((run.seconds, profile.tasks, profile.driver_alone))
            row(job[0], edges, nodes, *(f"{seconds:.1f}" for seconds in times[job][-1]))

    sizes, tested = np.array([(1, *size) for size in FITTED], float), np.array([1, *TESTED])
    edges, nodes = (count * MILLION for count in TESTED)
    needs = needs_of(Size(nodes, edges, partition_count(edges, CORES)))
    heading("job", "seconds: fixed, a million edges, a million nodes", "of the tasks", "predicted seconds")
    for job in JOBS:
        whole, tasks, _ = np.array(times[job]).T
        (alone, _), (shared, _) = nnls(sizes, whole - tasks / CORES), nnls(sizes, tasks)
        row(job[0], alone.round(2), shared.round(2), round(tested @ (alone + shared / CORES)))

    heading("200 million edges", "seconds", "driver, MB", "task, MB")
    row("predicted", "", needs.driver // MILLION, needs.task // MILLION)
    graph = generated(bench, edges, nodes)
    for job in JOBS:
        run = bench.command(job[0], graph, "--directed", *job[1:], *LOCAL)
        row(job[0], round(run.seconds), round(run.megabytes), round(run.worker_megabytes))
