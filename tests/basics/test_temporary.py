"""Results without an output last as long as the program that made them, whatever processes it has."""

import os

import pytest

from tests.support import python

FORKS = """
import os, sys
import graphsumm_core as gs

result = gs.summarize(sys.argv[1])
if not os.fork():
    assert gs.pagerank(result).nodes == result.components().num_rows == 3
    sys.exit()
assert os.wait()[1] == 0
assert result.neighbors(2) == [1, 3]
"""
POOL = """
import multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor

def summarize(path):
    import graphsumm_core as gs
    return gs.summarize(path)

def count(path):
    return summarize(path).edges

if __name__ == "__main__":
    context = multiprocessing.get_context("{start}")
    with {pool} as pool:
        (answer,) = pool.map({work}, sys.argv[1:])
    assert {check}
"""
ENDED_BY_A_SIGNAL, ENDING_IN_PEACE = "context.Pool(1)", "ProcessPoolExecutor(1, context)"
IS_READABLE = "answer.neighbors(2) == [1, 3]"


@pytest.mark.parametrize(
    "program",
    [
        FORKS,
        POOL.format(start="fork", pool=ENDED_BY_A_SIGNAL, work="summarize", check=IS_READABLE),
        POOL.format(start="spawn", pool=ENDING_IN_PEACE, work="summarize", check=IS_READABLE),
        POOL.format(start="fork", pool=ENDING_IN_PEACE, work="count", check="answer == 2"),
        "import graphsumm_core" + POOL.format(start="spawn", pool=ENDED_BY_A_SIGNAL, work="count", check="answer == 2"),
    ],
    ids=["fork", "pool", "executor", "only the worker imports", "no result comes back"],
)
def test_nothing_goes_early_and_nothing_stays(tmp_path, program):
    (tmp_path / "tmp").mkdir()
    (tmp_path / "edges.txt").write_text("1 2\n2 1\n2 3\n3 2\n")
    (tmp_path / "program.py").write_text(program)
    environment = os.environ | {"TMPDIR": str(tmp_path / "tmp")}
    run = python(tmp_path / "program.py", tmp_path / "edges.txt", env=environment, timeout=600)
    assert (run.returncode, list((tmp_path / "tmp").iterdir())) == (0, []), run.stderr
