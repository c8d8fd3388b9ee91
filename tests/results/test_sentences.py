"""Each number that `describe` prints is counted again from the edges."""

import re
from itertools import combinations, permutations, product

import networkx as nx
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphsumm_core as gs
from tests.support import graphs, partition_counts

JOBS = [
    gs.summarize,
    gs.communities,
    gs.components,
    lambda graph, **options: gs.coarsen(graph, supernodes="40%", **options),
]


def numbers_in(text):
    return [float(number.replace(",", "")) for number in re.findall(r"(?<![\w.])\d[\d,]*(?:\.\d+)?", text)]


def assert_says(text, *expected):
    """A percentage or a mean may be rounded."""
    assert numbers_in(text) == [pytest.approx(n, abs=0 if isinstance(n, int) else 1) for n in expected], text


def possible(graph, first, second):
    if first == second:
        return list((permutations if graph.is_directed() else combinations)(first, 2))
    return list(product(first, second))


def assert_group(group, graph, colour, knows_degrees):
    assert group.size == len(group.labels)
    assert_says(group.others, *([group.size - len(group.named)] if group.size > len(group.named) else []))
    if knows_degrees:
        assert group.best_connected == sorted(group.labels, key=lambda node: -graph.degree(node))[:4]
    for trait in group.traits:
        members = sum(colour.get(node) == trait.value for node in group.labels)
        overall = 100 * list(colour.values()).count(trait.value) / len(colour)
        size = sum(node in colour for node in group.labels)
        counts = [members] if members == size else [members, size, 100 * members / size]
        assert_says(str(trait), *counts, overall)
        assert (members / size > overall / 100, "that have one" in str(trait)) == (True, size < group.size)


def assert_structure(found, graph):
    first, second = found.sides[0].labels, found.sides[-1].labels
    pairs = [graph.has_edge(*pair) for pair in possible(graph, first, second)]
    sizes = [side.size for side in found.sides]
    if found.kind == "twins":
        assert_says(found.figures, *sizes, sum(u in first or v in first for u, v in graph.edges))
        assert set(pairs) == {"do not link" not in str(found)}
        for side in (graph.succ, graph.pred) if graph.is_directed() else (graph.adj,):
            assert len({frozenset(side[node]) - set(first) for node in first}) == 1
        return
    share = [] if found.kind == "star" and all(pairs) else [100 * sum(pairs) / len(pairs)]
    assert_says(found.figures, *sizes, sum(pairs), *share)
    assert found.verb.startswith("link" if all(pairs) else "mostly" if 2 * sum(pairs) > len(pairs) else "partly")


def assert_trait(group, graph, groups):
    members, text = group.labels, group.trait
    touching = [(u in members) + (v in members) for u, v in graph.edges if u in members or v in members]
    if "stay inside" in text:
        assert_says(text, touching.count(2), len(touching), 100 * touching.count(2) / len(touching))
    elif "on average" in text:
        assert numbers_in(text) == pytest.approx(
            [sum(touching) / len(members), 2 * graph.size() / len(graph)], abs=0.051
        )
    elif "no edge" in text:
        assert set(touching) <= ({2} if "leaves" in text else set())
    else:
        named = re.search(r"(?:link to|links from) (\w+)", text)[1]
        other = members if named == "each" else next(one for one in groups if named in map(str, one))
        ends = (other, members) if "links from" in text else (members, other)
        pairs = [graph.has_edge(*pair) for pair in possible(graph, *ends)]
        assert all(pairs) if "mostly" not in text else numbers_in(text)[-2:] == [sum(pairs), len(pairs)]
        assert 2 * sum(pairs) > len(pairs)


@given(graphs(most_nodes=40), st.sampled_from(JOBS), partition_counts)
def test_every_number_is_true_of_the_graph(graph, job, partitions):
    result, simple = job(graph, partitions=partitions), graph.copy()
    simple.remove_edges_from(list(nx.selfloop_edges(graph)))
    colour = {node: "abcd"[simple.degree(node) % 4] for node in list(graph)[::-1][: len(graph) - 2] or graph}
    table = pa.table({"node": list(colour), "colour": list(colour.values())})
    description = result.describe(1000, attributes=table)
    groups = [result.members(number) for number in range(len(result.to_table("groups")))]
    shown = [side for found in description.structures for side in found.sides] + description.largest_supernodes
    for group in shown:
        assert_group(group, simple, colour, knows_degrees=not isinstance(result, gs.Coarse))
    for found in description.structures:
        assert_structure(found, simple)
    for group in description.largest_supernodes:
        assert group.labels == groups[group.number]
        assert numbers_in(description.details_of(group)[0])[:2] == [group.number, len(group.labels)]
        assert_trait(group, simple, groups)

    several, inside = [len(group) for group in groups if len(group) > 1], sum(simple.subgraph(g).size() for g in groups)
    overview = [sum(several), 100 * sum(several) / len(graph), len(several)] if several else []
    if isinstance(result, gs.Components | gs.Communities):
        has_share = isinstance(result, gs.Communities) and simple.size()
        overview = [len(groups), 100 * inside / simple.size()] if has_share else [len(groups)]
    assert_says(description.headline, len(graph), graph.size(), *overview)
    first = result.describe(1)
    assert (first.headline, first.saved) == (description.headline, description.saved)
