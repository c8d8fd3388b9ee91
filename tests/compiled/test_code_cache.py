import os
import re
import shutil

import pytest

from tests.support import ROOT, python

KERNEL = """
from graphsumm_core import constants
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.constants import LIMIT

HALF = LIMIT // 2

@kernel
def read():
    return {expression}
"""
CALL = """
from numba.core import event
from graphsumm_core.reader import read

with event.install_recorder("numba:compile") as compilations:
    print(read(), bool(compilations.buffer))
"""


@pytest.fixture
def package(tmp_path):
    package = shutil.copytree(ROOT / "graphsumm_core", tmp_path / "graphsumm_core")
    (package / "reader.py").write_text(KERNEL.format(expression="LIMIT"))
    (package / "constants.py").write_text("LIMIT = 10")
    return package


def answer_and_whether_compiled(package, cache="cache", **settings):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(package.with_name(cache))} | settings
    run = python("-B", "-c", CALL, cwd=package.parent, env=environment)
    return run.stdout.strip() or run.stderr


@pytest.mark.parametrize("expression", ["LIMIT", "constants.LIMIT", "2 * HALF"])
def test_machine_code_follows_a_constant_of_a_module_that_compiles_nothing(package, expression):
    (package / "reader.py").write_text(KERNEL.format(expression=expression))
    steps = {"LIMIT = 10": "10 True", "LIMIT = 10\nUNUSED = 1": "10 False", "LIMIT = 20": "20 True"}
    for limits, expected in steps.items():
        (package / "constants.py").write_text(limits)
        assert answer_and_whether_compiled(package) == expected


def test_shipped_code_serves_only_if_it_is_whole_and_for_this_processor(package):
    assert answer_and_whether_compiled(package) == "10 True"
    (shipped,) = shutil.copytree(next(package.with_name("cache").iterdir()), package / "compiled/shipped").iterdir()
    assert answer_and_whether_compiled(package, "empty") == "10 False"
    assert answer_and_whether_compiled(package, "other", NUMBA_CPU_NAME="generic") == "10 True"
    shipped.write_bytes(shipped.read_bytes()[:-1])
    assert answer_and_whether_compiled(package, "another") == "10 True"


def test_numba_has_an_upper_bound():
    assert re.search(r'"numba>=[\d.]+,<[\d.]+"', (ROOT / "pyproject.toml").read_text())
