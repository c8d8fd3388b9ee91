import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphsumm_core import InputError, compress, load, pagerank, reorder, summarize, verify
from tests.support import EXAMPLE, SHAPES, cli, columns, graphs, matrix_of, partition_counts, rows

FORMS = [lambda graph: graph, summarize, compress, lambda graph: reorder(graph, block_width=4)]


def distance(ranks, expected):
    return np.abs(columns(ranks, "nodes")["pagerank"] - [expected[node] for node in sorted(expected)]).sum()


@given(graphs(), st.sampled_from(FORMS), st.sampled_from([0.0, 0.5, 0.85]), partition_counts)
def test_ranks_agree_with_networkx(graph, form, damping, partitions):
    ranks = pagerank(form(graph), damping=damping, partitions=partitions)
    assert distance(ranks, nx.pagerank(graph, damping, tol=1e-13, max_iter=1000)) < 1e-6
    assert columns(ranks, "nodes")["pagerank"].sum() == pytest.approx(1, abs=1e-12)
    assert verify(ranks, graph)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", SHAPES)
def test_special_shapes(shape, form):
    assert distance(pagerank(form(SHAPES[shape])), nx.pagerank(SHAPES[shape], tol=1e-13, max_iter=1000)) < 1e-6


@pytest.mark.parametrize("form", FORMS)
def test_personalization(form):
    graph, weights = nx.gnm_random_graph(40, 70, seed=1, directed=True), {3: 1, 17: 3}
    expected = nx.pagerank(graph, personalization=weights, tol=1e-13, max_iter=1000)
    ranks = pagerank(form(graph), personalization=weights)
    assert distance(ranks, expected) < 1e-6
    assert verify(ranks, graph)


@given(graphs(), st.sampled_from(FORMS), st.sampled_from(["uniform", "personalized"]), partition_counts, st.data())
def test_both_dangling_rules_agree_with_networkx(graph, form, dangling, partitions, data):
    weights = data.draw(st.dictionaries(st.sampled_from(list(graph)), st.integers(1, 9), max_size=3)) or None
    spread = dict.fromkeys(graph, 1) if dangling == "uniform" else None
    expected = nx.pagerank(graph, personalization=weights, dangling=spread, tol=1e-13, max_iter=1000)
    ranks = pagerank(form(graph), personalization=weights, dangling=dangling, partitions=partitions)
    assert distance(ranks, expected) < 1e-6
    assert verify(ranks, graph)


def test_dangling_on_either_engine(tmp_path, engine):
    options = ["--personalize", "json", "--dangling", "uniform", "--iterations", 8, "--engine", engine]
    assert cli("pagerank", EXAMPLE, "-o", tmp_path / "r", *options).code == 0
    expected = pagerank(EXAMPLE, personalization=["json"], dangling="uniform", iterations=8, engine="embedded")
    assert dict(load(tmp_path / "r").top()) == pytest.approx(dict(expected.top()))
    assert expected.top() != pagerank(EXAMPLE, personalization=["json"], iterations=8, engine="embedded").top()


def test_a_fixed_number_of_iterations_starts_from_the_uniform_vector():
    graph = nx.karate_club_graph()
    matrix, rank = matrix_of(nx.Graph(graph.edges)), np.full(34, 1 / 34)
    for _ in range(3):
        rank = 0.85 * (rank / matrix.sum(1)) @ matrix + 0.15 / 34
    assert distance(pagerank(graph, iterations=3, weights=False), dict(enumerate(rank))) < 1e-14


def test_the_command_prints_the_top_nodes_and_says_when_it_has_not_converged(tmp_path):
    short = cli("pagerank", EXAMPLE, "-o", tmp_path / "a", "--iterations", 2, "--quiet")
    full = cli("pagerank", EXAMPLE, "-o", tmp_path / "b", "--quiet")
    assert ("not converged" in short.err, full.err) == (True, "")
    assert full.out.split("Top nodes\n")[1].split()[1] == "sys"


def test_verify_rejects_the_ranks_of_another_graph():
    assert not verify(pagerank(nx.path_graph(5)), nx.cycle_graph(5))


@pytest.mark.parametrize(
    "options",
    [
        {"damping": 1},
        {"tolerance": 0},
        {"tolerance": 1e-3, "iterations": 4},
        {"personalization": ["nobody"]},
        {"personalization": {"os": 0}},
    ],
)
def test_bad_parameters_are_refused(options):
    with pytest.raises(InputError):
        pagerank(EXAMPLE, **options)


def test_top_lists_of_any_length_agree_and_are_remembered(tmp_path):
    ranks = pagerank(nx.barabasi_albert_graph(1500, 2, seed=1), tmp_path / "ranks")
    expected = sorted(((label, rank) for _, label, rank in rows(ranks, "nodes")), key=lambda row: (-row[1], row[0]))
    assert (ranks.top(3), load(ranks.path).top(1200), load(ranks.path).top(None)) == (
        expected[:3],
        expected[:1200],
        expected,
    )
    pagerank(nx.path_graph(3), tmp_path / "ranks", overwrite=True)
    assert ranks.top(20) == expected[:20]
