import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphsumm_core as gs
from graphsumm_core.features.ranks import seed_lists, seeds
from tests.support import cli, graphs, partition_counts, planted, rows, weighed, write_undirected

GRAPH = nx.DiGraph([("a", "b"), ("b", "c"), ("x", "a")])


def in_rounds(patch):
    """As if the edges did not fit in one task."""
    patch.setattr(seeds, "load_per_task", lambda graph: -1)


@given(graphs(), partition_counts, st.sampled_from(["uniform", "personalized"]), st.booleans(), st.booleans())
def test_each_seeds_ranks_are_those_of_networkx(graph, partitions, dangling, has_weights, fits_in_a_task):
    reading = {"weights": "weight"} if has_weights and graph.size() else {}
    graph, chosen = weighed(graph, "small") if reading else graph, list(graph)[::4]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(seeds, "WIDTHS", (1, 8))
        if not fits_in_a_task:
            in_rounds(patch)
        result = gs.pagerank(graph, each=chosen, top=100, dangling=dangling, partitions=partitions, **reading)
    anywhere = dict.fromkeys(graph, 1) if dangling == "uniform" else None
    for seed in chosen:
        expected = nx.pagerank(graph, personalization={seed: 1}, dangling=anywhere, tol=1e-13, max_iter=1000)
        found = dict(result.ranking(seed))
        assert sum(abs(found.get(node, 0) - rank) for node, rank in expected.items()) <= 1e-6
        assert list(found.values()) == sorted(found.values(), reverse=True)
    assert gs.verify(result, graph, **reading)


def test_a_seeds_list_is_the_same_in_any_batch_and_is_the_top_of_all_its_ranks():
    graph = planted(40, 5, 0.05, True, seed=1)
    together, whole = gs.pagerank(graph, each=list(graph), top=4), gs.pagerank(graph, each=[7], top=40)
    assert together.ranking(7) == whole.ranking(7)[:4]


def test_a_walk_starts_at_its_seed_and_lists_only_what_it_reaches():
    assert gs.pagerank(GRAPH, each=["a"], iterations=1, damping=0.75).ranking("a") == [("b", 0.75), ("a", 0.25)]
    assert [label for label, _ in gs.pagerank(GRAPH, each=["b"], dangling="personalized").ranking("b")] == ["b", "c"]


@pytest.mark.parametrize(
    "form", [iter, np.array, pa.array, lambda s: pa.chunked_array([s]), lambda s: pa.table({"s": s})]
)
def test_the_forms_of_the_seeds(form):
    assert gs.pagerank(GRAPH, each=form(["b", "a", "b"])).metrics["seeds"] == 2


def test_the_commands(tmp_path):
    (tmp_path / "seeds.csv").write_bytes(b"\xef\xbb\xbfseed\r\nx\r\nb\r\n")
    ranking = ["pagerank", gs.reorder(GRAPH).path, "-o", tmp_path / "out", "--each", tmp_path / "seeds.csv"]
    assert cli(*ranking, "--top", 1, "--iterations", 0).code == 0
    assert cli("export", tmp_path / "out", "-o", tmp_path / "r.csv").code == 0
    assert (tmp_path / "r.csv").read_text().split() == ["seed,label,pagerank", "b,b,1.0", "x,x,1.0"]
    assert cli("query", tmp_path / "out", "ranking", "x").out == "x\t1\n"
    assert "takes no --personalize" in cli(*ranking, "--personalize", "a").err
    for content, words in (("", "at least one seed"), ("a\nnobody\n", "nobody")):
        (tmp_path / "seeds.csv").write_text(content)
        outcome = cli(*ranking, "--overwrite")
        assert (outcome.code, words in outcome.err) == (2, True)


@pytest.mark.parametrize("width", [1, 8])
def test_the_width_of_a_batch_does_not_change_the_ranks(monkeypatch, width):
    graph = planted(30, 4, 0.05, True, seed=3)
    graph.add_edge(0, max(graph) + 1)  # a dead end
    expected = rows(gs.pagerank(graph, each=list(graph)), "pairs")
    monkeypatch.setattr(seeds, "WIDTHS", (width,))
    assert rows(gs.pagerank(graph, each=list(graph)), "pairs") == expected


def test_verify_sees_other_ranks():
    assert not gs.verify(gs.pagerank(GRAPH, each=["a"], top=2), GRAPH.reverse())


def test_a_stopped_run_goes_on_after_its_last_seeds(tmp_path, monkeypatch):
    edges, listed = tmp_path / "edges.txt", tmp_path / "seeds.txt"
    write_undirected(nx.karate_club_graph(), edges)
    listed.write_text("\n".join(map(str, range(34))))
    expected, highest = rows(gs.pagerank(edges, each=listed), "pairs"), seed_lists.highest_ranks

    def stopping(seed, rank, top):
        if seed == 33:
            raise KeyboardInterrupt
        return highest(seed, rank, top)

    monkeypatch.setattr(seeds, "WIDTHS", (1,))
    monkeypatch.setattr(seed_lists, "SECONDS_PER_CHECKPOINT", 0)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        in_rounds(patch)
        patch.setattr(seed_lists, "highest_ranks", stopping)
        gs.pagerank(edges, tmp_path / "out", each=listed)
    resumed = gs.pagerank(edges, tmp_path / "out", each=listed)
    assert (rows(resumed, "pairs"), "Resuming after round 33." in resumed.manifest["notes"]) == (expected, True)


@pytest.mark.spark
@pytest.mark.parametrize("fits_in_a_task", [True, False])
def test_both_engines_agree(spark, monkeypatch, fits_in_a_task):
    if not fits_in_a_task:
        in_rounds(monkeypatch)
    graph, options = planted(30, 4, 0.05, True, seed=3), {"iterations": 3, "partitions": 2}
    there = gs.pagerank(graph, each=spark.createDataFrame([(1,), (5,), (9,)], "seed long"), **options)
    assert there.manifest["engine"] == "spark"
    assert rows(there, "pairs") == rows(gs.pagerank(graph, each=[1, 5, 9], **options), "pairs")
