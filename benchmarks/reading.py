"""The time and the memory that reading takes."""

import json
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

import graphsumm_core as gs
from benchmarks.bench import Bench, heading, median_seconds, pairs_in, row
from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.engines.embedded import EmbeddedEngine
from graphsumm_core.engines.files.listing import find_files
from graphsumm_core.inputs.files.edge_list import open_edges
from tests.inputs import oversized


def against_pyarrow(bench: Bench) -> None:
    """A clean file of integers."""
    path, engine = str(bench.scratch / "edges.txt"), EmbeddedEngine()
    gs.generate(path, nodes=1_000_000, edges=10_000_000)
    ours, theirs = median_seconds(
        lambda: open_edges(engine, find_files(engine.storage, path), ReadOptions()).parse({}).keep(),
        lambda: csv.read_csv(path, csv.ReadOptions(column_names=["src", "dst"]), csv.ParseOptions(delimiter="\t")),
    )
    heading("10 million edges: ours, seconds", "pyarrow", "ratio")
    row(f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}")


def forms(bench: Bench) -> None:
    """The largest graph in several forms, up to its adjacency rows, beside an earlier checkout."""
    pairs, folder = pairs_in(bench.largest), bench.scratch
    rows = np.arange(len(pairs))
    wide = pa.table([*pairs.T, rows % 9 + 1, 1_700_000_000 + rows], ["user", "item", "stars", "time"])
    names = [pa.array(np.char.add("page", end.astype(str))) for end in pairs.T]
    csv.write_csv(wide.select([0, 1]), folder / "two columns", csv.WriteOptions(include_header=False))
    csv.write_csv(wide, folder / "four columns", csv.WriteOptions(include_header=False))
    csv.write_csv(wide, folder / "a header of two things")
    pq.write_table(wide.rename_columns(["u", "v", "stars", "time"]), folder / "Parquet of integers")
    pq.write_table(pa.table(names, ["u", "v"]), folder / "Parquet of text")
    edges = "".join(f'<edge source="{a}" target="{b}"/>' for a, b in pairs[:200_000].tolist())
    (folder / "GraphML").write_text(f"<graphml><graph>{edges}</graph></graphml>")
    cases = [(path, ()) for path in sorted(folder.iterdir())] + [(folder / "four columns", ("--weights", 3))]
    heading("form", "seconds", *(["earlier", "ratio"] if bench.earlier else []))
    checkouts = [None, bench.earlier] if bench.earlier else [None]
    for path, options in cases:
        turns = [
            [
                bench.command(
                    "reorder", path, "--engine", "embedded", "--directed", "--no-bipartite", *options, checkout=one
                )
                for one in checkouts
            ]
            for _ in range(bench.repeats)
        ]
        now, *earlier = (np.median([_reading_seconds(run.output) for run in runs]) for runs in zip(*turns, strict=True))
        ratios = [f"{figure:.2f}" for then in earlier for figure in (then, now / then)]
        row(" ".join(map(str, [path.name, *options])), f"{now:.2f}", *ratios)


def _reading_seconds(manifest: str) -> float:
    seconds = json.loads(manifest)["seconds"]
    return seconds["read"] + seconds["index"]


def oversized_files(bench: Bench) -> None:
    """Whole commands, on small files that unpack to very much."""
    repeated = partial(oversized.repeated_edge, millions=1000)
    cases = {
        "one long label in Parquet": (oversized.parquet_dictionary, "--columns", "1,2"),
        "one long label in Arrow": (oversized.arrow_dictionary, "--columns", "1,2"),
        "a padded npz": (oversized.padded_npz,),
        "a diagonal npz": (oversized.diagonal_npz,),
        "empty XML elements": (oversized.empty_elements,),
        "empty JSON lists": (oversized.empty_lists,),
        "one edge a billion times": (repeated,),
        "the same, counted": (repeated, "--count-repeats"),
    }
    path, result = bench.scratch / "edges", bench.scratch / "result"
    heading("file", "bytes", "exit code", "CPU seconds", "MB")
    for name, (write, *options) in cases.items():
        with ProcessPoolExecutor(1) as writer:  # a child starts with its parent's peak of memory
            writer.submit(write, path).result()
        arguments = ["summarize", path, "-o", result, "--overwrite", "--engine", "embedded", "--directed", *options]
        command = [sys.executable, "-m", "graphsumm_core", *arguments]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = f"{usage.ru_utime + usage.ru_stime:.1f}"
        row(name, path.stat().st_size, os.waitstatus_to_exitcode(status), seconds, usage.ru_maxrss * 1024 // 10**6)
