"""Neither a lost executor nor a killed driver changes a rank, though the ranks live on the executors."""

import re

import networkx as nx
import pytest

import graphsumm_core as gs
from graphsumm_core.features.ranks.pagerank import ROUNDS_PER_STRETCH
from tests.hosts.conftest import WORKERS
from tests.support import rows

PAUSING_DRIVER = """
import itertools, os, runpy, time
from graphsumm_core.features.ranks.iteration import Iteration

def advance_and_pause(self, advance=Iteration.advance, rounds=itertools.count(1)):
    if next(rounds) == {round}:
        print("Pausing.", flush=True)
        while not os.path.exists("go-on-{round}"):
            time.sleep(0.1)
    return advance(self)

Iteration.advance = advance_and_pause
runpy.run_path("jobs/pagerank.py")
"""


@pytest.fixture(scope="module")
def blocks(site):
    return gs.reorder(nx.path_graph(200), site.shared / "path-blocks")


def arguments(blocks, out):
    return [blocks.path, "-o", out, "--partitions", 5, "--damping", 0.99]


def pausing_at(number, site):
    (site.driver_disk / "pausing.py").write_text(PAUSING_DRIVER.format(round=number))
    return "pausing.py"


def assert_as_embedded(out, blocks):
    expected = gs.pagerank(blocks, partitions=5, damping=0.99, engine="embedded")
    assert (rows(gs.load(out), "nodes"), gs.load(out).metrics) == (rows(expected, "nodes"), expected.metrics)


def test_a_worker_is_lost_late_in_a_stretch(site, blocks):
    out, late, worker = site.shared / "ranks-cut", ROUNDS_PER_STRETCH - 5, site.hosts[WORKERS[0]]
    try:
        with site.standalone_cluster(), site.submit(pausing_at(late, site), *arguments(blocks, out)) as job:
            job.wait_until(lambda: "Pausing." in job.log)
            worker.set_link("down")
            (site.driver_disk / f"go-on-{late}").touch()
            assert job.wait() == 0, job.log[-5000:]
    finally:
        worker.set_link("up")
    assert re.search(rf"Lost executor \d+ on {worker.address}", job.log)
    assert_as_embedded(out, blocks)


def test_the_driver_is_killed_after_a_stretch(site, blocks):
    out = site.shared / "ranks-killed"
    with site.standalone_cluster():
        with site.submit(pausing_at(ROUNDS_PER_STRETCH + 2, site), *arguments(blocks, out)) as job:
            job.wait_until(lambda: "Pausing." in job.log)
        code, log = site.run("jobs/pagerank.py", *arguments(blocks, out))
    assert (code, "Resuming" in log) == (0, True), log[-5000:]
    assert_as_embedded(out, blocks)
