"""What the results that give the edges back have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from importlib.util import find_spec
from typing import Any, cast

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.analytics import reach
from graphsumm_core.algorithms.analytics.walk import Region
from graphsumm_core.compiled.arrays import Array, unpack
from graphsumm_core.errors import GraphsummError
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.vectors import fetch_whole
from graphsumm_core.graph.weights import WEIGHT_TYPES
from graphsumm_core.results.base import Result
from graphsumm_core.results.batches import degree_sum
from graphsumm_core.results.contents import edge_parts, no_weights
from graphsumm_core.results.opened import OpenResult
from graphsumm_core.results.weight_index import WeightIndex
from graphsumm_core.storage.manifest import WEIGHT_TABLE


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

    def weight(self, source: Label, target: Label) -> int | float:
        """The edge's weight, or 0 if there is no such edge."""
        return self._weight_between(self._id(source), self._id(target))

    def strength(self, node: Label) -> int | float:
        """The sum of the weights of its edges; of its out-edges if the graph is directed."""
        id_ = self._id(node)
        weights, near = self._weights.row(id_), np.empty(0) if self.directed else self._neighbor_ids(id_)
        values = weights.tolist() + [self._weight_between(other, id_) for other in near[near < id_].tolist()]
        return sum(values) if weights.dtype == np.int64 else math.fsum(values)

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
        """The adjacency matrix as a CSR array of weights or ones, with rows and columns in the order of `labels`."""
        from scipy.sparse import csr_array

        src, dst, *weights = self._all_edges() if self.directed else self._all_edges().both_ways()
        return csr_array((weights[0] if weights else np.ones(len(src)), (src, dst)), shape=(self.nodes, self.nodes))

    def to_pandas(self) -> Any:
        """Every edge once, by label, as `src`, `dst` and any `weight`."""
        if not find_spec("pandas"):
            raise GraphsummError("to_pandas needs pandas: pip install pandas.")
        return self._labelled_edges().to_pandas()

    def to_full_networkx(self) -> Any:
        """The whole graph, by label."""
        import networkx

        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        graph.add_nodes_from(self.labels.to_pylist())
        add = graph.add_weighted_edges_from if self.weighted else graph.add_edges_from
        add(zip(*self._labelled_edges().to_pydict().values(), strict=True))
        return graph

    def _all_edges(self) -> Edges | WeightedEdges:
        directed = self.directed
        with self._opened() as result:
            if self.weighted:
                return WeightedEdges(*fetch_whole(result.weights().edges, 16 * self.edges, tuple))
            edges = edge_parts(self._stored, result.engine, result.partitions)
            (keys,) = fetch_whole(edges, 8 * self.edges, lambda part: (part.keys(directed),))
            return Edges(*unpack(np.sort(keys)))

    def _labelled_edges(self) -> pa.Table:
        src, dst, *weights = edges = self._all_edges()
        return pa.table([self.labels.take(src), self.labels.take(dst), *weights], list(edges._fields))

    @cached_property
    def _weights(self) -> WeightIndex:
        if not self._stored.weight_kind:
            raise no_weights(self._stored)
        return WeightIndex(self._stored.table(WEIGHT_TABLE), WEIGHT_TYPES[self._stored.weight_kind])

    def _weight_between(self, source: int, target: int) -> int | float:
        """An undirected edge is stored under its smaller end."""
        source, target = (source, target) if self.directed else sorted((source, target))
        weights, near = self._weights.row(source), self._neighbor_ids(source)
        found = weights[near[len(near) - len(weights) :] == target]
        return cast(int | float, (found[0] if len(found) else found.dtype.type(0)).item())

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
