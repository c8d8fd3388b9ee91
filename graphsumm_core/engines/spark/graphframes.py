"""Handing a result to GraphFrames, which is optional."""

from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from graphsumm_core.basics.errors import GraphsummError
from graphsumm_core.engines.spark.session import graphframes_coordinates, is_connect


def supergraph_frame(nodes: DataFrame, superedges: DataFrame, group_column: str) -> Any:
    vertices = nodes.groupBy(F.col(group_column).alias("id")).agg(
        F.count("label").alias("size"), F.sort_array(F.collect_list("label")).alias("members")
    )
    return graphframe_class(nodes.sparkSession)(vertices, superedges)


def graphframe_class(session: SparkSession) -> Any:
    if not _may_have_jar(session):
        raise GraphsummError(f"Spark has no GraphFrames JAR. Start it with --packages {graphframes_coordinates()}")
    try:
        from graphframes import GraphFrame
    except ImportError:
        raise GraphsummError("GraphFrames needs its Python package: pip install graphframes-py") from None
    return GraphFrame


def _may_have_jar(session: SparkSession) -> bool:
    if is_connect(session):  # only its server can tell
        return True
    from graphsumm_core.engines.spark.classic import has_class

    return has_class(session, "org.graphframes.GraphFrame")
