"""Our use of Spark, Hadoop, Arrow and S3 agrees with their own docs."""

import bz2
import ntpath
import os
import sys
import threading
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graphsumm_core as gs
from graphsumm_core.basics.options.settings import TO_START
from graphsumm_core.engines import column_types
from graphsumm_core.engines.files import storage
from graphsumm_core.engines.files.s3_options import s3_options
from graphsumm_core.engines.spark import numpy_names, session
from graphsumm_core.running.runtime import started
from tests.support import ROOT, internal_graph, python


def test_a_glob_means_the_same_on_both_engines(tmp_path, engine):
    for name in ("p0.txt", "p1.txt", "p2.txt", ".p3.txt", "2027-01-01T02:00/out", "a[1]"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    expected = {
        "p[^0].txt": ["p1.txt", "p2.txt"],
        "p[!0-1].txt": ["p2.txt"],
        "p{0,1}.txt": ["p0.txt", "p1.txt"],
        "{p2.t?t,2027*/out}": ["out", "p2.txt"],
        "*/out": ["out"],
        "*3.txt": [],
        r"a\[1\]": ["a[1]"],
        "a[": [],
    }
    with started({"engine": engine}, TO_START) as runtime:
        found = {glob: [one.name for one in runtime.engine.storage.glob(f"{tmp_path}/{glob}")] for glob in expected}
    assert found == expected


@pytest.mark.parametrize("is_small", [True, False])
def test_a_page_that_fails_its_checksum_is_refused(tmp_path, engine, monkeypatch, is_small):
    table = pa.table({"src": [f"from{k}" for k in range(5000)], "dst": [f"to{k}" for k in range(5000)]})
    path = tmp_path / "edges.parquet"
    pq.write_table(table, path, compression="none", use_dictionary=False, write_page_checksum=True, row_group_size=4000)
    path.write_bytes(path.read_bytes().replace(b"from4321", b"from4320"))
    monkeypatch.setattr(column_types, "SMALL_FILE_BYTES", is_small << 20)
    with pytest.raises(gs.GraphsummError, match=r"(?i)checksum"):
        gs.components(path, engine=engine)


@pytest.mark.spark
def test_columns_that_are_not_read_do_not_trouble_spark(spark, tmp_path, monkeypatch):
    times = pa.array([1, 2], pa.timestamp("ns"))
    pq.write_table(
        pa.table({"src": ["a", "b"], "dst": ["b", "c"], "at": times, "_metadata": [1, 2]}), tmp_path / "e.parquet"
    )
    monkeypatch.setattr(column_types, "SMALL_FILE_BYTES", 0)
    with internal_graph(tmp_path / "e.parquet", engine="spark") as (graph, _):
        assert graph.links.tolist() == [1, 2, 1]


def test_bzip2_with_a_damaged_mark_is_refused(engine, tmp_path, monkeypatch):
    lines = ["".join(f"{k} {k + 1}\n" for k in range(start, start + 200_000)) for start in (0, 200_000, 400_000)]
    streams = [bytearray(bz2.compress(text.encode())) for text in lines]
    streams[2][5] ^= 1  # in the mark of the first block, which follows the four bytes of the header
    (tmp_path / "edges.txt.bz2").write_bytes(b"".join(streams))
    monkeypatch.setattr("graphsumm_core.engines.spark.engine.LARGE_ARCHIVE_BYTES", 0)
    with pytest.raises(gs.InputError, match="bzip2"):
        gs.components(tmp_path / "edges.txt.bz2", engine=engine)


@pytest.mark.spark
def test_a_vertex_that_was_filtered_out_does_not_come_back(spark):
    from graphframes import GraphFrame

    edges = spark.createDataFrame([(1, 2), (2, 3)], "src long, dst long")
    with pytest.raises(gs.InputError, match="names 2, which is none of its vertices"):
        gs.components(GraphFrame(spark.createDataFrame([(1,), (3,)], "id long"), edges))


@pytest.mark.spark
def test_other_threads_use_the_session_as_it_is(spark):
    before, stderr = spark.conf.get("spark.ui.enabled", None), os.fstat(2).st_ino
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: session.running_session(), range(2))) == [spark, spark]
        assert list(pool.map(lambda _: session.spark_session(None, {"spark.ui.enabled": "x"}), range(2))) == [spark] * 2
    assert (spark.conf.get("spark.ui.enabled", None), os.fstat(2).st_ino) == (before, stderr)


def vector_files():
    folder = Path(os.environ["SPARK_LOCAL_DIRS"].split(",")[0], "graphsumm")
    return len(list(folder.glob("*")))


@pytest.mark.spark
@pytest.mark.classic
def test_no_vector_outlives_its_job(spark):
    count = types.FunctionType(vector_files.__code__, {"os": os, "Path": Path})  # so that it travels by value

    def files():
        return spark.sparkContext.parallelize([0], 1).map(lambda _: count()).collect()[0]

    before = files()
    with started({"engine": "spark"}, TO_START) as runtime:
        assert runtime.engine.spread([7]).collect(lambda at, vector: int(vector[at]), np.arange(77_777)) == [7]
        assert files() > 0
    assert files() <= before


