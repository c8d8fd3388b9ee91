"""A stored coarse graph."""

from functools import cached_property

from graphsumm_core.algorithms.coarsening.estimates import Superedges, densities, expected_degrees, expected_triangles
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.errors import InputError
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rows import Edges
from graphsumm_core.results.contents import no_weights, superedges_in, weighted_superedges_in
from graphsumm_core.results.lookup import Lookup
from graphsumm_core.results.supergraph import Supergraph


class Coarse(Supergraph):
    """k supernodes and the edge counts between them. Every answer is an estimate, and leaves self-loops out."""

    def edge(self, source: Label, target: Label) -> float:
        """The probability of the edge."""
        return self._spread(self._densities, source, target)

    def weight(self, source: Label, target: Label) -> float:
        """The expected weight, in which no edge counts as 0."""
        return self._spread(self._mean_weights, source, target)

    def strength(self, node: Label) -> float:
        """The expected sum of the weights of its edges; of its out-edges if the graph is directed."""
        return float(self._strengths[self.supernode(node)])

    def degree(self, node: Label) -> float:
        """The expected degree; the out-degree if the graph is directed."""
        return float(self._degrees[self.supernode(node)])

    def centrality(self, node: Label) -> float:
        """The node's expected share of all degrees, which is the paper's estimate of eigenvector centrality."""
        return self.degree(node) / max(float(self._degrees @ self._sizes), 1)

    def triangles(self) -> float:
        if self.directed:
            raise InputError(
                "A directed graph has no one triangle count. Coarsen it with --undirected to estimate one."
            )
        return expected_triangles(self._counts, self._sizes)

    def _spread(self, by_pair: Lookup, source: Label, target: Label) -> float:
        u, v = self._id(source), self._id(target)
        (found,) = by_pair[int(Edges(self._supernode[[u]], self._supernode[[v]]).keys(self.directed)[0])]
        return float(found.sum()) if u != v else 0.0

    def _per_pair(self, sums: Superedges) -> Lookup:
        return Lookup(Edges(*sums[:2]).keys(self.directed), densities(sums, self._sizes, self.directed))

    @cached_property
    def _sums(self) -> Superedges:
        if not self.weighted:
            raise no_weights(self._stored)
        return Superedges(*weighted_superedges_in(self._superedges))

    @cached_property
    def _strengths(self) -> Array:
        return expected_degrees(self._sums, self._sizes, self.directed)

    @cached_property
    def _mean_weights(self) -> Lookup:
        return self._per_pair(self._sums)

    @cached_property
    def _counts(self) -> Superedges:
        return superedges_in(self._superedges)

    @cached_property
    def _degrees(self) -> Array:
        return expected_degrees(self._counts, self._sizes, self.directed)

    @cached_property
    def _densities(self) -> Lookup:
        return self._per_pair(self._counts)
