"""What the results that give the edges back have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from importlib.util import find_spec
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.analytics import reach
from graphsumm_core.algorithms.analytics.walk import Region
from graphsumm_core.compiled.arrays import Array, joined, unpack
from graphsumm_core.errors import GraphsummError
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.results.base import Result
from graphsumm_core.results.batches import degree_sum
from graphsumm_core.results.contents import edge_parts
from graphsumm_core.results.opened import OpenResult


class EdgeResult(Result, ABC):
    def neighbors(self, node: Label) -> list[Label]:
        """The node's neighbours in label order; out-neighbours if the graph is directed."""
        return list(self.labels.take(self._neighbor_ids(self._id(node))).to_pylist())

    def predecessors(self, node: Label) -> list[Label]:
        """The nodes that link to it, in label order. In an undirected graph, those are its neighbours."""
        return list(self.labels.take(self._neighbor_ids(self._id(node), backwards=self.directed)).to_pylist())

    def degree(self, node: Label) -> int:
        return len(self._neighbor_ids(self._id(node)))

    def in_degree(self, node: Label) -> int:
        return len(self._neighbor_ids(self._id(node), backwards=self.directed))

    def edge(self, source: Label, target: Label) -> bool:
        return bool(self._id(target) in self._neighbor_ids(self._id(source)))

    def centrality(self, node: Label) -> float:
        """The node's share of all degrees."""
        return self.degree(node) / max(degree_sum(self._stored), 1)

    def components(self) -> Any:
        """A table of each `node` and its connected `component`, numbered from the largest. Direction is ignored."""
        with self._opened() as result, self._regions(result, both_ways=True) as regions:
            return self._by_label(result, "component", reach.components(regions, self.nodes))

    def distances(self, source: Label) -> Any:
        """A table of each `node` that the source reaches, and its `distance` in hops."""
        with self._opened() as result, self._regions(result, both_ways=not self.directed) as regions:
            hops = reach.distances(regions, self.nodes, int(result.labels.ids_of([source])[0]))
            return self._by_label(result, "distance", hops, hops < reach.FAR)

    def to_scipy(self) -> Any:
        """The adjacency matrix as a CSR array of ones, with rows and columns in the order of `labels`."""
        from scipy.sparse import csr_array

        cells = self._all_edges() if self.directed else self._all_edges().both_ways()
        return csr_array((np.ones(len(cells.src)), tuple(cells)), shape=(self.nodes, self.nodes))

    def to_pandas(self) -> Any:
        """Every edge once, by label, as `src` and `dst`."""
        if not find_spec("pandas"):
            raise GraphsummError("to_pandas needs pandas: pip install pandas.")
        return self._labelled_edges().to_pandas()

    def to_full_networkx(self) -> Any:
        """The whole graph, by label."""
        import networkx

        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        graph.add_nodes_from(self.labels.to_pylist())
        graph.add_edges_from(zip(*self._labelled_edges().to_pydict().values(), strict=True))
        return graph

    def _all_edges(self) -> Edges:
        directed = self.directed
        with self._opened() as result:
            edges = edge_parts(self._stored, result.engine, result.partitions)
            keys = edges.fetch(8 * self.edges, lambda part: (part.keys(directed),))
            return Edges(*unpack(np.sort(joined((piece for (piece,) in keys), np.int64))))

    def _labelled_edges(self) -> pa.Table:
        return pa.table([self.labels.take(end) for end in self._all_edges()], ["src", "dst"])

    @cached_property
    def _held_regions(self) -> dict[bool, Parts[Region]]:
        return {}

    @contextmanager
    def _regions(self, result: OpenResult, both_ways: bool) -> Iterator[Parts[Region]]:
        """In this process they stay loaded for the next question. A Spark session gets its memory back."""
        if result.engine.name == "spark":
            with reach.regions(result.graph, both_ways).kept() as regions:
                yield regions
            return
        if both_ways not in self._held_regions:
            self._held_regions[both_ways] = reach.regions(result.graph, both_ways).keep()
        yield self._held_regions[both_ways]

    @abstractmethod
    def _neighbor_ids(self, node: int, backwards: bool = False) -> Array:
        """Sorted. Only a directed graph is asked backwards."""
