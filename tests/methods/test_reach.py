import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphsumm_core as gs
from graphsumm_core.engines.embedded import EmbeddedEngine
from graphsumm_core.methods.analytics import reach
from graphsumm_core.methods.encoding import Entries, Summarized
from tests.support import LOSSLESS_JOBS, SHAPES, cli, graphs, partition_counts, planted, tuples


def assert_reaches_as_networkx(result, graph, sources):
    found = {}
    for node, component in tuples(result.components()):
        found.setdefault(component, []).append(node)
    expected = sorted(map(sorted, nx.connected_components(graph.to_undirected())), key=lambda c: (-len(c), c))
    assert [sorted(found[number]) for number in range(len(found))] == expected
    for source in sources:
        assert dict(tuples(result.distances(source))) == nx.single_source_shortest_path_length(graph, source)


@settings(max_examples=80)
@given(graphs(most_nodes=40), st.sampled_from([gs.summarize, *LOSSLESS_JOBS]), partition_counts)
def test_components_and_distances_equal_networkx(graph, job, partitions):
    assert_reaches_as_networkx(job(graph, partitions=partitions), graph, list(graph)[:4])


@given(st.integers(0, 999), st.booleans(), partition_counts)
def test_long_paths_across_partitions(seed, directed, partitions):
    graph = nx.gnm_random_graph(90, 120 if directed else 80, seed, directed)
    assert_reaches_as_networkx(gs.summarize(graph, partitions=partitions), graph, [0, 1])


@given(st.integers(0, 999), st.booleans(), partition_counts, st.sampled_from([None, 0, 1, 3]))
def test_several_starts_and_a_limit(seed, directed, partitions, within):
    graph, starts = nx.gnm_random_graph(60, 75, seed, directed), [3, 40, 41]
    found = gs.summarize(graph, partitions=partitions).distances(starts, within=within)
    assert dict(tuples(found)) == nx.multi_source_dijkstra_path_length(graph, starts, within)


def test_the_command():
    summary = gs.summarize(nx.path_graph(9)).path
    assert cli("query", summary, "distances", 0, 8, "--within", 1).out == "0\t0\n1\t1\n7\t1\n8\t0\n"
    assert "--within goes with distances" in cli("query", summary, "degree", 0, "--within", 1).err
    assert "at least 1 label" in cli("query", summary, "distances").err


@pytest.mark.parametrize("shape", SHAPES)
def test_plain_shapes(shape):
    assert_reaches_as_networkx(gs.summarize(SHAPES[shape]), SHAPES[shape], list(SHAPES[shape])[:2])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_member_whose_superedge_is_all_corrected_away_is_apart(kind):
    """The summarizer would not store this, but a bounded error or an update may."""
    entries = Entries(np.array([0, 0], np.int32), np.array([1, 3], np.int32), np.array([0, -1], np.int8))
    star = Summarized(EmbeddedEngine().spread([entries]), np.array([0, 1, 1, 1], np.int32), kind is nx.DiGraph, 2)
    assert reach.components(reach.regions(star, True), 4).tolist() == [0, 0, 0, 1]
    assert reach.distances(reach.regions(star, False), 4, np.array([0])).tolist() == [0, 1, 1, reach.FAR]


@pytest.mark.slow
@pytest.mark.spark
@pytest.mark.parametrize("directed", [False, True])
def test_on_spark(spark, directed):
    graph = nx.disjoint_union(planted(30, 4, 0.03, directed, seed=2), planted(12, 2, 0.1, directed, seed=3))
    assert_reaches_as_networkx(gs.load(gs.summarize(graph).path, engine="spark", partitions=3), graph, [0])
