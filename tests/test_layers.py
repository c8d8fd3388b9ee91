import ast
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from graphsumm_core.features import kinds
from tests.support import ROOT


@pytest.mark.parametrize(
    ("module", "line", "contract"),
    [
        ("methods/encoding.py", "import graphsumm_core.storage.stored", "never imports a feature"),
        ("results/result.py", "import graphsumm_core.features.ranks.seeds", "never imports a feature"),
        ("cli/use.py", "import graphsumm_core.features.ranks.seeds", "The command line imports no feature"),
        ("features/coarse/work.py", "import graphsumm_core.features.ranks.seeds", "No feature imports another"),
        ("results/result.py", "import pyspark.sql", "Only engines import Spark"),
    ],
)
def test_a_wrong_way_import_is_caught(tmp_path, module, line, contract):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    package = shutil.copytree(ROOT / "graphsumm_core", tmp_path / "graphsumm_core")
    with open(package / module, "a") as file:
        file.write(line)
    linter = Path(sys.executable).with_name("lint-imports")
    run = subprocess.run([linter, "--no-cache"], cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, f"{contract} BROKEN" in run.stdout) == (1, True)


def test_no_code_outside_a_kinds_module_compares_with_its_name():
    def compared_names(tree):
        operands = (node for found in ast.walk(tree) if isinstance(found, ast.Compare) for node in ast.walk(found))
        return {node.value for node in operands if isinstance(node, ast.Constant)} & kinds().keys()

    assert compared_names(ast.parse('stored.kind in ("summary", "other")')) == {"summary"}
    for path in (ROOT / "graphsumm_core").rglob("*.py"):
        assert compared_names(ast.parse(path.read_text())) <= {
            path.parent.name,
            *(["packed"] if path.stem == "older_formats" else []),
        }, path
