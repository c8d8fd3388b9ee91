"""Summaries whose groups overlap: their entries, time and products, beside SLUGGER and the flat summary."""

import statistics
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy.sparse import csr_array

import graphsumm_core as gs
from benchmarks.bench import (
    EXAMPLE,
    Bench,
    heading,
    measure,
    median_seconds,
    numbered,
    pairs_in,
    row,
    simple_undirected,
)
from benchmarks.published import SLUGGER_ENTRIES
from benchmarks.ranking import ITERATIONS, multiply, product_of
from graphsumm_core.features.summary.overlap import rounds
from graphsumm_core.methods.products.stripes import Product

GRANTS = "grants-americas-small.csv.gz"
MANY_PARTITIONS = 64


def _entries(path: Path, **options: object) -> int:
    metrics = gs.summarize(path, directed=False, overlap=True, **options).metrics
    return metrics["entries"] - metrics["self_loops"]


def entries(bench: Bench) -> None:
    """The last column forces a search task for each partition, however few entries that leaves to each."""
    heading("graph", "entries", "of SLUGGER's", f"{MANY_PARTITIONS} partitions", f"{MANY_PARTITIONS} search tasks")
    shares = []
    for name, path in bench.graphs.items():
        one, many = (_entries(path, partitions=count) for count in (1, MANY_PARTITIONS))
        with patch.object(rounds, "FEWEST_ENTRIES_PER_TASK", 1):
            forced = _entries(path, partitions=MANY_PARTITIONS)
        default = _entries(path)
        shares += [default / SLUGGER_ENTRIES[name]] if name in SLUGGER_ENTRIES else []
        share = f"{shares[-1]:.3f}" if name in SLUGGER_ENTRIES else ""
        row(name, default, share, f"{many / one:.3f}", f"{forced / one:.3f}")
    if shares:
        row("geometric mean", "", f"{statistics.geometric_mean(shares):.3f}", "", "")
    if (grants := bench.largest.with_name(GRANTS)).exists():
        row(GRANTS, _entries(grants, bipartite=True), "", "", "")


def against_slugger(bench: Bench) -> None:
    if not bench.slugger:
        raise SystemExit("This suite needs --slugger.")
    bench.command("summarize", EXAMPLE, "--overlap", "--partitions", 2)  # compiles the kernels
    heading("graph", "seconds", "SLUGGER's", "ratio")
    for name, path in bench.graphs.items():
        clean = bench.scratch / "clean.tsv"
        np.savetxt(clean, numbered(simple_undirected(pairs_in(path))), "%d", "\t")
        ours, theirs = bench.medians(
            partial(bench.command, "summarize", clean, "--undirected", "--overlap"),
            partial(measure, bench.slugger, clean, "true"),
        )
        row(name, f"{ours.seconds:.1f}", f"{theirs.seconds:.1f}", f"{ours.seconds / theirs.seconds:.2f}")


def products(bench: Bench) -> None:
    heading("graph", "overlap, ms", "over the flat summary's", "over scipy's")
    for name, path in bench.graphs.items():
        pairs = numbered(simple_undirected(pairs_in(path))).astype(np.int32)
        src, dst = np.concatenate([pairs, pairs[:, ::-1]]).T
        matrix = csr_array((np.ones(len(src)), (dst, src)))
        vector = np.full(matrix.shape[0], 1 / matrix.shape[0])
        clean = bench.write("clean.txt", pairs)
        nested, flat = (gs.summarize(clean, directed=False, overlap=overlap) for overlap in (True, False))
        with product_of(nested) as by_nested, product_of(flat) as by_flat:
            by_nested.shares[:] = by_flat.shares[:] = vector
            contenders = [partial(_received, by_nested), partial(_received, by_flat), partial(matrix.dot, vector)]
            ours, *others = median_seconds(*(partial(multiply, one) for one in contenders), repeats=51)
        row(name, f"{1000 * ours / ITERATIONS:.2f}", *(f"{ours / other:.2f}" for other in others))


def _received(product: Product) -> None:
    list(product.received())
