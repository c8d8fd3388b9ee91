import numpy as np
import pyarrow as pa
import pytest

from graphsumm_core import InputError, generate, summarize
from graphsumm_core.graph import build, numbering
from graphsumm_core.graph import generate as generator
from tests.support import EXAMPLE


def test_repeats_are_counted_and_ids_follow_the_sorted_labels():
    summary = summarize(pa.table({"a": [10, 10, -5, 10], "b": [9, 9, 9, 9]}), directed=False)
    assert summary.manifest["input"]["repeated_edges"] == 2
    assert summary.labels.to_pylist() == [-5, 9, 10]


def test_partitions_follow_from_size_and_cores():
    assert [build.partition_count(edges, 8) for edges in (0, 10**5, 10**6, 10**7, 10**9)] == [1, 1, 2, 8, 256]


def test_too_many_nodes_are_refused(monkeypatch):
    monkeypatch.setattr(numbering, "MAX_NODES", 100)
    with pytest.raises(InputError, match="the limit is 100"):
        summarize(EXAMPLE)


@pytest.mark.parametrize(("nodes", "edges"), [(2, 2), (10, 90), (1000, 10), (3000, 30_000)])
def test_generate_gives_exactly_the_edges_asked_for(tmp_path, monkeypatch, nodes, edges):
    monkeypatch.setattr(generator, "EDGES_PER_STRETCH", 7000)
    generate(tmp_path / "g.txt", nodes=nodes, edges=edges)
    pairs = np.loadtxt(tmp_path / "g.txt", int)
    assert len(np.unique(pairs, axis=0)) == len(pairs) == edges
    assert 0 <= pairs.min() <= pairs.max() < nodes
    assert (pairs[:, 0] != pairs[:, 1]).all()


def test_a_generated_graph_is_seeded_skewed_and_compressible(tmp_path):
    for name, seed in [("a", 1), ("b", 1), ("c", 2)]:
        generate(tmp_path / f"{name}.txt", nodes=5000, edges=50_000, seed=seed)
    assert (tmp_path / "a.txt").read_bytes() == (tmp_path / "b.txt").read_bytes() != (tmp_path / "c.txt").read_bytes()
    assert np.bincount(np.loadtxt(tmp_path / "a.txt", int)[:, 1]).max() > 50 * 10
    assert summarize(tmp_path / "a.txt", effort="low").metrics["relative_size"] < 0.45
