"""Real Delta, Iceberg and Hudi tables. All three have connectors for Spark 3.5, which need a session of their own."""

import json

import pytest

from graphsumm_core import InputError, load
from tests.inputs.support import read
from tests.support import python

pytestmark = [pytest.mark.spark, pytest.mark.spark3]
SETTINGS = {
    "spark.jars.packages": "io.delta:delta-spark_2.12:3.3.2,org.apache.iceberg:iceberg-spark-runtime-3.5_2.12:1.9.2,"
    "org.apache.hudi:hudi-spark3.5-bundle_2.12:1.0.2",
    "spark.serializer": "org.apache.spark.serializer.KryoSerializer",
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    "spark.databricks.delta.snapshotPartitions": "1",
    "spark.sql.shuffle.partitions": "1",
    "spark.ui.enabled": "false",
}
REPLACE_AND_SUMMARIZE = """
import json, sys
import graphsumm_core as gs
from pyspark.sql import SparkSession

spark = SparkSession.builder.master("local[2]").config(map=json.loads(sys.argv[1])).getOrCreate()
old, new = (spark.createDataFrame(rows, "src long, dst long") for rows in ([(1, 2), (2, 3), (3, 4)], [(7, 8)]))
for edges in (old, new):
    edges.write.save("delta", "delta", "overwrite")
hudi = {"hoodie.table.name": "edges", "hoodie.metadata.enable": "false", "hoodie.embed.timeline.server": "false"}
hudi["hoodie.datasource.write.operation"] = "insert_overwrite_table"
for edges in (old, new):
    edges.write.save(f"{sys.argv[2]}/hudi", "hudi", "append", **hudi)
old.writeTo("folder.iceberg").using("iceberg").create()
new.writeTo("folder.iceberg").overwritePartitions()
for name in ("delta", "hudi", "iceberg"):
    gs.summarize(name, f"{name}-summary", effort="low")
"""


def test_rows_that_were_replaced_are_not_edges(java, tmp_path):
    catalog = {"": "org.apache.iceberg.spark.SparkCatalog", ".type": "hadoop", ".warehouse": str(tmp_path)}
    settings = SETTINGS | {f"spark.sql.catalog.folder{key}": value for key, value in catalog.items()}
    run = python("-c", REPLACE_AND_SUMMARIZE, json.dumps(settings), tmp_path, cwd=tmp_path)
    assert run.returncode == 0, run.stderr[-3000:]
    for name in ("delta", "hudi", "iceberg"):
        summary = load(tmp_path / f"{name}-summary")
        assert (summary.labels.to_pylist(), summary.edges) == ([7, 8], 1)
        assert len(list((tmp_path / name).rglob("[!.]*.parquet"))) > 1
        with pytest.raises(InputError, match=f"{name.capitalize()} connector"):
            read(tmp_path / name, engine="embedded")
