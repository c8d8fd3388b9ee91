"""How many edges join each two supernodes, and the bounded selections of those that the driver looks at."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, occurrences, unpack
from graphsumm_core.graph.counts import Counts, possible_edges, summed
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import WeightedEdges
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.methods.encoding import SUPEREDGE, Entries, Summarized, concatenate_entries


class Bundles(NamedTuple):
    """Pairs of supernodes with an edge, self-loops aside. An undirected pair comes once, from its smaller end."""

    src: Array
    dst: Array
    edges: Array
    pairs: Array
    """How many edges there could be."""

    @property
    def saved(self) -> Array:
        """The entries that a superedge and its negative corrections save on listing the edges."""
        return self.edges - (1 + self.pairs - self.edges)

    def counts(self) -> WeightedEdges:
        return WeightedEdges(self.src, self.dst, self.edges)

    def take(self, index: Array) -> "Bundles":
        return Bundles(*(column[index] for column in self))


class Ties:
    """The edges of a few bundles, by supernode and whatever their direction."""

    def __init__(self, *selections: Bundles) -> None:
        self.inside: Counter[int] = Counter()
        self.between: dict[int, Counter[int]] = defaultdict(Counter)
        rows = {row for some in selections for row in zip(*(column.tolist() for column in some[:3]), strict=True)}
        for a, b, edges in sorted(rows):
            if a == b:
                self.inside[a] = edges
            else:
                self.between[a][b] += edges
                self.between[b][a] += edges


def supernode_sizes(supernode: Array) -> Array:
    return occurrences(supernode, int(supernode.max(initial=-1)) + 1)


def link_counts(graph: Summarized) -> Array:
    """By node, the edges between it and other nodes, whatever their direction."""
    size = supernode_sizes(graph.supernode)
    by_supernode = fold(graph.entries.map(_links_by_superedges, size, graph.directed), len(size))
    return fold(graph.entries.map(_links_by_corrections), len(graph.supernode)) + by_supernode[graph.supernode]


def _links_by_superedges(entries: Entries, size: Array, directed: bool) -> Sparse:
    superedges = entries.take(entries.sign == SUPEREDGE)
    a, b, _ = concatenate_entries([superedges, superedges.reversed()]) if directed else superedges.both_ways()
    return a, size[b] - (a == b)


def _links_by_corrections(entries: Entries) -> Sparse:
    nodes, _, signs = entries.take((entries.sign != SUPEREDGE) & (entries.src != entries.dst)).both_ways()
    return nodes, signs.astype(np.int32)


def bundles_of_summary(graph: Summarized) -> Parts[Bundles]:
    size = supernode_sizes(graph.supernode)
    counts = summed(graph.entries.map(_counts, graph.supernode, size, graph.directed), graph.partitions)
    return counts.map(bundles_of_counts, size, graph.directed)


def bundles_of_counts(counts: Counts, size: Array, directed: bool) -> Bundles:
    src, dst = unpack(counts[0])
    return Bundles(src, dst, counts[1], possible_edges(src, dst, size, directed))


def _counts(entries: Entries, supernode: Array, size: Array, directed: bool) -> Counts:
    entries = entries.take((entries.sign == SUPEREDGE) | (entries.src != entries.dst))
    ends = entries.supernodes(supernode)
    return ends.keys(directed), np.where(entries.sign == SUPEREDGE, possible_edges(*ends, size, directed), entries.sign)


def best_bundles(bundles: Parts[Bundles], count: int, score: Callable[..., Array], *shared: Any) -> Bundles:
    """The `count` with the highest scores above 0, best first, whatever the partitions."""
    scored = bundles.map(lambda part, *shared: _best(part, score(part, *shared), count), *shared)
    return scored.reduce(partial(_best_of_both, count=count))[0]


def _best(bundles: Bundles, scores: Array, count: int) -> tuple[Bundles, Array]:
    least = np.partition(scores, -count)[-count] if len(scores) > count else 0
    index = np.flatnonzero((scores > 0) & (scores >= least))
    index = index[np.lexsort((bundles.dst[index], bundles.src[index], -scores[index]))[:count]]
    return bundles.take(index), scores[index]


def _best_of_both(a: tuple[Bundles, Array], b: tuple[Bundles, Array], count: int) -> tuple[Bundles, Array]:
    both = Bundles(*map(np.concatenate, zip(a[0], b[0], strict=True)))
    return _best(both, np.concatenate([a[1], b[1]]), count)
