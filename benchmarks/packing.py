"""Packed graphs: words beside the paper's baselines, and bytes beside Parquet and Zuckerli."""

import statistics
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

import graphsumm_core as gs
from benchmarks.bench import EXAMPLE, Bench, folder_bytes, heading, median_seconds, numbered, pairs_in, row, timed
from benchmarks.generated import dense_social, star
from benchmarks.published import PARQUET_AND_ZUCKERLI_BYTES
from graphsumm_core.features.packed.smallest import work as job
from graphsumm_core.features.packed.smallest.stream import Bounds, Stream, decoded
from graphsumm_core.features.packed.work import METHODS

MANY_PARTITIONS = 16
OTHER_TABLES = {"facebook-pages.csv.gz": False, "grants-americas-small.csv.gz": True, "grants-customer.csv.gz": True}
"""Whether each has two sides."""


def words_and_bytes(bench: Bench) -> None:
    packed = {
        name: [gs.compress(path, method=method, directed=bench.directed(path)) for method in METHODS]
        for name, path in bench.graphs.items()
    }
    heading("words", *METHODS)
    for name, results in packed.items():
        row(name, *(result.metrics["words"] for result in results))
    heading("bytes", "whole folder", "Parquet, zstd", "Zuckerli", "nodes", "row headers", "lists", "bitmaps")
    for name, (result, *_) in packed.items():
        streams, peers = result.metrics["stream_bytes"], PARQUET_AND_ZUCKERLI_BYTES.get(name, ("", ""))
        parts = streams["headers"], streams["starts"] + streams["gaps"], streams["bitmaps"]
        row(name, folder_bytes(result.path), *peers, folder_bytes(f"{result.path}/nodes"), *parts)
    heading("largest graph, threshold", "greedy-cs words", "summary words", "saved")
    for threshold in (0.1, 0.2, 0.3):
        ours, plain = (
            gs.compress(bench.largest, method=m, threshold=threshold).metrics["words"] for m in ("greedy-cs", "summary")
        )
        row(threshold, ours, plain, f"{1 - ours / plain:.1%}")
    runs = bench.medians(*(partial(bench.command, job, bench.largest) for job in ("compress", "summarize")))
    result = gs.load(list(packed.values())[-1][0].path)
    labels = result.labels.take(np.random.default_rng(0).integers(result.nodes, size=2000)).to_pylist()
    times = [1000 * timed(partial(result.neighbors, label))[0] for label in labels]
    heading("compress, seconds", "summarize, seconds", "first query, ms", "median query, ms", "mean query, ms")
    row(
        *(f"{run.seconds:.1f}" for run in runs),
        f"{times[0]:.0f}",
        f"{statistics.median(times):.2f}",
        f"{np.mean(times):.2f}",
    )


def _bytes_of_smallest(path: Path, **options: object) -> list[int]:
    """The default method, `smallest`, `smallest` in many partitions, and the same with a stream forced for each."""
    pack = partial(gs.compress, path, method="smallest", **options)
    results = [gs.compress(path, **options), pack(), pack(partitions=MANY_PARTITIONS)]
    with patch.object(job, "FEWEST_EDGES_PER_STREAM", 1):
        results.append(pack(partitions=MANY_PARTITIONS))
    return [folder_bytes(result.path) for result in results]


def smallest_bytes(bench: Bench) -> None:
    many = (f"{MANY_PARTITIONS} partitions", f"{MANY_PARTITIONS} streams")
    heading("bytes", "default method", "smallest", *many, "smallest over Zuckerli")
    shares = []
    for name, path in bench.graphs.items():
        sizes = _bytes_of_smallest(bench.write("from-0.txt", numbered(pairs_in(path))), directed=bench.directed(path))
        shares += [sizes[1] / PARQUET_AND_ZUCKERLI_BYTES[name][1]] if name in PARQUET_AND_ZUCKERLI_BYTES else []
        row(name, *sizes, f"{shares[-1]:.3f}" if name in PARQUET_AND_ZUCKERLI_BYTES else "")
    if shares:
        row("geometric mean", "", "", "", "", f"{statistics.geometric_mean(shares):.3f}")
    for name, bipartite in OTHER_TABLES.items():
        if (path := bench.largest.with_name(name)).exists():
            row(name, *_bytes_of_smallest(path, bipartite=bipartite, directed=False), "")
    row("social", *_bytes_of_smallest(bench.write("social.txt", dense_social()), directed=False), "")


def smallest_times(bench: Bench) -> None:
    """One stream holds the whole graph, so that one core decodes it."""
    for method in ("greedy-cs", "smallest"):
        bench.command("compress", EXAMPLE, "--method", method, "--partitions", 2)  # compiles the kernels
    heading("graph", "packing, seconds", "the default method's", "ratio", "decoded edges a second")
    for path in (bench.largest, bench.write("social.txt", dense_social())):
        ours, default = bench.medians(
            partial(bench.command, "compress", path, "--method", "smallest"), partial(bench.command, "compress", path)
        )
        result = gs.compress(path, method="smallest", partitions=1, directed=bench.directed(path))
        (stream,) = result.table("chunks").to_pylist()
        bounds = Bounds(result.path, result.nodes, result.edges, result.directed)
        (seconds,) = median_seconds(partial(decoded, Stream(**stream), bounds), repeats=3)
        times = (f"{ours.seconds:.1f}", f"{default.seconds:.1f}", f"{ours.seconds / default.seconds:.2f}")
        row(path.name, *times, round(result.edges / seconds))


def smallest_growth(bench: Bench) -> None:
    heading("generated graph", "edges", "packing, seconds", "verifying, seconds", "peak MB")
    for name, make, size in (("social", dense_social, 25_000), ("star", star, 1_000_000)):
        for pairs in (make(size), make(10 * size)):
            path = bench.write("edges.txt", pairs)
            (packing,) = bench.medians(partial(bench.command, "compress", path, "--method", "smallest"))
            verifying, _ = timed(partial(gs.verify, bench.scratch / "result", path))
            row(name, len(pairs), f"{packing.seconds:.1f}", f"{verifying:.1f}", round(packing.megabytes))
