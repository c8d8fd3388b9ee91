"""Sums over the edges between chosen sets, of nodes or of supernodes."""

from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, joined
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import WeightedEdges


class Selection(NamedTuple):
    sources: Array | None
    """None stands for all."""
    targets: Array | None
    either_way: bool

    def holds(self, src: Array, dst: Array) -> Array:
        return self._leads(src, dst) | self._leads(dst, src) if self.either_way else self._leads(src, dst)

    def _leads(self, src: Array, dst: Array) -> Array:
        return np.logical_and.reduce(
            [np.isin(end, ids) for end, ids in zip((src, dst), self[:2], strict=True) if ids is not None]
        )


def selected_sums(edges: Parts[WeightedEdges], selections: list[Selection], dtype: type) -> list[Any]:
    return list(map(sum, zip(*edges.collect(_sums, selections, dtype), strict=True)))


def _sums(edges: WeightedEdges, selections: list[Selection], dtype: type) -> list[Any]:
    mentioned = joined((ids for selection in selections for ids in selection[:2] if ids is not None), np.int64)
    src, dst, weight = edges.take(np.isin(edges.src, mentioned) | np.isin(edges.dst, mentioned))
    return [weight[selection.holds(src, dst)].sum(dtype=dtype).item() for selection in selections]
