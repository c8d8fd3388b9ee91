"""A session's own settings must neither break a job nor change its result."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import pyarrow.parquet as pq
import pytest

import graphsumm_core as gs
from tests.inputs.support import read
from tests.support import EXAMPLE, ROOT, rows

pytestmark = [pytest.mark.spark, pytest.mark.classic]


@contextmanager
def set_on(spark, settings):
    before = {key: spark.conf.get(key, None) for key in settings}
    try:
        for key, value in settings.items():
            spark.conf.set(key, value)
        yield
    finally:
        for key, value in before.items():
            spark.conf.unset(key) if value is None else spark.conf.set(key, value)


def test_hadoop_settings_made_on_the_session_count(spark, tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n")
    with set_on(spark, {"fs.viewfs.mounttable.session.link./data": tmp_path.as_uri()}):
        assert read("viewfs://session/data/edges.txt") == [(1, 2)]


def test_unusual_settings_change_nothing(spark, tmp_path):
    settings = {
        "fs.file.impl": "org.apache.hadoop.fs.RawLocalFileSystem",
        "fs.file.impl.disable.cache": "true",
        "mapreduce.fileoutputcommitter.marksuccessfuljobs": "false",
        "spark.sql.files.maxRecordsPerFile": "2",
        "spark.sql.files.maxPartitionBytes": "40000",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "100",
        "spark.sql.parquet.compression.codec": "lz4",
        "spark.sql.caseSensitive": "true",
        "spark.sql.adaptive.enabled": "false",
    }
    for engine in ("spark", "embedded"):
        with set_on(spark, settings):
            summary = gs.summarize(EXAMPLE, tmp_path / engine, engine=engine, effort="low")
            gs.reconstruct(summary, tmp_path / f"{engine}.parquet", engine=engine)
    assert rows(gs.load(tmp_path / "spark"), "corrections") == rows(summary, "corrections")
    assert pq.read_table(tmp_path / "spark.parquet").to_pydict() == pq.read_table(summary.path + ".parquet").to_pydict()


def test_a_session_that_forgives_damage_does_not_get_a_smaller_graph(spark, tmp_path):
    spark.range(9).selectExpr("id src", "id + 1 dst").write.parquet(str(tmp_path / "edges"))
    (tmp_path / "edges/part-9.parquet").write_bytes(max((tmp_path / "edges").glob("part*")).read_bytes()[:-20])
    with set_on(spark, {"spark.sql.files.ignoreCorruptFiles": "true"}), pytest.raises(gs.InputError, match="part-9"):
        read(tmp_path / "edges", engine="spark")


def test_spark_reads_the_nodes_of_new_and_old_packed_graphs(spark, tmp_path):
    new = gs.compress(nx.karate_club_graph(), tmp_path / "new")
    assert sorted(map(tuple, spark.read.parquet(f"{new.path}/nodes").collect())) == rows(new, "nodes")
    old = gs.load(shutil.copytree(ROOT / "tests/results/stored/v1/packed", tmp_path / "old"), engine="spark")
    assert "BYTE_STREAM_SPLIT" in encodings_in(old)
    assert "BYTE_STREAM_SPLIT" not in encodings_in(new)
    assert sorted(map(tuple, old.table("nodes").collect())) == rows(old, "nodes")


def encodings_in(result):
    (part,) = Path(result.path, "nodes").glob("part*")
    return {name for column in pq.read_metadata(part).row_group(0).to_dict()["columns"] for name in column["encodings"]}
