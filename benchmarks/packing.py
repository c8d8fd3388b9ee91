"""Packed graphs: words beside the paper's baselines, and bytes beside Parquet and Zuckerli."""

import statistics
from functools import partial
from typing import get_args

import numpy as np

import graphsumm_core as gs
from benchmarks.bench import Bench, folder_bytes, heading, row, timed
from benchmarks.published import PARQUET_AND_ZUCKERLI_BYTES
from graphsumm_core.jobs.compress import CompressionMethod


def words_and_bytes(bench: Bench) -> None:
    packed = {
        name: [gs.compress(path, method=method) for method in get_args(CompressionMethod)]
        for name, path in bench.graphs.items()
    }
    heading("words", *get_args(CompressionMethod))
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
