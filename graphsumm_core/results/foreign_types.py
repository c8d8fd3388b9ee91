"""The types of other libraries that results give. Importing those libraries waits until a method needs one."""

from typing import TYPE_CHECKING, Any, TypeAlias

ArrowOrSparkTable: TypeAlias = Any
"""A Spark DataFrame if the result came from one, and else a `pyarrow.Table`. Only the running program knows which."""
GraphFrame: TypeAlias = Any
SparkDataFrame: TypeAlias = Any

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame
    from scipy.sparse import csr_array

    NetworkxGraph: TypeAlias = Graph[Any]
    PandasDataFrame: TypeAlias = DataFrame
    ScipyCsrArray: TypeAlias = csr_array
else:
    NetworkxGraph = PandasDataFrame = ScipyCsrArray = Any
