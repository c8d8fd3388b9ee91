"""A clean file of integers, beside pyarrow's CSV reader."""

from pyarrow import csv

import graphsumm_core as gs
from benchmarks.bench import Bench, heading, median_seconds, row
from graphsumm_core.engines.embedded import EmbeddedEngine
from graphsumm_core.formats.files import open_edges
from graphsumm_core.formats.listing import find_files
from graphsumm_core.options.reading import ReadOptions


def against_pyarrow(bench: Bench) -> None:
    path, engine = str(bench.scratch / "edges.txt"), EmbeddedEngine()
    gs.generate(path, nodes=1_000_000, edges=10_000_000)
    ours, theirs = median_seconds(
        lambda: open_edges(engine, find_files(engine.storage, path), ReadOptions()).parse({}).keep(),
        lambda: csv.read_csv(path, csv.ReadOptions(column_names=["src", "dst"]), csv.ParseOptions(delimiter="\t")),
    )
    heading("10 million edges: ours, seconds", "pyarrow", "ratio")
    row(f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}")
