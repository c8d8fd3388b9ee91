"""Handing a result to GraphFrames, which is optional."""

from typing import Any

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from graphsumm_core.engines.spark_jvm import has_class
from graphsumm_core.engines.spark_session import graphframes_coordinates
from graphsumm_core.errors import GraphsummError


def supergraph_frame(nodes: DataFrame, superedges: DataFrame) -> Any:
    if not has_class(nodes.sparkSession, "org.graphframes.GraphFrame"):
        raise GraphsummError(f"Spark has no GraphFrames JAR. Start it with --packages {graphframes_coordinates()}")
    try:
        from graphframes import GraphFrame
    except ImportError:
        raise GraphsummError("GraphFrames needs its Python package: pip install graphframes-py") from None
    vertices = nodes.groupBy(F.col("supernode").alias("id")).agg(
        F.count("label").alias("size"), F.sort_array(F.collect_list("label")).alias("members")
    )
    return GraphFrame(vertices, superedges)
