"""The output `table:NAME`."""

import networkx as nx
import pytest
from chispa import assert_df_equality

import graphsumm_core as gs
from graphsumm_core.engines.spark.catalog import CatalogTable
from tests.support import EXAMPLE, cli, tuples

GRAPH = nx.DiGraph([("a", "b"), ("b", "c")])


@pytest.mark.parametrize(
    "command",
    [["summarize", EXAMPLE], ["pagerank", EXAMPLE, "--engine", "spark"], ["update", "result", "--add", EXAMPLE]],
)
def test_a_job_refuses_it_and_says_what_to_run(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    outcome = cli(*command, "-o", "table:ranks")
    assert (outcome.code, "export FOLDER -o table:ranks" in outcome.err, list(tmp_path.iterdir())) == (2, True, [])


def test_nothing_else_makes_a_file_of_that_name(tmp_path, monkeypatch, pipeline):
    monkeypatch.chdir(tmp_path)
    summary = gs.summarize(GRAPH)
    assert cli("run", pipeline, "--set", "out=table:ranks").code == 2
    assert cli("export", summary.path, "-o", "table:ranks", "--engine", "embedded").code == 2
    for write in (summary.save, summary.to_graphml):
        with pytest.raises(gs.InputError, match="cannot be table:"):
            write("table:ranks.graphml")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.spark
class TestInASession:
    @pytest.fixture(autouse=True)
    def database(self, spark):
        spark.sql("CREATE DATABASE outputs")
        yield
        spark.sql("DROP DATABASE outputs CASCADE")

    def test_a_table_is_written_and_replaced_only_when_asked(self, spark):
        summary = gs.summarize(GRAPH)
        gs.reconstruct(summary, "table:outputs.graph")
        edges = spark.createDataFrame(list(GRAPH.edges), "src string, dst string")
        refused = cli("export", summary.path, "-o", "table:outputs.graph")
        assert (refused.code, "--overwrite" in refused.err) == (2, True)
        assert_df_equality(spark.table("outputs.graph"), edges, ignore_row_order=True)
        ranks = gs.pagerank(summary)
        gs.export(ranks, "table:outputs.`graph`", top=2, overwrite=True)
        assert sorted(tuples(spark.table("outputs.graph"))) == sorted(ranks.top(2))
        assert [table.name for table in spark.catalog.listTables("outputs") if not table.isTemporary] == ["graph"]

    def test_a_failed_replacement_keeps_the_table_and_a_good_one_its_format(self, spark, monkeypatch):
        spark.range(3).write.saveAsTable("outputs.old", "orc")
        summary, rename = gs.summarize(GRAPH), CatalogTable._rename

        def failing(table, name, to):
            rename(table, "outputs.missing" if "draft" in name else name, to)

        with monkeypatch.context() as patch, pytest.raises(gs.GraphsummError):
            patch.setattr(CatalogTable, "_rename", failing)
            gs.export(summary, "table:outputs.old", overwrite=True)
        assert sorted(tuples(spark.table("outputs.old"))) == [(0,), (1,), (2,)]
        gs.export(summary, "table:outputs.old", overwrite=True)
        assert {path.rpartition(".")[2] for path in spark.table("outputs.old").inputFiles()} == {"orc"}
        assert spark.table("outputs.old").columns == ["label", "supernode"]

    @pytest.mark.parametrize(
        ("name", "message"),
        [("outputs.seen", "is a view"), ("x; DROP TABLE y", "no table name"), ("nowhere.x", "cannot be written")],
    )
    def test_what_is_no_table_is_refused(self, spark, name, message):
        spark.sql("CREATE VIEW outputs.seen AS SELECT 1 AS one")
        with pytest.raises(gs.InputError, match=message):
            gs.export(gs.summarize(GRAPH), f"table:{name}", overwrite=True)
