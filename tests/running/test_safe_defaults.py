"""Findings that would be wrong under default settings are right, or are refused."""

import networkx as nx
import pandas as pd
import pytest

import graphsumm_core as gs
from tests.support import columns, tuples


def test_a_personal_walk_stays_where_it_can_reach():
    graph = nx.DiGraph([("a", "b"), ("c", "d"), ("d", "c")])
    expected = nx.pagerank(graph, personalization={"a": 1}, tol=1e-12, max_iter=1000)
    assert dict(gs.pagerank(graph, personalization=["a"]).top()) == pytest.approx(expected, abs=1e-5)
    listed = dict(gs.pagerank(graph, each=["a"]).ranking("a"))
    assert listed["a"] + listed["b"] == pytest.approx(1, abs=1e-5)


def test_a_series_of_seeds_is_certain_or_refused():
    graph = nx.path_graph(12)

    def ranks(seeds):
        return gs.pagerank(graph, personalization=seeds).top(None)

    assert ranks(pd.Series([7, 9])) == ranks([7, 9])
    assert ranks(pd.Series({3: 10, 5: 1}).rename_axis("node")) == ranks({3: 10, 5: 1})
    assert ranks(pd.Series({3: 0.5, 5: 0.25})) == ranks({3: 2, 5: 1})
    for doubtful in (pd.Series({3: 10, 5: 1}), pd.Series([7, None, 9]).dropna()):
        with pytest.raises(gs.InputError, match=r"\.tolist\(\).*\.to_dict\(\)"):
            ranks(doubtful)


def test_ranks_that_do_not_converge_are_not_stored(tmp_path):
    with pytest.raises(gs.InputError, match="has not converged"):
        gs.pagerank(nx.path_graph(400), tmp_path / "ranks", damping=0.9999, personalization=[0], tolerance=1e-12)
    assert not (tmp_path / "ranks").exists()


def test_rough_ranks_do_not_pass_for_another_graph():
    graph, other = (nx.gnm_random_graph(30, 90, seed) for seed in (1, 2))
    ranks = gs.pagerank(graph, iterations=1)
    assert (gs.verify(ranks, graph).ok, gs.verify(ranks, other).ok) == (True, False)


def test_an_approximation_is_refused_where_each_edge_matters(tmp_path):
    summary = gs.summarize(nx.complete_graph(9), epsilon=0.3)
    for use in (gs.anomalies, gs.components, gs.similar, lambda one: gs.export(one, tmp_path / "e.csv", table="edges")):
        with pytest.raises(gs.InputError, match="is approximate"):
            use(summary)


@pytest.mark.parametrize("pairs", [1, 5000])
def test_partners_in_two_partitions_find_each_other(pairs):
    table = pd.DataFrame({"user": range(pairs), "item": range(pairs)})
    metrics = gs.communities(table, bipartite=True, partitions=2).metrics
    assert (metrics["communities"], metrics["modularity"]) == (pairs, pytest.approx(1 - 1 / pairs))


@pytest.mark.parametrize("size", [3, 4])
def test_cliques_across_partitions_are_communities(size):
    graph = nx.Graph([(a * 300 + k, b * 300 + k) for k in range(300) for a, b in nx.complete_graph(size).edges])
    assert gs.communities(graph, partitions=size).metrics["communities"] == 300


def test_a_self_loop_does_not_change_the_communities():
    graph = nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(4))
    nx.set_edge_attributes(graph, 10.0, "weight")
    graph.add_weighted_edges_from((a, b, 0.1) for a in range(4) for b in range(4, 8))
    graph.add_edge(0, 0, weight=1e18)
    assert columns(gs.communities(graph, weights="weight"), "nodes")["community"].tolist() == [0] * 4 + [1] * 4


def grants(*odd):
    """Two teams, of which everyone has the team's rights."""
    rows = [(f"{team}{user}", f"{team}-right{right}") for team in "ab" for user in range(12) for right in range(8)]
    return pd.DataFrame([*rows, *odd], columns=["src", "dst"])


def listed(result):
    return {row[:2]: row[2] for row in tuples(result.to_table("edges"))}


@pytest.mark.parametrize("period", [None, "2027-01-02"])
def test_a_retry_of_anomalies_lists_the_same(tmp_path, period, engine):
    gs.anomalies(grants(("a0", "b-right0")), tmp_path / "odd", engine="embedded")
    today, options = grants(("a0", "b-right0"), ("b1", "a-right1")), {"previous": tmp_path / "odd", "period": period}
    for on in ("embedded", engine):
        assert list(listed(gs.anomalies(today, tmp_path / "odd", overwrite=True, engine=on, **options))) == [
            ("b1", "a-right1")
        ]


def test_a_finding_is_listed_again_only_if_it_is_much_worse():
    odd = ("a0", "b-right0")
    shared = grants(odd, ("a1", "b-right0"), ("a2", "b-right0"))
    weak = gs.anomalies(shared)
    gone = gs.anomalies(grants(), previous=gs.anomalies(grants(), previous=weak))
    assert 0 < listed(weak)[odd] < 2 and odd not in listed(gs.anomalies(shared, previous=gone))
    strong = gs.anomalies(grants(odd), previous=weak)
    assert listed(strong)[odd] > listed(weak)[odd] + 1.5
    assert odd not in listed(gs.anomalies(grants(odd), previous=strong))
    assert odd in listed(gs.anomalies(grants(odd), previous=gs.anomalies(grants(), previous=strong)))


@pytest.mark.parametrize("overlap", [False, True])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_distances_along_a_shuffled_path(kind, overlap):
    order = pd.Series(range(600)).sample(frac=1, random_state=0).tolist()
    summary = gs.summarize(nx.path_graph(order, kind), overlap=overlap)
    found = gs.load(summary.path, partitions=3).distances(order[0])
    assert dict(tuples(found)) == {node: hops for hops, node in enumerate(order)}


def test_the_strength_of_a_hub():
    graph = nx.Graph([(leaf, 1500, {"weight": leaf}) for leaf in range(1600)])
    assert gs.reorder(graph, weights="weight").strength(1500) == sum(range(1600))
