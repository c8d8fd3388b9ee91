"""What some kinds of result can do. Other code asks `isinstance(result, WithEdges)`, and never for a kind's name.

A kind that inherits an ability, and fills in its abstract methods, gets everything that is listed with the ability.
More are in `group_abilities.py`, `counted_groups.py` and `ranked_lists.py`.
"""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import pyarrow as pa

from graphsumm_core.algorithms.analytics import reach
from graphsumm_core.algorithms.analytics.bundles import link_counts
from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.algorithms.encoding import Summarized, decode, edges_from
from graphsumm_core.algorithms.ranking.products import Product
from graphsumm_core.algorithms.weight_chunks import attach_weights, weight_table
from graphsumm_core.compiled.arrays import Array, unpack
from graphsumm_core.errors import InputError
from graphsumm_core.graph.build import partition_count
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.sorting import ASCENDING
from graphsumm_core.graph.table import ENDS, Table
from graphsumm_core.graph.weights import WEIGHT_TYPES, Weights
from graphsumm_core.paths import redacted
from graphsumm_core.results.directory import Directory
from graphsumm_core.results.listing import Listing
from graphsumm_core.results.oddities import Oddities
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.results.verification import Verdict, verify_edges
from graphsumm_core.results.weight_checks import verify_weights
from graphsumm_core.results.weight_index import WeightIndex

WEIGHT_TABLE = "weights"


class WithEdges(StoredResult):
    """It gives the edges back, with any weights.

    That brings `reconstruct`, `verify`, `diff`, the questions about neighbours, weights, components and distances, and
    being the input of any job.
    """

    @abstractmethod
    def edge_parts(self) -> Parts[Edges]:
        """Every edge once, by id."""

    @abstractmethod
    def edges_from(self, is_asked: Array, backwards: bool = False) -> Parts[Edges]:
        """(node, neighbour) for the nodes that are asked. `backwards` gives (node, predecessor)."""

    @abstractmethod
    def regions(self, both_ways: bool, order: Array | None = None) -> Parts[reach.Region]:
        """For components if `both_ways`, and for distances. Each is a stretch of the ids, or of `order`."""

    @abstractmethod
    def neighbor_ids(self, node: int, backwards: bool = False) -> Array:
        """A node's neighbours, sorted, from what is loaded in this process. Only a directed graph goes backwards."""

    def listings(self) -> dict[str, Callable[[], Listing]]:
        return super().listings() | {"edges": self.exact_edge_listing}

    def exact_edge_listing(self) -> Listing:
        if self.epsilon:
            raise InputError(
                f"{redacted(self.path)} is approximate, so it lacks some edges and invents others. Take the edges from "
                "a lossless result. reconstruct writes the approximate ones."
            )
        return self.edge_listing()

    def edge_listing(self) -> Listing:
        """Every edge once, with any weight. An undirected one goes from its smaller end."""
        types = {"src": pa.int32(), "dst": pa.int32()}
        if self.weight_kind:
            types["weight"] = pa.from_numpy_dtype(WEIGHT_TYPES[self.weight_kind])
        edges: Parts[Any] = self.weights().edges if self.weight_kind else self.edge_parts()
        rows = Table(edges.map(_edge_rows, self.directed), pa.schema(types))
        undirected_edges = None if self.directed else self.edges - self.metrics["self_loops"]
        return Listing(rows, ENDS, [("src", ASCENDING), ("dst", ASCENDING)], undirected_edges=undirected_edges)

    @classmethod
    def tables_of(cls, draft: Draft) -> dict[str, Table]:
        tables = super().tables_of(draft)
        if draft.weights:
            tables[WEIGHT_TABLE] = weight_table(draft.weights)
        return tables

    @classmethod
    def possible_tables(cls) -> tuple[str, ...]:
        return (*cls.TABLES, WEIGHT_TABLE)

    @property
    def tables(self) -> tuple[str, ...]:
        return self.possible_tables() if self.weight_kind else self.TABLES

    @property
    def knows_its_edges(self) -> bool:
        return not self.epsilon

    def weights(self) -> Weights:
        if not self.weight_kind:
            raise self.no_weights()
        chunks, dtype = self.parts(WEIGHT_TABLE), WEIGHT_TYPES[self.weight_kind]
        edges = attach_weights(self.edge_parts(), chunks, self.directed, dtype, self.partitions)
        return Weights(edges, self.weight_kind, self.metrics["total_weight"], **self.metrics["weights"])

    @cached_property
    def loaded_weights(self) -> WeightIndex:
        if not self.weight_kind:
            raise self.no_weights()
        return WeightIndex(self.table(WEIGHT_TABLE), WEIGHT_TYPES[self.weight_kind])

    def verify(self, graph: Graph, context: Context) -> Verdict:
        result = self.in_partitions(max(graph.partitions, partition_count(self.edges, self.engine.cores)))
        if not self.weight_kind:
            return verify_edges(result.edge_parts(), self.labels, self.epsilon, graph, context)
        found = context.hold(result.weights().edges)
        verdict = verify_edges(found.map(lambda part: part.ends), self.labels, 0, graph, context)
        return verify_weights(found, self.labels, graph) if verdict else verdict


def _edge_rows(edges: Edges | WeightedEdges, directed: bool) -> pa.Table:
    src, dst = unpack(Edges(edges.src, edges.dst).keys(directed))
    return pa.table(edges._asdict() | {"src": src, "dst": dst})


def with_edges(result: StoredResult) -> WithEdges:
    """The result, or an error for the user if it does not hold the edges."""
    if not isinstance(result, WithEdges):
        raise InputError(f"{redacted(result.path)} is a result of kind {result.kind}, which does not hold the edges.")
    return result


class WithEntries(WithEdges):
    """It gives its edges as a flat summary, from which the other ways to read them follow."""

    @abstractmethod
    def as_summary(self) -> Summarized:
        """The graph as supernodes, superedges and corrections, in the partitions."""

    def edge_parts(self) -> Parts[Edges]:
        return decode(self.as_summary())

    def edges_from(self, is_asked: Array, backwards: bool = False) -> Parts[Edges]:
        return edges_from(self.as_summary(), is_asked, backwards)

    def regions(self, both_ways: bool, order: Array | None = None) -> Parts[reach.Region]:
        return reach.regions(self.as_summary(), both_ways, order)

    def link_counts(self) -> Array:
        return link_counts(self.as_summary())


class WithProduct(WithEdges):
    """It multiplies a vector by its adjacency matrix without listing the edges. PageRank uses that."""

    @property
    def stored_entries(self) -> int:
        """The size of what a product reads, which decides the number of partitions."""
        return self.edges

    @abstractmethod
    def product(self, context: Context) -> Product: ...

    def product_positions(self) -> Array | None:
        """By node, its index in the vectors of the product. None means that it is the node's id."""
        return None


class WithScores(StoredResult):
    """It gives each node a score. That brings the largest movers in `diff`."""

    @abstractmethod
    def scores(self) -> Array:
        """By node."""


class WithOddities(StoredResult):
    """It lists what is odd in the graph. A report shows that straight after its map."""

    @abstractmethod
    def oddities(self, directory: Directory, top: int) -> Oddities: ...
