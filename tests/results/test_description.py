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


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_loose_groups_are_found_whole(directed, seed):
    graph = nx.gnm_random_graph(400, 700, seed, directed)
    groups = [set(range(60)), set(range(60, 100)), set(range(100, 125))]
    for group, density in zip(groups, (0.6, 0.75, 0.9), strict=True):
        inside = nx.gnp_random_graph(len(group), density, seed, directed)
        graph.add_edges_from((min(group) + u, min(group) + v) for u, v in inside.edges)
    cliques = [nodes_of(found) for found in gs.summarize(graph).describe(3).structures if found.kind == "clique"]
    for group, found in zip(groups, sorted(cliques, key=len, reverse=True), strict=True):
        assert len(group & found) / len(group | found) >= 0.85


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
    graph = nx.DiGraph(product(["a, z", "b\x1b[2J"], "uvwxyz"))
    assert str(gs.summarize(graph).describe(1)).splitlines() == [
        "The graph has 8 nodes and 12 edges. 8 of the nodes (100%) are stored in 2 groups of two or more.",
        "",
        "Bipartite cores: one set of nodes that links to another",
        "   1. 'a, z', 'b\\x1b[2J' link to u, v, w and 3 more",
        "      2 and 6 nodes, with 12 edges: 100% of those possible",
        "",
        "Twins: nodes with the same neighbours",
        "   1. u, v, w and 3 more have the same neighbours, and do not link to each other",
        "      6 nodes, with 12 edges",
        "",
        "Largest supernodes: nodes that the result stores as one",
        "   1. u, v, w and 3 more",
        "      supernode 1 has 6 nodes, and they get links from 'a, z', 'b\\x1b[2J'",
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
    assert star["sides"][1].items() >= {"size": 1, "labels": ["codecs"], "side": None}.items()
    assert "encodings.cp437" in described["largest_supernodes"][0]["labels"]
    assert "Describe a summary or communities" in cli("describe", gs.pagerank(EXAMPLE).path).err


@pytest.mark.spark
def test_both_engines_agree(spark):
    summary = gs.summarize(planted(60, 6, 0.02, True, seed=4))
    assert gs.load(summary.path, engine="spark", partitions=3).describe() == summary.describe()


def test_a_group_without_a_dense_link_is_described_by_its_degree():
    graph = nx.gnm_random_graph(200, 1500, seed=0)
    coarse = gs.coarsen(graph, supernodes=4)
    for group in coarse.describe().largest_supernodes:
        mean = sum(degree for _, degree in graph.degree(group.labels)) / group.size
        assert group.trait == f"they have {mean:.1f} edges each on average, against 15.0 overall"
