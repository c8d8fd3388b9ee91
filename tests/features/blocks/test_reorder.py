from typing import get_args

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphsumm_core import InputError, reorder
from graphsumm_core.features.blocks import one_machine
from graphsumm_core.features.blocks import slashburn as module
from graphsumm_core.features.blocks.block_format import BITMAP, GAPS, decode_blocks
from graphsumm_core.features.blocks.job import Order
from graphsumm_core.features.blocks.peeling import peel
from graphsumm_core.features.blocks.slashburn import slashburn
from tests.support import (
    EXAMPLE,
    SHAPES,
    assert_holds,
    columns,
    graphs,
    internal_graph,
    matrix_of,
    partition_counts,
    planted,
)


def plain_slashburn(graph, k):
    graph, front, back, iterations = graph.copy(), [], [], 0

    def by_degree(nodes):
        return sorted(nodes, key=lambda node: (-graph.degree(node), node))

    while len(graph) >= k:
        front, iterations = front + by_degree(graph)[:k], iterations + 1
        graph.remove_nodes_from(front)
        components = sorted(nx.connected_components(graph.to_undirected()), key=lambda nodes: (-len(nodes), min(nodes)))
        back = [node for component in components[1:] for node in by_degree(component)] + back
        graph.remove_nodes_from(back)
    return front + by_degree(graph) + back, iterations


@given(st.integers(1, 60), st.booleans(), st.integers(1, 5), partition_counts, st.sampled_from([0, 20, 10**6]))
def test_slashburn_agrees_with_a_plain_one(nodes, directed, k, partitions, driver_edges):
    graph = nx.gnm_random_graph(nodes, 2 * nodes, seed=k, directed=directed)
    with internal_graph(graph, partitions=partitions) as (built, context):
        order, iterations = slashburn(built, k, context, driver_edges)
    assert (order.tolist(), iterations) == plain_slashburn(graph, k)


@pytest.mark.parametrize("hubs", [1, 2, 7])
@pytest.mark.parametrize(
    "graph",
    [nx.path_graph(90), nx.cycle_graph(90), nx.grid_2d_graph(9, 10), nx.balanced_tree(2, 5), nx.barbell_graph(6, 20)],
    ids=["path", "ring", "grid", "tree", "barbell"],
)
def test_peeling_agrees_where_pieces_are_long_or_equal(graph, hubs):
    graph = nx.convert_node_labels_to_integers(graph)
    with internal_graph(graph) as (built, context):
        order, iterations = slashburn(built, hubs, context)
    assert (order.tolist(), iterations) == plain_slashburn(graph, hubs)


def test_peeling_a_path_one_hub_at_a_time_never_walks_its_length():
    """A slice ends after a fixed number of steps, so one slice shows that the steps follow the nodes."""
    path, slices = nx.to_scipy_sparse_array(nx.path_graph(50_000)), []
    peeled = peel(path.indptr.astype(np.int64), path.indices.astype(np.int32), 1, slices.append)
    assert (peeled.iterations, len(slices)) == (25_001, 1)


def test_the_distributed_path_runs_to_the_end(engine, monkeypatch):
    monkeypatch.setattr(module, "_collected", lambda *_: pytest.fail("the driver collected edges"))
    graph = nx.barabasi_albert_graph(120, 2, 1)
    with internal_graph(graph, partitions=3, engine=engine) as (built, context):
        order, iterations = slashburn(built, 6, context, driver_edges=0)
    assert (order.tolist(), iterations) == plain_slashburn(graph, 6)


@given(graphs(most_nodes=80), st.sampled_from(get_args(Order)), st.sampled_from([1, 3, 8, 100]), partition_counts)
def test_blocks_hold_the_graph_and_cost_equation_2(tmp_path, graph, order, width, partitions):
    blocks = reorder(graph, order=order, block_width=width, partitions=partitions)
    assert_holds(blocks, graph, tmp_path)
    position, (row, col) = columns(blocks, "nodes")["position"], matrix_of(graph).nonzero()
    density = np.unique(position[row] // width * 1000 + position[col] // width, return_counts=True)[1] / width**2
    entropy = sum(-p * np.log2(p) for p in [*density, *(1 - density)] if p)
    bits = len(density) * 2 * np.log2(max(len(graph) / width, 1)) + width**2 * entropy
    assert blocks.metrics["nonempty_blocks"] == len(density) == len(blocks.table("blocks"))
    assert blocks.metrics["bits_per_edge"] == pytest.approx(bits / max(len(row), 1))


@pytest.mark.parametrize("order", ["best", "spectral", "cross-association"])
@pytest.mark.parametrize("shape", SHAPES)
def test_special_shapes(tmp_path, shape, order):
    assert_holds(reorder(SHAPES[shape], order=order), SHAPES[shape], tmp_path)


def test_each_block_decodes_alone_in_an_encoding_that_suits_it():
    graph = nx.complete_graph(16)
    graph.add_edge(0, 99)
    table = reorder(graph, order="natural", block_width=16).table("blocks")
    assert [(data[0], len(data)) for data in table["data"].to_pylist()] == [(BITMAP, 33), (GAPS, 2), (GAPS, 2)]
    assert [cells.tolist() for cells in decode_blocks(table.slice(2, 1), 16)] == [[16], [0]]


@pytest.mark.parametrize("order", ["shingle", "spectral", "cross-association"])
def test_an_order_finds_structure_that_a_random_one_lacks(order):
    graph = planted(400, 8, 0.005, False, 4)
    found, shuffled = (
        reorder(graph, order=name, block_width=16).metrics["bits_per_edge"] for name in (order, "random")
    )
    assert found < 0.8 * shuffled


def test_best_is_the_cheapest_measured():
    bits = {
        name: reorder(EXAMPLE, order=name).metrics["bits_per_edge"]
        for name in ("slashburn", "natural", "degree", "shingle")
    }
    assert reorder(EXAMPLE, order="best").metrics["order"] == min(bits, key=bits.get)


@pytest.mark.parametrize(("hubs", "k"), [(0.005, 5), ("1%", 9), (1, 1), ("12", 12)])
def test_hubs_are_a_count_or_a_share(hubs, k):
    blocks = reorder(EXAMPLE, hubs=hubs)
    assert blocks.manifest["parameters"]["hubs"] == k
    assert blocks.metrics["wing_width_ratio"] == k * blocks.metrics["iterations"] / blocks.nodes


def test_one_machine_orders_refuse_a_large_graph(monkeypatch):
    monkeypatch.setattr(one_machine, "MOST_EDGES", 1000)
    with pytest.raises(InputError, match="runs on one machine"):
        reorder(EXAMPLE, order="spectral")
