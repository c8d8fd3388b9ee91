"""What the search leaves out or reorders."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphsumm_core as gs
from graphsumm_core.methods.merging import locality, settled
from graphsumm_core.methods.merging.efforts import default_rounds
from graphsumm_core.methods.merging.twins import group_twins
from tests.support import assert_holds, graphs, internal_graph, partition_counts, planted


def is_one_entry(component):
    """A clique, or all the edges from one side to the other."""
    if nx.density(component) == 1:
        return True
    if component.is_directed():
        sources, targets = ({edge[end] for edge in component.edges} for end in (0, 1))
    elif nx.is_bipartite(component):
        sources, targets = nx.bipartite.sets(component)
    else:
        return False
    return not sources & targets and component.number_of_edges() == len(sources) * len(targets)


@given(st.booleans(), st.integers(0, 999), partition_counts)
def test_the_settled_components_are_those_of_one_entry(monkeypatch, directed, seed, partitions):
    monkeypatch.setattr(settled, "LEAST_SETTLED_SHARE", 0)
    graph = nx.disjoint_union_all(nx.gnp_random_graph(2 + k % 4, 0.6, seed + k, directed) for k in range(30))
    with internal_graph(graph, partitions=partitions) as (built, context):
        unsettled = settled.without_settled(built, group_twins(built), context)
        with_rows = np.concatenate(unsettled.rows.collect(lambda rows: rows.ids)).tolist()
    components = [graph.subgraph(nodes) for nodes in nx.connected_components(graph.to_undirected()) if len(nodes) > 1]
    expected = sorted(node for component in components if not is_one_entry(component) for node in component)
    assert with_rows == np.flatnonzero(unsettled.links).tolist() == expected


@given(graphs(), partition_counts)
def test_a_search_in_breadth_first_order_holds_the_graph(tmp_path, monkeypatch, graph, partitions):
    monkeypatch.setattr(locality, "FEWEST_BLOCK_ROWS", 2)
    monkeypatch.setattr(locality, "BLOCK_ROWS_PER_LINK", 0)
    monkeypatch.setattr(locality, "FEWEST_BLOCKS", 1)
    monkeypatch.setattr(locality, "NEAR_IDS", 0)
    assert_holds(gs.summarize(graph, partitions=partitions), graph, tmp_path)


def test_the_blocks_of_a_shuffled_path_follow_it_and_keep_the_order_of_their_ids(monkeypatch):
    block_rows = 200
    monkeypatch.setattr(locality, "FEWEST_BLOCK_ROWS", block_rows)
    path = nx.path_graph(np.random.default_rng(0).permutation(20_000).tolist())
    with internal_graph(path, partitions=1) as (built, _):
        (order,) = built.rows.collect(lambda rows: locality.in_cache_order(rows, 0, most_links=2).ids)
    block = np.argsort(order) // block_rows
    assert sorted(order) == sorted(path)
    assert max(abs(block[u] - block[v]) for u, v in path.edges) == 1
    assert (np.diff(order.reshape(-1, block_rows)) > 0).all()


def test_the_order_of_the_search_does_not_enlarge_a_summary_of_sites_with_hubs(monkeypatch):
    """Each client links to two others at its site, and to most of the site's hubs. The ids are shuffled."""
    random, sites, clients, hubs = np.random.default_rng(0), 18, 2000, 5
    pairs = []
    for site in random.permutation(sites * (clients + hubs)).reshape(sites, -1):
        to_clients = np.column_stack([np.repeat(np.arange(clients), 2), random.integers(clients, size=2 * clients)])
        to_hubs = np.argwhere(random.random((clients, hubs)) < 0.6) + np.array([0, clients])
        pairs += [site[to_clients], site[to_hubs]]
    graph = nx.Graph(np.concatenate(pairs).tolist())
    cost = gs.summarize(graph, partitions=1).metrics["cost"]
    monkeypatch.setattr(locality, "ENOUGH_NEAR_SHARE", 0)  # so that the ids' own order is always kept
    assert cost <= 1.002 * gs.summarize(graph, partitions=1).metrics["cost"]


@pytest.mark.parametrize("edges", [3_000_000, 20_000_000, 10**9])
def test_one_more_partition_never_adds_much_search(edges):
    rounds = [len(default_rounds("normal", partitions, edges)) for partitions in range(5, 200)]
    assert all(0 <= more - fewer <= 2 for fewer, more in pairwise(rounds))
    assert rounds[-1] > rounds[0]


def test_a_small_graph_gets_fewer_partitions_than_it_cannot_use(tmp_path):
    graph = planted(60, 5, 0.05, False, seed=1)
    summary = gs.summarize(graph, partitions=5000, effort="low")
    assert summary.manifest["parameters"]["partitions"] == 64
    assert any("--partitions 5000" in note and "gets 64" in note for note in summary.manifest["notes"])
    assert_holds(gs.load(summary.path, partitions=5000), graph, tmp_path)
