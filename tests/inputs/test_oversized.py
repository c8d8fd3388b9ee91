"""A small file cannot take gigabytes."""

import random
from collections import Counter

import pyarrow as pa
import pytest

import graphsumm_core as gs
from graphsumm_core.graph import repeats
from graphsumm_core.inputs.files import text
from tests.inputs import oversized
from tests.inputs.other_forms import lines
from tests.inputs.support import settled
from tests.support import internal_graph


@pytest.mark.parametrize(
    ("write", "bipartite"), [(oversized.parquet_dictionary, False), (oversized.arrow_dictionary, True)]
)
def test_a_long_label_takes_its_room_once(tmp_path, engine, write, bipartite):
    write(tmp_path / "edges")
    pool = pa.default_memory_pool()
    before = pool.total_bytes_allocated()
    edges = settled(tmp_path / "edges", engine=engine, columns=[1, 2], bipartite=bipartite)
    assert (len(edges), len(edges[0][0])) == (oversized.ROWS, 200_000 + bipartite * len("left:"))
    assert pool.total_bytes_allocated() - before < 200e6


@pytest.mark.parametrize(
    ("write", "limit"),
    [
        (oversized.padded_npz, "a file of its size may have 2,09[0-9,]+ nodes"),
        (oversized.diagonal_npz, "60,000,000 entries, and the limit"),
        (oversized.empty_elements, "limit of 4,194,304 elements"),
        (oversized.empty_lists, "limit of 5,000,000 lists"),
    ],
)
def test_a_refusal_states_its_limit(tmp_path, write, limit):
    write(tmp_path / "edges")
    with pytest.raises(gs.InputError, match=limit):
        settled(tmp_path / "edges")


def test_a_repeated_edge_is_held_once_and_counted_exactly(tmp_path, monkeypatch):
    oversized.repeated_edge(tmp_path / "edges", millions=5)
    held, collapse = [], repeats.collapsed
    monkeypatch.setattr("graphsumm_core.inputs.read.collapsed", lambda chunk: held.append(collapse(chunk)) or held[-1])
    summary = gs.summarize(tmp_path / "edges", count_repeats=True, directed=True, engine="embedded")
    assert (summary.weight(1, 2), summary.manifest["input"]["repeated_edges"]) == (5_000_000, 4_999_999)
    assert {len(chunk.src) for chunk in held} == {1}


def weights_read(path, **options):
    with internal_graph(path, weights=3, directed=True, **options) as (graph, _):
        parts = graph.weights.edges.collect(lambda part: part)
        return sorted(edge for part in parts for edge in zip(*(column.tolist() for column in part), strict=True))


def test_collapsing_changes_no_bit_of_a_weight(tmp_path, engine, monkeypatch):
    chance = random.Random(1)
    rows = [(chance.randrange(5), chance.randrange(5), chance.choice([0.1, 0.7, 1e9])) for _ in range(40_000)]
    rows += [(0, 1, 0.3)] * (repeats.MOST_ADDITIONS + 1)
    (tmp_path / "edges").write_text(lines("{} {} {}", rows))
    collapsed, sums = weights_read(tmp_path / "edges", engine=engine), Counter()
    for source, target, weight in rows:
        sums[source, target] += weight
    assert {edge[:2]: edge[2] for edge in collapsed} == pytest.approx(sums)
    monkeypatch.setattr(text.TextFile.blocks, "__defaults__", (20_000,))  # too short to be collapsed
    assert weights_read(tmp_path / "edges", engine="embedded") == collapsed


def test_a_repeated_weight_may_overflow(tmp_path):
    (tmp_path / "edges").write_text(f"1 2 {2**50}\n" * 100_000)
    with pytest.raises(gs.InputError, match="add up to more than"):
        weights_read(tmp_path / "edges")
