"""The ability of results that store the number of edges between each two groups, and not the edges."""

from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.analytics.bundles import Bundles, bundles_of_counts
from graphsumm_core.algorithms.superedge_counts import SUPEREDGES, Superedges
from graphsumm_core.compiled.arrays import Array, pair_of
from graphsumm_core.graph.counts import Counts
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, Rows, WeightedEdges
from graphsumm_core.graph.weights import Weights
from graphsumm_core.results.group_abilities import WithSupergraph
from graphsumm_core.results.group_listings import links_listing
from graphsumm_core.results.group_views import links_view
from graphsumm_core.results.listing import Listing
from graphsumm_core.results.sql import Sql
from graphsumm_core.results.verification import Verdict, described, difference, edge_counts
from graphsumm_core.results.weight_checks import unequal, weights_by_key

FLOAT_SUM_TOLERANCE = 1e-13
"""As a share of all weights. Sums of floats depend a little on the partitions."""


class WithCountedEdges(WithSupergraph):
    """Its `superedges` have the column `edges`, and with weights also `weight`. Self-loops are left out."""

    TABLES = ("nodes", "superedges")
    ROW_COUNTS: ClassVar[Mapping[str, str]] = {"superedges": "superedges"}

    def _counts(self) -> Parts[Counts]:
        return self.parts("superedges").map(_counts_in, self.directed)

    def bundles(self) -> Parts[Bundles]:
        return self._counts().map(bundles_of_counts, self.sizes, self.directed)

    def listings(self) -> dict[str, Callable[[], Listing]]:
        return super().listings() | {"links": self._links_listing}

    def _links_listing(self) -> Listing:
        schema = SUPEREDGES
        if self.weight_kind:
            schema = schema.append(pa.field("weight", pa.from_numpy_dtype(self.weights().sum_type)))
        return links_listing(self.stored_table("superedges", schema), self.group_facts())

    def views(self, sql: Sql) -> dict[str, str]:
        figures = ["s.edges", "s.weight"] if self.weight_kind else ["s.edges"]
        return super().views(sql) | {"links": links_view(sql, self.GROUP, figures)}

    def weights(self) -> Weights:
        if not self.weight_kind:
            raise self.no_weights()
        superedges = self.parts("superedges").map(_weighted_superedges_in)
        return Weights(superedges, self.weight_kind, self.metrics["total_weight"], **self.metrics["weights"])

    def verify_counts(self, graph: Graph, supernode: Array) -> Verdict:
        """`supernode` is by the graph's ids."""
        expected = graph.rows.map(Rows.edges, graph.shift).map(edge_counts, supernode, graph.directed)
        found = described(difference(expected, self._counts(), graph.partitions))
        if found.examples:
            examples = [
                f"{_pair_in_words(key, self.GROUPS)}: the input has {count:+,}" for key, count in found.examples
            ]
            message = f"The counts lack {found.missing:,} edge(s) and have {found.extra:,} too many."
            return Verdict(False, message, examples)
        if graph.weights:
            return self._verify_sums(graph.weights, supernode, graph.partitions)
        return Verdict(True, f"The counts of all {self.metrics['superedges']:,} superedges match the input.")

    def _verify_sums(self, weights: Weights, supernode: Array, partitions: int) -> Verdict:
        found = self.weights().edges.map(weights_by_key, None, self.directed)
        slack = FLOAT_SUM_TOLERANCE * weights.magnitude if weights.sum_type is np.float64 else 0
        wrong, examples = unequal(weights.by_pair(supernode, self.directed), found, slack, partitions)
        if not wrong:
            count = self.metrics["superedges"]
            return Verdict(True, f"The counts and weights of all {count:,} superedges match the input.")
        shown = [
            f"{_pair_in_words(key, self.GROUPS)}: {ours} in the result, {theirs} in the input"
            for key, theirs, ours in examples
        ]
        return Verdict(False, f"{wrong:,} superedge(s) have another weight.", shown)


def superedges_in(table: pa.Table) -> Superedges:
    return Superedges(*(np.array(table[name]) for name in Superedges._fields))


def _weighted_superedges_in(table: pa.Table) -> WeightedEdges:
    return WeightedEdges(*(np.array(table[name]) for name in WeightedEdges._fields))


def _counts_in(table: pa.Table, directed: bool) -> Counts:
    src, dst, edges = superedges_in(table)
    return Edges(src, dst).keys(directed), edges


def _pair_in_words(key: int, groups: str) -> str:
    first, second = pair_of(key)
    return f"{groups} {first} and {second}"
