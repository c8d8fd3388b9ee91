"""A stored summary."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from graphsumm_core.algorithms.encoding import Entries, neighbors_in_summary
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.results.contents import entries_in
from graphsumm_core.results.lookup import Lookup
from graphsumm_core.results.supergraph import Supergraph
from graphsumm_core.results.with_edges import EdgeResult


class Summary(Supergraph, EdgeResult):
    """Supernodes, superedges and corrections. Queries read these, and never expand the whole graph."""

    @cached_property
    def _forwards(self) -> tuple[Lookup, Lookup]:
        return self._lookups((lambda entries: entries) if self.directed else Entries.both_ways)

    @cached_property
    def _backwards(self) -> tuple[Lookup, Lookup]:
        return self._lookups(Entries.reversed)

    def _lookups(self, turned: Callable[[Entries], Entries]) -> tuple[Lookup, Lookup]:
        superedges, corrections = (turned(entries_in(t)) for t in (self._superedges, self._stored.table("corrections")))
        return Lookup(superedges.src, superedges.dst), Lookup(*corrections)

    def _neighbor_ids(self, node: int, backwards: bool = False) -> Array:
        superedges, corrections = self._backwards if backwards else self._forwards
        (supernodes,), (others, signs) = superedges[self._supernode[node]], corrections[node]
        return np.sort(neighbors_in_summary(node, self._members, supernodes, others[signs > 0], others[signs < 0]))
