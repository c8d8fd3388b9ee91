"""The ways around the JVM give what the way through it gives."""

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from graphsumm_core.engines import column_types
from graphsumm_core.engines.spark import engine as spark_files
from graphsumm_core.engines.spark import fetching
from graphsumm_core.engines.spark.engine import SparkEngine
from graphsumm_core.engines.spark.shipping import executor_folder
from graphsumm_core.engines.table_reading import Share, batches_in
from tests.support import internal_graph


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
@pytest.mark.parametrize("is_narrow", [True, False], ids=["whole, in shares", "by rows"])
def test_parquet_gives_the_same_graph_either_way(spark, monkeypatch, row_groups, is_narrow):
    monkeypatch.setattr(spark_files, "LEAST_SHARE_BYTES", 1)
    monkeypatch.setattr(column_types, "SMALL_FILE_BYTES", 0)
    monkeypatch.setattr(column_types, "MOST_COLUMNS_PER_NEEDED", int(is_narrow))
    with internal_graph(row_groups, engine="spark") as (graph, _):
        assert graph.links.tolist() == [degree for _, degree in nx.path_graph(51).degree]
        assert graph.origin["rows"] == 50
