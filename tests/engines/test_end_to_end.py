"""Every job on Spark, against the embedded engine. CI also runs this file on the other Spark version."""

import numpy as np
import pytest

import graphsumm_core as gs
from graphsumm_core.engines.spark.session import is_connect
from tests.support import EXAMPLE, rows

pytestmark = pytest.mark.spark


def cached(spark):
    return set() if is_connect(spark) else set(spark.sparkContext._jsc.getPersistentRDDs())


@pytest.mark.parametrize(
    ("job", "options", "tables"),
    [
        pytest.param(gs.summarize, {"epsilon": 0.2}, ["superedges", "corrections"], marks=pytest.mark.smoke),
        (gs.summarize, {"algorithm": "randomized", "directed": False}, ["superedges", "corrections"]),
        (gs.coarsen, {"supernodes": 500}, ["superedges"]),
        (gs.coarsen, {"supernodes": 100, "algorithm": "sampled"}, ["superedges"]),
        (gs.compress, {}, ["chunks"]),
        (gs.reorder, {}, ["blocks"]),
    ],
)
def test_both_engines_give_the_same_result(spark, tmp_path, job, options, tables):
    before = cached(spark)
    on_spark, embedded = (
        job(EXAMPLE, tmp_path / engine, engine=engine, partitions=2, seed=3, **options)
        for engine in ("spark", "embedded")
    )
    assert on_spark.manifest["engine"] == "spark"
    for table in ["nodes", *tables]:
        assert rows(on_spark, table) == rows(embedded, table)
    assert gs.verify(on_spark, EXAMPLE, engine="embedded")
    assert cached(spark) <= before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["embedded", "spark"]


@pytest.mark.parametrize("job", [gs.summarize, pytest.param(gs.reorder, marks=pytest.mark.smoke)])
def test_spark_uses_a_stored_result(spark, tmp_path, job):
    stored = job(EXAMPLE, partitions=3)
    gs.reconstruct(stored, tmp_path / "back.parquet", engine="spark")
    assert gs.verify(stored, tmp_path / "back.parquet", engine="spark")
    ranks = [gs.pagerank(stored, iterations=3, partitions=2, engine=engine) for engine in ("spark", "embedded")]
    assert np.array_equal(*(result.table("nodes")["pagerank"] for result in ranks))
