"""The ways around the JVM give what the way through it gives."""

import signal
import threading
import time
from functools import partial

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from py4j.protocol import Py4JError

import graphsumm_core as gs
from graphsumm_core.engines import column_types
from graphsumm_core.engines.spark import engine as spark_files
from graphsumm_core.engines.spark import fetching
from graphsumm_core.engines.spark.classic import ClassicCluster
from graphsumm_core.engines.spark.engine import SparkEngine
from graphsumm_core.engines.spark.shipping import executor_folder
from graphsumm_core.engines.table_reading import Share, batches_in
from tests.support import EXAMPLE, internal_graph, rows


@pytest.mark.spark
@pytest.mark.classic
@pytest.mark.parametrize("size", [1, 10**9], ids=["in one job", "in several"])
def test_parts_at_hand_come_from_their_copies_or_else_from_the_cache(spark, monkeypatch, size):
    def alter_copies(_):
        import pickle

        for copy in executor_folder().glob(".parts/*/*"):
            part = pickle.loads(copy.read_bytes())
            copy.unlink() if part[0] == 100 else copy.write_bytes(pickle.dumps(-part))

    monkeypatch.setattr(fetching, "LARGEST_FETCH_BYTES", 500)
    engine = SparkEngine(spark)
    with engine.working():
        parts = engine.spread([0, 100, 200]).map(lambda first: first + np.arange(100)).keep_at_hand()
        engine.spread([0]).collect(alter_copies)
        found = np.concatenate([values for (values,) in parts.fetch(size, lambda part: (part,))])
    assert found.tolist() == [*range(0, -100, -1), *range(100, 300)]


@pytest.fixture
def row_groups(tmp_path):
    pq.write_table(pa.table({"src": range(50), "dst": range(1, 51)}), tmp_path / "path.parquet", row_group_size=10)
    return tmp_path / "path.parquet"


@pytest.mark.parametrize("count", [1, 2, 7])
def test_the_shares_of_a_file_have_each_row_once_in_order(row_groups, count):
    batches = [b for k in range(count) for b in batches_in(row_groups, "path", "parquet", ["src"], Share(k, count))]
    in_order = sorted(batches, key=lambda batch: batch.position)
    assert [node for batch in in_order for node in batch.table["src"].to_pylist()] == list(range(50))


@pytest.mark.spark
@pytest.mark.parametrize("way", ["in place", "whole, in shares", "by rows"])
def test_parquet_gives_the_same_graph_every_way(spark, monkeypatch, row_groups, way):
    monkeypatch.setattr(spark_files, "LEAST_SHARE_BYTES", 300)
    monkeypatch.setattr(column_types, "SMALL_FILE_BYTES", 0)
    monkeypatch.setattr(column_types, "LARGE_FILE_BYTES", 0 if way == "in place" else 10**9)
    monkeypatch.setattr(column_types, "MOST_COLUMNS_PER_NEEDED", int(way == "whole, in shares"))
    with internal_graph(row_groups, engine="spark", directed=False) as (graph, _):
        assert graph.links.tolist() == [degree for _, degree in nx.path_graph(51).degree]
        assert graph.origin["rows"] == 50


@pytest.mark.spark
def test_a_small_text_file_gives_the_same_graph_whole_and_by_lines(spark, monkeypatch):
    found = []
    for engine, small_bytes in (("embedded", 0), ("spark", 0), ("spark", EXAMPLE.stat().st_size)):
        monkeypatch.setattr(spark_files, "SMALL_TEXT_BYTES", small_bytes)
        with internal_graph(EXAMPLE, engine=engine) as (graph, _):
            found.append((graph.rows.collect(lambda rows: rows.links.tolist()), graph.origin))
    assert found[0] == found[1] == found[2]


