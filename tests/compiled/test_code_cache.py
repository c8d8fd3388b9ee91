import os
import re
import shutil

import pytest

from tests.support import ROOT, python

KERNEL = """
from graphsumm_core import limits
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.limits import LIMIT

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


@pytest.mark.parametrize("expression", ["LIMIT", "limits.LIMIT", "2 * HALF"])
def test_machine_code_follows_a_constant_of_a_module_that_compiles_nothing(tmp_path, expression):
    package = shutil.copytree(ROOT / "graphsumm_core", tmp_path / "graphsumm_core")
    (package / "reader.py").write_text(KERNEL.format(expression=expression))

    def answer_and_whether_compiled(limits):
        (package / "limits.py").write_text(limits)
        run = python("-B", "-c", CALL, cwd=tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
        return run.stdout.strip() or run.stderr

    assert answer_and_whether_compiled("LIMIT = 10") == "10 True"
    assert answer_and_whether_compiled("LIMIT = 10\nUNUSED = 1") == "10 False"
    assert answer_and_whether_compiled("LIMIT = 20") == "20 True"


def test_numba_has_an_upper_bound():
    assert re.search(r'"numba>=[\d.]+,<[\d.]+"', (ROOT / "pyproject.toml").read_text())
