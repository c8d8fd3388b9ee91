"""What some kinds of result can do. Other code asks `isinstance(result, WithEdges)`, and never for a kind's name.

A kind that inherits an ability, and fills in its abstract methods, gets everything that is listed with the ability.
"""

from abc import abstractmethod
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.analytics.bundles import Bundles, supernode_sizes
from graphsumm_core.algorithms.draft import Draft, SupernodeKeys
from graphsumm_core.algorithms.encoding import Summarized, decode
from graphsumm_core.algorithms.merging.grouping import Members, members_of
from graphsumm_core.algorithms.ranking.products import Product
from graphsumm_core.algorithms.weight_chunks import attach_weights, weight_table
from graphsumm_core.compiled.arrays import Array, inverse, unpack
from graphsumm_core.errors import InputError
from graphsumm_core.graph.build import partition_count
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.sorting import ASCENDING
from graphsumm_core.graph.table import Table, column, with_column
from graphsumm_core.graph.vectors import gather
from graphsumm_core.graph.weights import WEIGHT_TYPES, Weights
from graphsumm_core.paths import redacted
from graphsumm_core.results.listing import Listing
from graphsumm_core.results.stored_result import BarChart, ExportedColumn, StoredResult
from graphsumm_core.results.verification import Verdict, verify_edges
from graphsumm_core.results.weight_checks import verify_weights
from graphsumm_core.results.weight_index import WeightIndex

WEIGHT_TABLE = "weights"
_SIZE_CLASSES = [1, 2, *(10**digits for digits in range(1, 11))]


class WithEdges(StoredResult):
    """It gives the edges back, with any weights.

    That brings `reconstruct`, `verify`, `diff`, the questions about neighbours, weights, components and distances, and
    being the input of any job.
    """

    @abstractmethod
    def as_summary(self) -> Summarized:
        """The graph as supernodes, superedges and corrections, in the partitions."""

    @abstractmethod
    def neighbor_ids(self, node: int, backwards: bool = False) -> Array:
        """A node's neighbours, sorted, from what is loaded in this process. Only a directed graph goes backwards."""

    def edge_parts(self) -> Parts[Edges]:
        """Every edge once, by id."""
        return decode(self.as_summary())

    def edge_listing(self) -> Listing:
        """Every edge once, with any weight. An undirected one goes from its smaller end."""
        types = {"src": pa.int32(), "dst": pa.int32()}
        if self.weight_kind:
            types["weight"] = pa.from_numpy_dtype(WEIGHT_TYPES[self.weight_kind])
        edges: Parts[Any] = self.weights().edges if self.weight_kind else self.edge_parts()
        rows = Table(edges.map(_edge_rows, self.directed), pa.schema(types))
        return Listing(rows, ("src", "dst"), [("src", ASCENDING), ("dst", ASCENDING)])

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


class WithGrouping(StoredResult):
    """It puts each node in one group, which the code calls a supernode. That brings `export` by group."""

    GROUP: ClassVar[str] = "supernode"
    GROUPS: ClassVar[str] = "supernodes"
    """What users call one group and several, in columns, metrics and messages."""

    @property
    @abstractmethod
    def supernode(self) -> Array:
        """By node. A subclass caches it."""

    @cached_property
    def sizes(self) -> Array:
        """By supernode, its number of members."""
        return supernode_sizes(self.supernode)

    def exported_column(self) -> ExportedColumn:
        """The members of the largest supernode come first."""
        rank_by_size = inverse(np.argsort(-self.sizes, kind="stable"))
        return ExportedColumn(self.GROUP, self.supernode, inverse(members_of(rank_by_size[self.supernode]).nodes))

    def chart_of_sizes(self) -> BarChart:
        """The nodes in groups of one, of 2 to 9, of 10 to 99, and so on."""
        digits = np.searchsorted(_SIZE_CLASSES, self.sizes, "right") - 1
        names = ["1", *(f"{low:,} to {high - 1:,}" for low, high in pairwise(_SIZE_CLASSES[1:]))]
        nodes = dict(zip(names, np.bincount(digits, self.sizes).tolist(), strict=False))
        return BarChart(f"Nodes by the size of their {self.GROUP}", nodes)


class WithGroups(WithGrouping):
    """It knows the edges between its supernodes. That brings `describe` and the report's picture.

    If it does not also give the edges back, its `weights` are those of the superedges.
    """

    @abstractmethod
    def bundles(self) -> Parts[Bundles]:
        """How many edges there are between each two supernodes."""


class WithGroupColumn(WithGrouping):
    """Its table `nodes` has each node's group, in the column that GROUP names. That brings the question `members`."""

    @cached_property
    def supernode(self) -> Array:
        return self.node_vector(self.GROUP)

    @cached_property
    def loaded_members(self) -> Members:
        return members_of(self.loaded_column(self.GROUP))


class WithSupergraph(WithGroupColumn, WithGroups):
    """It also stores a `superedges` table. That brings the export to networkx, GraphML and GraphFrames."""


class WithKeys(WithGroupColumn):
    """Its groups keep their keys from night to night. That brings the changes of groups in `diff`."""

    @classmethod
    def key_column(cls) -> str:
        return f"{cls.GROUP}_key"

    @classmethod
    def tables_of(cls, draft: Draft) -> dict[str, Table]:
        tables = super().tables_of(draft)
        keys = draft.keys.by_supernode if draft.keys else None
        tables["nodes"] = tables["nodes"].map(_with_keys, cls.GROUP, cls.key_column(), keys)
        return tables

    def keys(self) -> SupernodeKeys:
        """Until it follows a previous result they are the groups' numbers, whether or not it has the column."""
        keys = np.arange(self.metrics[self.GROUPS])
        if "keys" not in self.metrics:
            return SupernodeKeys(keys, len(keys))
        gather(keys, self.parts("nodes"), _two_columns, self.GROUP, self.key_column())
        return SupernodeKeys(keys, self.metrics["keys"]["unused"])


def _with_keys(nodes: pa.Table, group_column: str, key_column: str, keys: Array | None) -> pa.Table:
    group = column(nodes, group_column)
    return with_column(nodes, key_column, group.astype(np.int64) if keys is None else keys[group])


def _two_columns(rows: pa.Table, first: str, second: str) -> tuple[Array, Array]:
    return column(rows, first), column(rows, second)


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
