"""Getting answers out of a result, and getting out of a job."""

import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
from scipy.sparse.csgraph import connected_components

import graphsumm_core as gs
from benchmarks.bench import Bench, heading, measure, median_seconds, row
from benchmarks.cluster import LOCAL

GRAPHSUMM = [sys.executable, "-m", "graphsumm_core"]
BATCH = 10_000


def queries(bench: Bench) -> None:
    heading("result", "one query, seconds", f"{BATCH:,} queries", "ratio")
    for job in (gs.summarize, gs.compress):
        result, nodes = job(bench.largest, bench.scratch / job.__name__), bench.scratch / "nodes.txt"
        labels = np.random.default_rng(0).choice(result.labels.to_pylist(), BATCH)
        nodes.write_text("".join(f"{label}\n" for label in labels))
        ask = partial(measure, *GRAPHSUMM, "query", result.path, "neighbors")
        ask("--nodes", nodes)  # compiles the kernels
        one, many = bench.medians(partial(ask, labels[0]), partial(ask, "--nodes", nodes))
        row(result.kind, f"{one.seconds:.2f}", f"{many.seconds:.2f}", f"{many.seconds / one.seconds:.2f}")


def components(bench: Bench) -> None:
    """Both have the graph loaded, and neither keeps an answer."""
    heading("graph", "on the summary, ms", "scipy on the edges, ms", "ratio")
    for directed in (True, False):
        summary = gs.summarize(bench.largest, directed=directed)
        matrix = summary.to_scipy()
        # On a symmetric matrix the strong components are the same, and scipy finds them without transposing.
        ways = ["weak"] if directed else ["weak", "strong"]
        ours, *theirs = median_seconds(
            summary.components, *(partial(connected_components, matrix, connection=way) for way in ways), repeats=15
        )
        times = f"{1000 * ours:.1f}", f"{1000 * min(theirs):.1f}", f"{ours / min(theirs):.2f}"
        row("directed" if directed else "undirected", *times)


def stopping(bench: Bench) -> None:
    heading("job", "engine", "signal", "longest wait, seconds")
    jobs = ["summarize --algorithm greedy", "summarize --effort high", "reorder --order spectral"]
    for job in map(str.split, jobs):
        for engine, options, moments in (("embedded", [], (0.3, 2, 5)), ("spark", LOCAL, (3, 12, 25))):
            command = [*GRAPHSUMM, *job, bench.largest, "-o", bench.scratch / "result", "--overwrite", *options]
            for number in (signal.SIGINT, signal.SIGTERM):
                row(" ".join(job), engine, number.name, f"{max(_wait(command, number, at) for at in moments):.2f}")


def _wait(command: list[object], number: signal.Signals, after: float) -> float:
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job inherits that it is ignored
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, preexec_fn=hearing
    ) as process:
        time.sleep(after)
        start = time.perf_counter()
        process.send_signal(number)
        process.wait()
        return time.perf_counter() - start
