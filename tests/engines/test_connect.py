"""What only Spark Connect does. With --connect, the other Spark tests run through it too."""

from pathlib import Path

import networkx as nx
import pytest
from chispa import assert_df_equality

import graphsumm_core as gs
from graphsumm_core.engines.spark import fetching, shipping
from tests.processes import free_port
from tests.running.pipeline.support import STAGES, contents, records, statuses
from tests.support import EXAMPLE, TABLES, cli, python, rows


def test_a_server_that_is_not_there_is_named_at_once(tmp_path):
    pytest.importorskip("grpc")
    url = f"sc://127.0.0.1:{free_port()}"
    run = python("-m", "graphsumm_core", "summarize", EXAMPLE, "-o", tmp_path / "o", "--master", f"{url}/;token=hush")
    assert (run.returncode, url in run.stderr, "hush" in run.stderr, run.stderr.count("\n")) == (1, True, False, 1)


@pytest.mark.spark
@pytest.mark.connect
class TestThroughAServer:
    def test_a_pipeline_from_the_command_line(self, spark, pipeline, undisturbed, tmp_path):
        url, out = f"sc://{spark.client._builder.endpoint}", tmp_path / "out"
        run = python("-m", "graphsumm_core", "run", pipeline, "--set", f"out={out}", "--master", url)
        assert run.returncode == 0, run.stderr
        assert (records(out)[0]["engine"], statuses(out)) == ("spark", dict.fromkeys(STAGES, "done"))
        assert contents(out) == undisturbed
        assert (cli("status", out, "--engine", "spark").code, list(tmp_path.iterdir())) == (0, [out])

    def test_dataframes_go_in_and_come_out(self, spark, tmp_path):
        edges = spark.read.csv(EXAMPLE.as_uri(), header=True)
        summary, expected = gs.summarize(edges, effort="low"), gs.summarize(EXAMPLE, effort="low")
        loaded = gs.load(summary.save(tmp_path / "saved").path, engine="spark")
        for table in TABLES["summary"]:
            assert_df_equality(loaded.table(table), summary.table(table), ignore_row_order=True)
            assert sorted(map(tuple, loaded.table(table).collect())) == rows(expected, table)
        assert gs.verify(loaded, edges)
        assert not gs.verify(loaded, edges.limit(3000))

    def test_large_values_travel_in_slices_and_files(self, spark, tmp_path, monkeypatch):
        monkeypatch.setattr(fetching, "LARGEST_FETCH_BYTES", 6000)
        monkeypatch.setattr(shipping, "LARGEST_INLINE_BUFFER", 500)
        options = {"iterations": 2, "partitions": 2, "conf": {"spark.graphsumm.scratch": str(tmp_path)}}
        on_spark, embedded = (gs.pagerank(EXAMPLE, engine=engine, **options) for engine in ("spark", "embedded"))
        assert rows(on_spark, "nodes") == rows(embedded, "nodes")
        assert list(tmp_path.iterdir()) == [Path(on_spark.path).parent]

    def test_scratch_that_the_executors_cannot_reach(self, spark, tmp_path):
        with pytest.raises(gs.GraphsummError, match=r"both this client and the executors.*spark\.graphsumm\.scratch"):
            gs.summarize(nx.path_graph(3), engine="spark", conf={"spark.graphsumm.scratch": "/dev/null/scratch"})
