import os
from itertools import islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphsumm_core.basics.errors import DamagedResultError
from graphsumm_core.basics.limits import MAX_NODES
from graphsumm_core.features.packed.smallest import stream as streams
from graphsumm_core.features.packed.smallest.coder import EXACT_CHANCES
from graphsumm_core.features.packed.smallest.stream import Bounds, decoded, encoded
from graphsumm_core.graph.rows import Edges
from tests.features.packed.smallest import reference
from tests.support import edge_set, graphs, planted

FUZZ_CASES = int(os.environ.get("GRAPHSUMM_FUZZ_CASES", "500"))
"""For each graph. docs/architecture.md has the command for a long run."""


def copying_pages(pages, seed):
    """Most pages copy the links of an earlier one, however far back, so their rows name it."""
    random, links = np.random.default_rng(seed), []
    for page in range(pages):
        copied = links[random.integers(page)] if page and random.random() < 0.8 else random.integers(pages, size=12)
        links.append([*copied[1:], random.integers(pages)])
    return nx.DiGraph((page, int(target)) for page, own in enumerate(links) for target in own)


GRAPHS = {
    "pages": copying_pages(150, seed=1),
    "friends": nx.powerlaw_cluster_graph(200, 5, 0.7, seed=1),
    "groups with loops": planted(60, 5, 0.03, True, seed=2),
    "rows longer than a window": nx.gnp_random_graph(150, 0.9, seed=1),
    "spread ids": nx.relabel_nodes(nx.path_graph(50), lambda node: node**5),
    "one edge": nx.DiGraph([(1, 0)]),
}


def pairs_of(graph):
    return sorted(edge_set(graph.edges, graph.is_directed()))


def stream_of(pairs, directed):
    return encoded(Edges(*np.array(pairs, np.int32).T.copy()), directed)


def pairs_in(stream, directed, most_nodes=MAX_NODES, most_edges=10**6):
    edges = decoded(stream, Bounds("packed", most_nodes, most_edges, directed))
    return list(zip(edges.src.tolist(), edges.dst.tolist(), strict=True))


@given(graphs(most_nodes=40, names=False), st.integers(0, 30), st.integers(1, 400))
def test_any_range_of_edges_decodes_here_and_by_the_documented_format(graph, skipped, count):
    pairs, directed = pairs_of(graph)[skipped:][:count] or [(0, 0)], graph.is_directed()
    stream = stream_of(pairs, directed)
    assert pairs_in(stream, directed) == reference.decode(stream._asdict(), directed) == pairs


@pytest.mark.parametrize("name", GRAPHS)
def test_larger_graphs_decode_by_the_documented_format(name):
    pairs, directed = pairs_of(GRAPHS[name]), GRAPHS[name].is_directed()
    stream = stream_of(pairs, directed)
    assert pairs_in(stream, directed) == reference.decode(stream._asdict(), directed) == pairs


def test_the_largest_id_decodes():
    pairs = [(0, MAX_NODES - 1), (MAX_NODES - 1, 0)]
    assert pairs_in(stream_of(pairs, True), True) == pairs


def test_a_stream_that_outgrows_its_buffer_is_the_same(monkeypatch):
    pairs = pairs_of(GRAPHS["pages"])
    roomy = stream_of(pairs, True)
    monkeypatch.setattr(streams, "GUESSED_BYTES_PER_EDGE", 0)
    assert stream_of(pairs, True) == roomy


def test_no_machine_can_round_a_chance_differently():
    assert np.abs(EXACT_CHANCES % 1 - 0.5).min() > 1e-6
    assert (EXACT_CHANCES.round().min(), EXACT_CHANCES.round().max()) == (1, 65535)


def test_shared_neighbours_make_an_edge_cheaper():
    """The two graphs have the same degrees, and neither has an order that helps."""
    cliques = nx.relabel_nodes(nx.caveman_graph(100, 10), lambda node: node * 387 % 1000)
    sizes = [len(stream_of(pairs_of(g), False).data) for g in (cliques, nx.random_regular_graph(9, 1000, seed=1))]
    assert sizes[0] < 0.4 * sizes[1]


def damaged_copies(stream, random):
    while True:
        data, place = bytearray(stream.data), int(random.integers(len(stream.data)))
        match random.integers(6):
            case 0:
                data[place] ^= 1 << random.integers(8)
            case 1:
                data[place:] = random.bytes(random.integers(2 * len(data)))
            case 2:
                data[place:] = bytes([random.choice([0, 255])]) * len(data)
            case 3:
                del data[place : place + random.integers(1, 9)]
            case 4:
                data[place:place] = random.bytes(random.integers(1, 9))
        changes = {"data": bytes(data)}
        if data == stream.data or random.random() < 0.2:
            field = random.choice(["first", "last", "nodes", "edges", "checksum"])
            value = getattr(stream, field)
            changes[field] = random.choice([None, -1, 0, value - 1, value + 1, value // 2, 3 * value, 2**31 - 1])
        yield stream._replace(**changes)


@pytest.mark.parametrize("name", GRAPHS)
def test_a_fuzzed_stream_is_refused_or_gives_the_same_edges(name):
    """The last bytes have room to spare, so a change there can be harmless."""
    graph, random, refused = GRAPHS[name], np.random.default_rng(0), 0
    pairs, limits = pairs_of(graph), (4 * max(graph) + 4, 4 * graph.number_of_edges())
    for stream in islice(damaged_copies(stream_of(pairs, graph.is_directed()), random), FUZZ_CASES):
        try:
            assert pairs_in(stream, graph.is_directed() ^ (random.random() < 0.05), *limits) == pairs
        except DamagedResultError:
            refused += 1
    assert refused > FUZZ_CASES / 2
