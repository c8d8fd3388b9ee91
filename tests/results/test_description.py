import json
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import graphsumm_core as gs
from tests.support import EXAMPLE, SHAPES, cli, graphs, partition_counts, planted

PLANTED = [("clique", 40), ("clique", 25), ("core", 30, 20), ("core", 8, 60), ("star", 1, 200), ("star", 1, 90)]


def with_structures(directed, seed, nodes=2000):
    """A twentieth of each dense structure's edges is missing, and there is a random edge for each node."""
    random, graph = np.random.default_rng(seed), nx.gnm_random_graph(nodes, nodes, seed, directed)
    free, structures = iter(random.permutation(nodes).tolist()), []
    for kind, *sizes in PLANTED:
        sides = [[next(free) for _ in range(size)] for size in sizes]
        pairs = product(*sides) if len(sides) == 2 else (permutations if directed else combinations)(sides[0], 2)
        graph.add_edges_from(pair for pair in pairs if kind == "star" or random.random() > 0.05)
        structures.append((kind, set().union(*sides)))
    return graph, structures


def nodes_of(structure):
    return {label for side in structure.sides for label in side.labels}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_planted_structures_are_found_in_noise(directed, seed):
    graph, structures = with_structures(directed, seed)
    found = [structure for structure in gs.summarize(graph).describe().structures if structure.kind != "twins"]
    for kind, nodes in structures:
        alike = [nodes_of(structure) for structure in found[: len(PLANTED)] if structure.kind == kind]
        assert max(len(nodes & other) / len(nodes | other) for other in alike) >= 0.9


@given(graphs(most_nodes=40), partition_counts)
def test_every_figure_is_true_of_the_graph(graph, partitions):
    summary = gs.summarize(graph, partitions=partitions)
    description, simple = summary.describe(1000), graph.copy()
    simple.remove_edges_from(list(nx.selfloop_edges(graph)))
    for found in description.structures:
        first, nodes = set(found.sides[0].labels), nodes_of(found)
        assert found.size == len(nodes)
        if found.kind == "twins":
            assert found.edges == sum(u in nodes or v in nodes for u, v in simple.edges)
            assert len({frozenset(nx.all_neighbors(simple, node)) - nodes for node in nodes}) == 1
        elif found.kind == "clique":
            inside = simple.subgraph(nodes)
            assert (found.edges, found.density) == (inside.size(), pytest.approx(nx.density(inside)))
        else:
            across = [simple.has_edge(u, v) for u, v in product(first, nodes - first)]
            assert (found.edges, found.density) == (sum(across), pytest.approx(np.mean(across)))
    assert description.saved <= summary.edges - summary.metrics["cost"]


def test_in_words():
    graph = nx.DiGraph(product(["a", "b\x1b[2J"], "uvwxyz"))
    assert str(gs.summarize(graph).describe(1)).splitlines() == [
        "The graph has 8 nodes and 12 edges. The cliques, cores and stars below save 11 of those edges (91.7%).",
        "",
        "Bipartite cores",
        "   1. a, 'b\\x1b[2J' link to u, v, w and 3 more",
        "      2 x 6 nodes, 12 edges, density 1.00, saves 11",
        "",
        "Twins",
        "   1. u, v, w and 3 more have the same neighbours",
        "      6 nodes, 12 edges, density 1.00, saves 10",
        "",
        "Largest groups of nodes that link alike",
        "   1. u, v, w and 3 more",
        "      6 nodes, supernode 1",
    ]


@pytest.mark.parametrize("shape", ["empty", "no edges", "self-loops", "one edge"])
def test_nothing_to_find(shape):
    assert gs.summarize(SHAPES[shape]).describe().structures == []


def test_packed_and_coarse_graphs_are_described_too():
    for result in (gs.compress(SHAPES["bipartite"], method="summary"), gs.coarsen(SHAPES["bipartite"], supernodes=2)):
        best = result.describe().structures[0]
        assert (best.kind, [side.size for side in best.sides], best.saved) == ("core", [7, 9], 62)


def test_the_command():
    described = json.loads(cli("describe", gs.summarize(EXAMPLE).path, "--json", "--top", 1).out)
    (star,) = (found for found in described["structures"] if found["kind"] == "star")
    assert star["sides"][1] == {"size": 1, "labels": ["codecs"]}
    assert "encodings.cp437" in described["largest_groups"][0]["labels"]
    assert "Run summarize" in cli("describe", gs.pagerank(EXAMPLE).path).err


@pytest.mark.spark
def test_both_engines_agree(spark):
    summary = gs.summarize(planted(60, 6, 0.02, True, seed=4))
    assert gs.load(summary.path, engine="spark", partitions=3).describe() == summary.describe()
