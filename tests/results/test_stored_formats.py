"""Results stored by every release must open in this one. Add a folder for a new format version; change none."""

from pathlib import Path

import networkx as nx
import pytest

from graphsumm_core import components, load, verify
from graphsumm_core.features import kinds
from graphsumm_core.storage.manifest import FORMAT_VERSION
from tests.support import assert_holds

STORED = Path(__file__).parent / "stored"
GRAPH = nx.read_edgelist(STORED / "edges.txt")
WEIGHTED = {
    "integer": nx.read_edgelist(STORED / "integer-weights.txt", data=[("weight", int)]),
    "float": nx.read_edgelist(STORED / "float-weights.txt", data=[("weight", float)]),
}


def test_every_kind_has_a_sample_of_the_version_that_is_written():
    samples = [load(path) for path in STORED.glob(f"v{FORMAT_VERSION}/*")]
    assert {sample.manifest["format_version"] for sample in samples} == {components(GRAPH).manifest["format_version"]}
    wanted = {(name, weighted) for name, kind in kinds().items() for weighted in (False, kind.USES_WEIGHTS)}
    assert {(sample.kind, sample.weighted) for sample in samples} == wanted


@pytest.mark.parametrize("path", sorted(STORED.glob("v*/packed")), ids=lambda path: path.parent.name)
def test_a_saved_copy_has_the_present_version(tmp_path, path):
    load(path).save(tmp_path / "copy")
    assert load(tmp_path / "copy").manifest["format_version"] == FORMAT_VERSION
    assert verify(tmp_path / "copy", load(path))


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
