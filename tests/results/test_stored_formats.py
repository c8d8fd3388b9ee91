"""Results stored by every release must open in this one. Add a folder for a new format version; change none."""

from pathlib import Path

import networkx as nx
import pytest

from graphsumm_core import components, compress, load, verify
from graphsumm_core.results.registry import KINDS
from graphsumm_core.storage.manifest import FORMAT_VERSION, format_version_for
from tests.support import assert_holds

STORED = Path(__file__).parent / "stored"
GRAPH = nx.read_edgelist(STORED / "edges.txt")
WEIGHTED = {
    "integer": nx.read_edgelist(STORED / "integer-weights.txt", data=[("weight", int)]),
    "float": nx.read_edgelist(STORED / "float-weights.txt", data=[("weight", float)]),
}


def test_every_kind_and_version_has_a_sample():
    found = {
        (manifest["format_version"], manifest["kind"]) for manifest in (load(p).manifest for p in STORED.glob("v*/*"))
    }
    weighings = [
        (name, weighted) for name, kind in KINDS.items() for weighted in (False, kind.stored_class.USES_WEIGHTS)
    ]
    assert found >= {(format_version_for(name, weighted), name) for name, weighted in weighings}
    assert max(found)[0] == FORMAT_VERSION


def test_a_kind_that_version_2_lacks_has_a_later_version():
    assert components(GRAPH).manifest["format_version"] == 3


def test_only_the_smallest_packed_graphs_have_version_4():
    assert [compress(GRAPH, method=method).manifest["format_version"] for method in ("wah", "smallest")] == [1, 4]


@pytest.mark.parametrize("path", sorted(STORED.glob("v*/*")), ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_result_opens_whole(tmp_path, path):
    result = load(path)
    assert verify(result, WEIGHTED[result.manifest["parameters"]["weights"]] if result.weighted else GRAPH)
    if hasattr(result, "neighbors") and not result.epsilon:
        if result.weighted:
            expected = WEIGHTED[result.manifest["parameters"]["weights"]].edges(data="weight")
            assert [result.weight(u, v) for u, v, _ in expected] == [weight for *_, weight in expected]
        else:
            assert_holds(result, GRAPH, tmp_path)