PLAIN_COLUMNS = {
    "bool": [True, None, False],
    "int8": [-128, None, 127],
    "int32": [-(2**31), None, 7],
    "int64": [2**63 - 1, None, 0],
    "float": [0.5, None, -2.0],
    "double": [1e300, None, 0.1],
    "string": ["é\n", None, ""],
    "binary": [b"\xff\0", None, b""],
}


@pytest.mark.spark
@pytest.mark.classic
@pytest.mark.parametrize("decoder", ["the JVM", "Python"])
def test_batches_are_written_alike_whoever_decodes_them(spark, monkeypatch, tmp_path, decoder):
    def missing(*_):
        raise Py4JError("The method does not exist.")

    monkeypatch.setattr(spark_files, "is_remote", lambda _: True)
    monkeypatch.setattr(ClassicCluster, "frame_of_values" if decoder == "the JVM" else "_decoded", missing)
    table = pa.table({name: pa.array(values, name) for name, values in PLAIN_COLUMNS.items()})
    engine = SparkEngine(spark)
    with engine.working():
        parts = engine.spread([table[1:], table[:0]]).union(engine.spread([table]))
        engine.write_table(parts, table.schema, str(tmp_path / "table"))
    assert pq.read_table(tmp_path / "table").to_pylist() == table[1:].to_pylist() + table.to_pylist()


@pytest.mark.spark
@pytest.mark.classic
class TestStepsSideBySide:
    def test_they_run_at_once_under_the_callers_description(self, spark):
        engine, meeting = SparkEngine(spark), threading.Barrier(2, timeout=30)

        def step(number):
            meeting.wait()
            return number, spark.sparkContext.getLocalProperty("spark.job.description")

        with engine.working():
            engine.name_stage("write")
            answers = engine.run_steps([partial(step, 0), partial(step, 1)])
        assert answers == [(0, "graphsumm: write"), (1, "graphsumm: write")]

    def test_a_failure_waits_for_the_other_steps(self, spark):
        ended = []
        with pytest.raises(ZeroDivisionError):
            SparkEngine(spark).run_steps([lambda: 1 / 0, lambda: ended.append(time.sleep(0.3))])
        assert ended

    def test_an_interruption_cancels_a_job_that_starts_after_it(self, spark):
        engine, failures = SparkEngine(spark), []

        def step():
            time.sleep(0.2)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
            time.sleep(0.3)
            try:
                engine.spread([60]).collect(time.sleep)
            except Py4JError as error:
                failures.append(str(error))

        before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
        try:
            with pytest.raises(KeyboardInterrupt):
                engine.run_steps([step])
        finally:
            signal.signal(signal.SIGUSR1, before)
        assert "cancel" in failures[0]


@pytest.mark.spark
def test_a_result_is_the_same_through_sparks_own_reader_and_writer(spark, monkeypatch, tmp_path):
    """Which is the way of every remote path."""
    expected = gs.summarize(EXAMPLE, partitions=2, engine="embedded")
    monkeypatch.setattr(spark_files, "is_remote", lambda _: True)
    there = gs.summarize(EXAMPLE, tmp_path / "summary", partitions=2, engine="spark")
    assert all(name.endswith(".zstd.parquet") for name in there.manifest["files"])
    assert all(rows(there, table) == rows(expected, table) for table in ("nodes", "superedges", "corrections"))
    assert gs.verify(there, EXAMPLE, engine="spark")


@pytest.mark.spark
@pytest.mark.classic
def test_the_file_of_a_failed_try_is_left_out(spark, tmp_path):
    (tmp_path / "table/_attempts").mkdir(parents=True)
    (tmp_path / "table/_attempts/half-written").write_bytes(b"PAR1")
    engine, table = SparkEngine(spark), pa.table({"id": range(30)})
    with engine.working():
        engine.write_table(engine.spread([table[:20], table[:0], table[20:]]), table.schema, str(tmp_path / "table"))
    assert [pq.read_metadata(file).num_rows for file in sorted((tmp_path / "table").iterdir())] == [20, 10]
