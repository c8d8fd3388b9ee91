"""Nodes that share nothing but hubs."""

from collections import defaultdict

import networkx as nx
import numpy as np
import pytest

import graphsumm_core as gs
from graphsumm_core.features.summary import satellites
from graphsumm_core.methods.merging.twins import group_twins
from tests.support import assert_holds, internal_graph, rows

CLIENTS, HUBS = 2000, 5


@pytest.fixture(autouse=True)
def small_hubs(monkeypatch):
    monkeypatch.setattr(satellites, "HUB_LINKS", 500)


def clients(chance, plain_edges=None, kind=nx.Graph):
    """Each links to each hub by that chance, and else to one random client. The ids are the labels."""
    random = np.random.default_rng(0)
    graph = nx.empty_graph(CLIENTS + HUBS, kind)
    graph.add_edges_from(plain_edges or ((u, (u + 1 + random.integers(CLIENTS - 1)) % CLIENTS) for u in range(CLIENTS)))
    graph.add_edges_from((u, CLIENTS + hub) for u, hub in np.argwhere(random.random((CLIENTS, HUBS)) < chance).tolist())
    return graph


def groupings(graph, **options):
    with internal_graph(graph, **options) as (built, _):
        twins = group_twins(built)
        return twins.tolist(), satellites.with_satellites_grouped(built, twins).tolist()


def satellites_by_hubs(graph):
    links = {u: [(v, "out") for v in graph[u]] for u in range(CLIENTS)}
    if graph.is_directed():
        links = {u: links[u] + [(v, "in") for v in graph.pred[u]] for u in links}
    plain = {u: [v for v, _ in links[u] if v < CLIENTS] for u in links}
    groups = defaultdict(list)
    for u in links:
        to_hubs = frozenset(link for link in links[u] if link[0] >= CLIENTS)
        if to_hubs and max(len(plain[v]) for v in [u, *plain[u]]) <= min(len(to_hubs) + 1, 8):
            groups[to_hubs].append(u)
    return groups.values()


@pytest.mark.parametrize("partitions", [1, 5])
@pytest.mark.parametrize("direction", ["none", "one way", "both ways"])
def test_satellites_are_grouped_by_their_hubs(direction, partitions):
    graph = clients(0.6, kind=nx.DiGraph if direction == "one way" else nx.Graph)
    graph = graph.to_directed() if direction == "both ways" else graph
    expected, found = groupings(graph, partitions=partitions, directed=graph.is_directed())
    assert found != expected
    for members in satellites_by_hubs(graph):
        for member in members:
            expected[member] = min(members)
    assert found == expected


@pytest.mark.parametrize("size", [3, 4])
def test_a_graph_with_short_cycles_is_left_to_the_search(size):
    cycles = [(first + k, first + (k + 1) % size) for first in range(0, CLIENTS - size, size) for k in range(size)]
    twins, found = groupings(clients(0.6, cycles), partitions=3)
    assert found == twins


def test_clients_of_nearly_the_same_hubs_are_left_to_the_search():
    twins, found = groupings(clients(0.95), partitions=3)
    assert found == twins


def test_hardly_more_than_the_plain_links_is_left(engine, tmp_path):
    graph = clients(0.6)
    summary = gs.summarize(graph, tmp_path / "summary", partitions=2, effort="low", engine=engine)
    embedded = gs.summarize(graph, partitions=2, effort="low", engine="embedded")
    assert summary.metrics["cost"] < 1.2 * CLIENTS
    assert rows(summary, "nodes") == rows(embedded, "nodes")
    assert_holds(embedded, graph, tmp_path)
