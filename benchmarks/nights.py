"""Updates: their size and keys over a month, their time on a large graph, and MoSSo beside them."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
from pyarrow import csv

import graphsumm_core as gs
from benchmarks.bench import Bench, heading, measure, numbered, pairs_in, row, simple_undirected, timed

NIGHTS = 30
GRAPHS = ("email-enron", "cnr-2000")
Night = tuple[np.ndarray, np.ndarray, np.ndarray]


def changes(pairs: np.ndarray, share: float, nights: int) -> Iterator[Night]:
    """(added, removed, all edges afterwards). Half of the added edges return from earlier nights, once there are
    enough. The others join the ends of two random edges, and so fit no group."""
    random, count = np.random.default_rng(0), round(share * len(pairs))
    keys, away = _keys(pairs), np.empty(0, np.int64)
    for _ in range(nights):
        ends = np.column_stack([_pairs(random.choice(keys, 2 * count))[:, side] for side in (0, 1)])
        strange = np.setdiff1d(_keys(simple_undirected(ends)), np.append(keys, away), assume_unique=True)
        added = np.append(random.permutation(away)[: count // 2], random.permutation(strange))[:count]
        removed = random.choice(keys, count, replace=False)
        keys, away = (
            np.append(np.setdiff1d(keys, removed, assume_unique=True), added),
            np.append(np.setdiff1d(away, added), removed),
        )
        yield _pairs(added), _pairs(removed), _pairs(keys)


def _keys(pairs: np.ndarray) -> np.ndarray:
    return pairs[:, 0] << 32 | pairs[:, 1]


def _pairs(keys: np.ndarray) -> np.ndarray:
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def _table(pairs: np.ndarray) -> pa.Table:
    return pa.table(list(pairs.T), ["src", "dst"])


def kept_share(old: gs.Summary, new: gs.Summary, touched: np.ndarray) -> float:
    (was, old_keys), (now, new_keys) = (
        [result.table("nodes")[name].to_numpy() for name in ("label", "supernode_key")] for result in (old, new)
    )
    labels, before, after = np.intersect1d(was, now, return_indices=True)
    return float((old_keys[before] == new_keys[after])[~np.isin(labels, touched)].mean())


def month(bench: Bench) -> None:
    """Each night adds 1% of the edges and removes 1%. Every fifth is compared with a fresh summary."""
    heading(
        "graph",
        "worst cost over a fresh summary's",
        "on the last night",
        "least share of keys kept",
        "last cost",
        "microseconds a change",
    )
    for name in filter(bench.graphs.__contains__, GRAPHS):
        pairs = numbered(simple_undirected(pairs_in(bench.graphs[name])))
        summary, ratios, shares, seconds, count = gs.summarize(_table(pairs), directed=False), [], [], 0.0, 0
        for night, (added, removed, edges) in enumerate(changes(pairs, 0.01, NIGHTS), 1):
            spent, updated = timed(partial(gs.update, summary, add=_table(added), remove=_table(removed)))
            shares.append(kept_share(summary, updated, np.append(added, removed)))
            summary, seconds, count = updated, seconds + spent, count + len(added) + len(removed)
            if night == 1 or night % 5 == 0:
                ratios.append(summary.metrics["cost"] / gs.summarize(_table(edges), directed=False).metrics["cost"])
        assert gs.verify(summary, _table(edges))
        row(
            name,
            f"{max(ratios):.4f}",
            f"{ratios[-1]:.4f}",
            f"{min(shares):.4f}",
            summary.metrics["cost"],
            f"{1e6 * seconds / count:.0f}",
        )


def large_update(bench: Bench) -> None:
    """Adds 0.1% of 30 million generated edges, and removes 0.1%."""
    edges, summary, random = bench.scratch / "edges.txt", bench.scratch / "summary", np.random.default_rng(0)
    gs.generate(edges, nodes=3_000_000, edges=30_000_000)
    pairs = csv.read_csv(edges, csv.ReadOptions(column_names=["src", "dst"]), csv.ParseOptions(delimiter="\t"))
    src, dst = (pairs[end].to_numpy() for end in (0, 1))
    gone, sources, targets = random.choice(len(src), (3, len(src) // 1000), replace=False)
    removed = np.column_stack([src[gone], dst[gone]])
    added = _pairs(np.setdiff1d(src[sources] << 32 | dst[targets], _keys(removed)))
    lists = ["--add", bench.write("add.txt", added), "--remove", bench.write("remove.txt", removed)]
    del pairs, src, dst
    bench.command("summarize", edges, "--directed")
    (bench.scratch / "result").rename(summary)
    fresh, updated = bench.medians(
        partial(bench.command, "summarize", edges, "--directed"), partial(bench.command, "update", summary, *lists)
    )
    heading("fresh, seconds", "update", "ratio", "update by stage")
    row(
        f"{fresh.seconds:.1f}",
        f"{updated.seconds:.1f}",
        f"{updated.seconds / fresh.seconds:.2f}",
        updated.manifest["seconds"],
    )


def against_mosso(bench: Bench) -> None:
    """MoSSo takes the first night's edges one by one, in random order, and then the same changes as we do."""
    if not bench.mosso:
        raise SystemExit("This suite needs --mosso.")
    heading("graph", "cost: MoSSo", "ours", "ours over it", "microseconds a change: MoSSo", "ours")
    for name in filter(bench.graphs.__contains__, GRAPHS):
        pairs = numbered(simple_undirected(pairs_in(bench.graphs[name])))
        summary, seconds, stream = (
            gs.summarize(_table(pairs), directed=False),
            0.0,
            [_signed(np.random.default_rng(0).permutation(pairs), 1)],
        )
        for added, removed, _ in changes(pairs, 0.01, NIGHTS):
            spent, summary = timed(partial(gs.update, summary, add=_table(added), remove=_table(removed)))
            seconds, stream = seconds + spent, [*stream, _signed(removed, -1), _signed(added, 1)]
        np.savetxt(bench.scratch / "stream.txt", np.concatenate(stream), "%d", "\t")
        (bench.scratch / "output").mkdir(exist_ok=True)
        log = measure(bench.mosso, "stream.txt", "summary.txt", "mosso", 3, 120, 1000, folder=bench.scratch).output
        cost, marks = (
            int(re.findall(r"total: (\d+)", log)[0]),
            np.array(re.findall(r"(\d+) : Elapsed time : (\S+)", log), float),
        )
        steps, elapsed = marks[-1] - marks[marks[:, 0] >= len(pairs)][0]
        ours, count = summary.metrics["cost"], sum(map(len, stream[1:]))
        row(name, cost, ours, f"{ours / cost:.3f}", f"{1e6 * elapsed / steps:.0f}", f"{1e6 * seconds / count:.0f}")


def _signed(pairs: np.ndarray, sign: int) -> np.ndarray:
    return np.column_stack([pairs, np.full(len(pairs), sign)])
