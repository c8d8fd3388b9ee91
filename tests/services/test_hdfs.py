import os

import networkx as nx
import psutil
import pytest

import graphsumm_core as gs
from tests.running.pipeline.support import STAGES, contents, killed_run, records
from tests.support import cli

KILLS = [
    ("summarize/_graphsumm/rounds.*json", 4),
    ("coarsen/_graphsumm/rounds.*json", 2),
    ("compress/_graphsumm/.*/manifest.json", 1),
    ("reorder/_graphsumm/.*/manifest.json", 1),
    ("pagerank/_graphsumm/.*/manifest.json", 1),
    ("_verify.stamp", 1),
    ("report.html", 1),
]


def test_a_driver_killed_at_each_stage_resumes(hdfs, pipeline, undisturbed, tmp_path):
    command = ["run", pipeline, "--set", "edges=hdfs:///graphs/imports.csv", "--set", "out=hdfs:///killed"]
    logs = []
    for marker, count in KILLS:
        logs.append(killed_run("write", marker, count, *command, "--master", "local[2]").stderr)
        assert cli("status", "hdfs:///killed").out.startswith("unfinished")
    assert (cli(*command).code, cli("status", "hdfs:///killed").code) == (0, 0)
    assert ("after round 3" in logs[1], "after round 1" in logs[2]) == (True, True)
    out = hdfs.get("/killed", tmp_path / "out")
    finished = [[stage["name"] for stage in record["stages"] if stage["status"] == "done"] for record in records(out)]
    assert finished == [[], *([stage] for stage in STAGES)]
    assert contents(out) == undisturbed
    assert not [*out.rglob("_graphsumm"), *out.glob("*.partial")]


def test_a_file_is_replaced(hdfs, tmp_path):
    for nodes in (5, 3):
        gs.reconstruct(
            gs.summarize(nx.path_graph(nodes), "hdfs:///path", overwrite=True), "hdfs:///files/e.txt", overwrite=True
        )
    assert [path.read_text() for path in hdfs.get("/files", tmp_path / "files").iterdir()] == ["0\t1\n1\t2\n"]


def test_an_upload_in_progress_is_refused(hdfs, tmp_path):
    (tmp_path / "edges").write_text("1 2\n")
    for name in ("a.txt", "b.txt._COPYING_"):
        hdfs.put(tmp_path / "edges", f"/arriving/{name}")
    with pytest.raises(gs.InputError, match="upload in progress"):
        gs.summarize("hdfs:///arriving")


def test_the_services_listen_only_on_loopback():
    script = psutil.Process(os.getppid())
    sockets = [socket for process in [script, *script.children()] for socket in process.net_connections()]
    addresses = [socket.laddr.ip.removeprefix("::ffff:") for socket in sockets if socket.status == psutil.CONN_LISTEN]
    assert (len(addresses) > 5, set(addresses)) == (True, {"127.0.0.1"})
