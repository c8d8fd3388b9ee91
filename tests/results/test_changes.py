import json
from itertools import product

import networkx as nx
import pytest

import graphsumm_core as gs
from tests.support import cli


def fans(**groups):
    """Each hub has its own group of leaves, named by letters."""
    return nx.DiGraph((leaf, hub.upper() * 2) for hub, leaves in groups.items() for leaf in leaves)


@pytest.fixture(scope="module")
def nights():
    old = gs.summarize(fans(a="abc", b="defg", c="hijk", d="lm", e="no", f="pq", g="rs"))
    return old, gs.summarize(fans(a="abct", b="def", c="hi", h="jk", d="lmno", g="rs", i="uvwxy"), previous=old)


def test_what_became_of_each_group(nights):
    changes = gs.diff(*nights)
    found = [
        (c.kind, ["".join(g.labels) for g in c.before], ["".join(g.labels) for g in c.after]) for c in changes.groups
    ]
    assert found == [
        ("appeared", [], ["uvwxy"]),
        ("grew", ["abc"], ["abct"]),
        ("shrank", ["defg"], ["def"]),
        ("split", ["hijk"], ["hi", "jk"]),
        ("merged", ["lm", "no"], ["lmno"]),
        ("vanished", ["pq"], []),
    ]
    grew = changes.groups[1]
    assert (grew.joined.labels, grew.left.labels, grew.before[0].key) == (["t"], [], grew.after[0].key)


def test_the_command(nights):
    paths = [night.path for night in nights]
    changes = json.loads(cli("diff", *paths, "--json", "--top", 2).out)
    assert [changes[name] for name in ("nodes_added", "nodes_removed", "edges_added", "edges_removed")] == [8, 5, 10, 7]
    assert changes["examples"]["edges_added"] == [["j", "HH"], ["k", "HH"]]
    text = cli("diff", *paths).out
    assert text.startswith("Nodes: 8 added, 5 removed. Edges: 10 added, 7 removed.\n")
    assert "4 nodes), from 3: t joined" in text
    assert cli("diff", paths[0], paths[0]).out == "Nodes: 0 added, 0 removed. Edges: 0 added, 0 removed.\n"


def test_the_largest_movers():
    graphs = nx.DiGraph(product("abc", "x")), nx.DiGraph([*product("ab", "y"), ("c", "x")])
    before, after = map(nx.pagerank, graphs)
    movers = gs.diff(*map(gs.pagerank, graphs), top=2).movers
    assert [(mover.label, mover.before, mover.after) for mover in movers] == [
        (label, pytest.approx(before.get(label, 0), abs=1e-5), pytest.approx(after[label], abs=1e-5)) for label in "yx"
    ]


def test_weights_and_other_kinds():
    old, new = (
        nx.Graph([(1, 2, {"w": 1}), (2, 3, {"w": weight}), (3, other, {"w": 1})]) for weight, other in ((5, 4), (6, 9))
    )
    changes = gs.diff(gs.compress(old, weights="w"), gs.reorder(new, weights="w"))
    assert changes.headline == "Nodes: 1 added, 1 removed. Edges: 1 added, 1 removed, 1 with another weight."
    for other in (gs.pagerank(new), gs.coarsen(new, supernodes=2)):
        with pytest.raises(gs.InputError, match="Run summarize, or pagerank"):
            gs.diff(gs.summarize(old), other)
