"""A path that only the driver sees is refused, and an earlier result there stays whole."""

import json
import shutil

import networkx as nx
import pytest

import graphsumm_core as gs
from tests.support import EXAMPLE, cli, files_in

OLD = nx.path_graph(5)
DRIVER = """
import json, sys
import graphsumm_core as gs
from graphsumm_core.engines.spark.sharing import SharingCheck

for name, is_checked, call in json.load(open(sys.argv[1])):
    checks = SharingCheck.check_output, SharingCheck.check_input
    if not is_checked:
        SharingCheck.check_output = SharingCheck.check_input = lambda *_: None
    try:
        eval(call)
        print("OUTCOME", json.dumps([name, 0, ""]))
    except gs.GraphsummError as error:
        print("OUTCOME", json.dumps([name, error.exit_code, str(error)]))
    SharingCheck.check_output, SharingCheck.check_input = checks
"""
"""Makes many calls in one application, since each takes a quarter of a minute to start."""


@pytest.fixture(scope="class")
def outcomes(cluster):
    own, shared, edges = cluster.own, cluster.shared, str(cluster.edges)
    for disk in (cluster.driver_disk, shared):
        gs.summarize(OLD, disk / "earlier")
        (disk / "earlier.csv").write_text("old")
    shutil.copy(EXAMPLE, cluster.driver_disk / "private.csv")
    for number, host in enumerate(cluster.hosts.values()):
        (host.disk / "copied.txt").write_text("# Undirected graph\n1 2\n2 3\n")
        (host.disk / "differs.txt").write_text(f"1 2\n2 {number}\n")
    replace = f"'{shared}/earlier', overwrite=True"
    writes = {
        "result": f"gs.reorder('{own}/copied.txt', '{own}/earlier', order='natural', overwrite=True)",
        "file": f"gs.reconstruct('{shared}/earlier', '{own}/earlier.csv', overwrite=True)",
        "parts": f"gs.export('{shared}/earlier', '{own}/parts/')",
        "table": f"gs.export('{shared}/earlier', 'table:groups')",
        "default scratch": f"gs.reorder('{own}/copied.txt', order='natural')",
    }
    calls = [(f"{name}, unchecked", False, call) for name, call in writes.items()]
    calls += [(name, True, call) for name, call in writes.items()]
    calls += [
        ("input", True, f"gs.summarize('{own}/private.csv', {replace})"),
        ("differing input", True, f"gs.summarize('{own}/differs.txt', {replace})"),
        ("stored input", True, f"gs.pagerank('{own}/earlier', {replace})"),
        ("previous", True, f"gs.summarize('{edges}', {replace}, previous='{own}/earlier')"),
        ("changes", True, f"gs.update('{shared}/earlier', {replace}, add='{own}/private.csv')"),
        ("scratch", True, f"gs.summarize('{edges}', {replace}, conf={{'spark.graphsumm.scratch': '{own}/s'}})"),
        ("copied input", True, f"gs.reorder('{own}/copied.txt', '{shared}/from-copies', order='natural')"),
    ]
    (cluster.driver_disk / "calls.json").write_text(json.dumps(calls))
    (cluster.driver_disk / "driver.py").write_text(DRIVER)
    code, log = cluster.run("driver.py", "calls.json")
    assert code == 0, log[-5000:]
    lines = [json.loads(line.removeprefix("OUTCOME")) for line in log.splitlines() if line.startswith("OUTCOME")]
    return {name: (code, message) for name, code, message in lines}


class TestRefusals:
    def test_the_readmes_relative_output(self, cluster):
        out = cluster.driver_disk / "out/summary"
        gs.summarize(OLD, out)
        before = files_in(out)
        code, log = cluster.run("jobs/summarize.py", cluster.edges, "-o", "out/summary", "--overwrite")
        assert (code, "do not share the output out/summary" in log, "hdfs://" in log) == (2, True, True), log[-3000:]
        assert "read ..." not in log
        assert (files_in(out), cli("status", out).code) == (before, 0)

    @pytest.mark.parametrize(
        ("name", "words"),
        [
            ("result", "do not share the output"),
            ("file", "do not share the output"),
            ("parts", "do not share the output"),
            ("table", "do not share the folder of the table groups"),
            ("default scratch", "spark.graphsumm.scratch"),
            ("scratch", "spark.graphsumm.scratch"),
            ("input", "private.csv is missing"),
            ("differing input", "differs.txt has other content"),
            ("stored input", "is missing"),
            ("previous", "is missing"),
            ("changes", "private.csv is missing"),
        ],
    )
    def test_before_any_work(self, outcomes, name, words):
        code, message = outcomes[name]
        assert (code, words in message, "hdfs://" in message) == (2, True, True), message

    @pytest.mark.parametrize("name", ["result", "file", "parts", "table", "default scratch"])
    def test_without_the_early_check_the_commit_refuses(self, outcomes, name):
        code, message = outcomes[f"{name}, unchecked"]
        assert (code, "The tasks wrote" in message) == (1, True), message

    def test_nothing_was_lost(self, cluster, outcomes):
        for disk in (cluster.driver_disk, cluster.shared):
            assert gs.verify(disk / "earlier", OLD)
            assert (cli("status", disk / "earlier").code, (disk / "earlier.csv").read_text()) == (0, "old")
            assert not [*disk.glob("parts*"), *disk.glob("*.partial*"), *disk.glob(".graphsumm-probe*")]

    def test_a_copy_on_each_host_is_as_good_as_a_shared_input(self, cluster, outcomes):
        assert (outcomes["copied input"], gs.load(cluster.shared / "from-copies").edges) == ((0, ""), 2)
