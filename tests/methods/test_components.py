import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from graphsumm_core.methods import components
from tests.support import internal_graph


@given(st.integers(1, 80), st.sampled_from([1, 2, 6]), st.booleans(), st.integers(1, 20), st.integers(0, 99))
def test_forests_that_are_cut_off_still_give_the_components(monkeypatch, nodes, density, directed, partitions, seed):
    monkeypatch.setattr(components, "FOREST_EDGES_PER_ROW", 0)
    monkeypatch.setattr(components, "SPARE_FOREST_EDGES", 2 * partitions)
    graph, alive = nx.gnm_random_graph(nodes, density * nodes, seed, directed), np.arange(nodes) % 5 != seed % 5
    with internal_graph(graph, partitions=partitions) as (built, _):
        component, degree = components.connectivity_of_partitions(built, alive)
    graph.remove_edges_from([edge for edge in graph.edges if not alive[list(edge)].all()])
    smallest = {node: min(nodes) for nodes in nx.connected_components(graph.to_undirected()) for node in nodes}
    assert component.tolist() == [smallest[node] for node in graph]
    assert degree.tolist() == [graph.degree(node) for node in graph]