@pytest.mark.spark
def test_where_spark_encrypts_its_disks_a_vector_touches_none(tmp_path, monkeypatch):
    from graphsumm_core.engines.spark.shipping import Shipper

    def send(content):
        return types.SimpleNamespace(write_to=lambda file: file.write(content), destroy=lambda: None)

    monkeypatch.setenv("SPARK_LOCAL_DIRS", str(tmp_path))
    assert Shipper(send, True).pack(np.arange(66_666)).open().tolist() == list(range(66_666))
    assert list(tmp_path.rglob("*")) == []


@pytest.mark.spark
def test_a_table_is_replaced_without_rename_and_stays_external(spark, tmp_path, monkeypatch):
    from graphsumm_core.engines.spark.catalog import CatalogTable

    summary, place = gs.summarize(nx.DiGraph([(1, 2)]), engine="embedded"), (tmp_path / "own").as_uri()
    spark.range(3).write.saveAsTable("outer_edges", path=place)
    gs.reconstruct(summary, "table:outer_edges", overwrite=True)
    assert spark.catalog.getTable("outer_edges").tableType == "EXTERNAL"
    assert spark.read.parquet(place).collect() == [(1, 2)]
    spark.range(3).write.saveAsTable("glued_edges")
    monkeypatch.setattr(CatalogTable, "_rename", lambda *_: spark.sql("ALTER TABLE absent RENAME TO other").collect())
    gs.reconstruct(summary, "table:glued_edges", overwrite=True)
    assert spark.table("glued_edges").collect() == [(1, 2)]
    assert not [table for table in spark.catalog.listTables() if "_edges_draft" in table.name]


@pytest.mark.spark
def test_a_count_that_spark_drops_is_not_waited_for(spark, tmp_path, monkeypatch):
    from graphsumm_core.engines.spark import writing

    frame, never = spark.range(5), threading.Event()
    monkeypatch.setattr(writing, "OBSERVATION_SECONDS", 0.1)
    monkeypatch.setattr(type(writing.Observation()), "get", property(lambda _: never.wait() and {}))
    assert writing.save_files(frame, (tmp_path / "out").as_uri(), "parquet") == 5
    never.set()


def options_for(**settings):
    return s3_options({f"fs.s3a.{name.replace('_', '.')}": value for name, value in settings.items()}, "bucket", None)


def test_s3_settings_reach_arrow():
    role = "arn:aws:iam::000000000000:role/made-up"
    assert options_for(
        endpoint="s3.eu-west-3.amazonaws.com",
        path_style_access="false",
        proxy_host="127.0.0.1",
        proxy_port="3128",
        aws_credentials_provider="org.apache.hadoop.fs.s3a.auth.AssumedRoleCredentialProvider",
        assumed_role_arn=role,
        encryption_algorithm="AES256",
    ) == {
        "endpoint_override": "s3.eu-west-3.amazonaws.com",
        "region": "eu-west-3",
        "force_virtual_addressing": True,
        "proxy_options": "http://127.0.0.1:3128",
        "role_arn": role,
    }


@pytest.mark.parametrize(
    "setting",
    [{"encryption_algorithm": "SSE-KMS"}, {"bucket_bucket_encryption_key": "k"}, {"requester_pays_enabled": "true"}],
)
def test_s3_settings_that_arrow_lacks_are_refused(setting):
    with pytest.raises(gs.InputError, match="cannot honour"):
        options_for(**setting)


def test_a_numpy_without_any_of_the_new_names(monkeypatch):
    """1.26.0 has no numpy._core."""
    old = {f"numpy.core{name}": object() for name in ("", ".multiarray", ".numeric", ".umath", "._multiarray_umath")}
    monkeypatch.setattr(numpy_names, "np", types.SimpleNamespace(__version__="1.26.0"))
    monkeypatch.setattr(numpy_names, "sys", types.SimpleNamespace(modules=old))
    monkeypatch.setattr(numpy_names, "import_module", old.__getitem__)
    monkeypatch.setattr(numpy_names, "find_spec", old.get, raising=False)
    numpy_names.accept_new_names()
    assert old["numpy._core.multiarray"] is old["numpy.core.multiarray"]


def test_spark_3_on_java_21_is_refused():
    for spark_version, java in (("3.5.1", "1.8"), ("3.5.1", "17"), ("4.0.0", "21")):
        session.check_java_suits(spark_version, java)
    with pytest.raises(gs.InputError, match="JAVA_HOME"):
        session.check_java_suits("3.5.1", "21")


def test_a_windows_path_has_a_name(monkeypatch):
    monkeypatch.setattr(storage, "os", types.SimpleNamespace(path=ntpath))
    assert storage.Entry(r"C:\graphs\out\_graphsumm", 0, 0, True).name == "_graphsumm"


def test_an_installation_has_a_script_for_spark_submit():
    script = Path(sys.executable).with_name("graphsumm-submit.py")
    assert "summarize" in python(script, "--help", cwd=ROOT.parent).stdout
