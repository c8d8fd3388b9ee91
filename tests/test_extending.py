"""A new feature takes one new folder, and one line in the registry."""

import os
import shutil

import pytest

from tests.support import ROOT, cli, python

EXTENSION = ROOT / "tests/extension"


@pytest.mark.parametrize("engine_name", ["embedded", pytest.param("spark", marks=pytest.mark.slow)])
def test_a_new_feature_works_through_every_way_in(tmp_path, engine_name, request):
    if engine_name == "spark":
        request.getfixturevalue("java")
    features = shutil.copytree(ROOT / "graphsumm_core", tmp_path / "graphsumm_core") / "features"
    shutil.copytree(EXTENSION / "points", features / "points")
    registry = features / "__init__.py"
    registry.write_text(registry.read_text().replace("FEATURES = [\n", 'FEATURES = [\n    "points",\n'))

    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYSPARK_GATEWAY")}
    environment["PYTHONPATH"] = os.pathsep.join([str(tmp_path), str(ROOT)])
    run = python(EXTENSION / "use_points.py", engine_name, cwd=tmp_path, env=environment)
    assert run.returncode == 0, run.stderr[-3000:]

    # This process has the package as it is, which must neither read that result nor replace it.
    out, edges = tmp_path / "out", tmp_path / "edges.txt"
    for command in (["info", out], ["summarize", edges, "-o", out, "--overwrite"]):
        outcome = cli(*command)
        assert (outcome.code, "kind points, which this graphsumm does not know" in outcome.err) == (2, True)
