"""The methods of the results that give the edges back."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.util import find_spec
from typing import Any, cast

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import unpack
from graphsumm_core.engines.spark.session import running_session
from graphsumm_core.errors import GraphsummError, InputError
from graphsumm_core.formats.rules.direction import UNDIRECTED_MARK
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.vectors import fetch_whole
from graphsumm_core.options.commands import AttributeOptions
from graphsumm_core.questions import links, weights, whole_graph
from graphsumm_core.result_objects.foreign_types import (
    ArrowOrSparkTable,
    GraphFrame,
    NetworkxGraph,
    PandasDataFrame,
    ScipyCsrArray,
    SparkDataFrame,
)
from graphsumm_core.result_objects.result import Result
from graphsumm_core.results.abilities import WithEdges

BYTES_PER_EDGE = 8
BYTES_PER_WEIGHTED_EDGE = 16


class EdgeResult(Result):
    """A result that holds the graph's edges. Every node is given and returned by its label."""

    _stored: WithEdges

    def neighbors(self, node: Label) -> list[Label]:
        """The neighbours of `node`, in label order. In a directed graph, these are the nodes that it links to."""
        return cast(list[Label], self._ask(links.NEIGHBORS, node))

    def predecessors(self, node: Label) -> list[Label]:
        """The nodes that link to `node`, in label order. In an undirected graph, these are its neighbours."""
        return cast(list[Label], self._ask(links.PREDECESSORS, node))

    def degree(self, node: Label) -> int:
        """The number of neighbours of `node`. In a directed graph, this is its out-degree."""
        return cast(int, self._ask(links.DEGREE, node))

    def in_degree(self, node: Label) -> int:
        """The number of nodes that link to `node`."""
        return cast(int, self._ask(links.IN_DEGREE, node))

    def edge(self, source: Label, target: Label) -> bool:
        """Whether `source` links to `target`."""
        return cast(bool, self._ask(links.EDGE, source, target))

    def weight(self, source: Label, target: Label) -> int | float:
        """The weight of the edge from `source` to `target`, or 0 if there is no such edge."""
        return cast(int | float, self._ask(weights.WEIGHT, source, target))

    def strength(self, node: Label) -> int | float:
        """The sum of the weights of the edges of `node`. In a directed graph, only its out-edges count."""
        return cast(int | float, self._ask(weights.STRENGTH, node))

    def centrality(self, node: Label) -> float:
        """The degree of `node`, as a share of the sum of all degrees."""
        return cast(float, self._ask(links.CENTRALITY, node))

    def components(self) -> ArrowOrSparkTable:
        """A table of each `node` and its connected `component`, numbered from the largest. Direction is ignored."""
        return self._ask(whole_graph.COMPONENTS)

    def distances(self, source: Label | Iterable[Label], *, within: int | None = None) -> ArrowOrSparkTable:
        """A table of each `node` that can be reached, and its `distance` in hops.

        Args:
            source: Where the paths start: one label, or a list of them. The nearest start counts.
            within: Leave out the nodes that are more than this many hops away.
        """
        is_list = isinstance(source, Iterable) and not isinstance(source, str | bytes)
        return self._ask(
            whole_graph.DISTANCES, *(cast(Iterable[Label], source) if is_list else [source]), within=within
        )

    def to_dataframe(self) -> SparkDataFrame:
        """Every edge once, by label, as a Spark DataFrame of `src`, `dst` and any `weight`.

        The edges are decoded in the partitions. It needs a result that was opened on Spark, or a running session.
        """
        with self._with_directory(AttributeOptions(), self._session()) as (result, directory):
            return self._delivered(cast(WithEdges, result).edge_listing(), directory, result.engine, as_frame=True)

    def to_full_graphframe(self) -> GraphFrame:
        """The whole graph as a GraphFrame, whose vertices' `id` is the label. An undirected edge is there once."""
        session = self._session()
        from graphsumm_core.engines.spark.graphframes import graphframe_class

        graphframe = graphframe_class(session)
        with self._stored.at_work(self._engine_on(session)) as result:
            return graphframe(result.frame("nodes").selectExpr("label as id"), self.to_dataframe())

    def _session(self) -> Any:
        engine = self._stored.engine
        session = getattr(engine, "session", None) if engine.is_running else None
        if session := session or running_session():
            return session
        raise InputError("A DataFrame or a GraphFrame needs Spark: load the result with `engine='spark'`.")

    def to_scipy(self) -> ScipyCsrArray:
        """The adjacency matrix as a CSR array of weights or ones, with rows and columns in the order of `labels`."""
        from scipy.sparse import csr_array

        edges = self._all_edges() if self.directed else self._all_edges().both_ways()
        values = edges.weight if isinstance(edges, WeightedEdges) else np.ones(len(edges.src))
        return csr_array((values, (edges.src, edges.dst)), shape=(self.nodes, self.nodes))

    def to_pandas(self) -> PandasDataFrame:
        """Every edge once, by label, as the columns `src`, `dst` and any `weight`."""
        if not find_spec("pandas"):
            raise GraphsummError("to_pandas needs pandas: pip install pandas.")
        edges = self._labelled_edges().to_pandas()
        edges.attrs = {} if self.directed else {"src": UNDIRECTED_MARK}
        return edges

    def to_full_networkx(self) -> NetworkxGraph:
        """The whole graph as a networkx `Graph` or `DiGraph`, by label, with any `weight`."""
        import networkx

        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        graph.add_nodes_from(self.labels.to_pylist())
        add = graph.add_weighted_edges_from if self.weighted else graph.add_edges_from
        add(zip(*self._labelled_edges().to_pydict().values(), strict=True))
        return graph

    def _all_edges(self) -> Edges | WeightedEdges:
        directed = self.directed
        with self._stored.at_work() as result:
            if self.weighted:
                return WeightedEdges(*fetch_whole(result.weights().edges, BYTES_PER_WEIGHTED_EDGE * self.edges, tuple))
            (keys,) = fetch_whole(result.edge_parts(), BYTES_PER_EDGE * self.edges, lambda part: (part.keys(directed),))
            return Edges(*unpack(np.sort(keys)))

    def _labelled_edges(self) -> pa.Table:
        edges = self._all_edges()
        return pa.table(edges._asdict() | {"src": self.labels.take(edges.src), "dst": self.labels.take(edges.dst)})
