"""A stored block layout."""

from functools import cached_property

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.ordering.blocks import decode_blocks
from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.results.with_edges import EdgeResult


class Blocks(EdgeResult):
    """The reordered matrix in blocks. A query decodes one row of them."""

    @property
    def block_width(self) -> int:
        return int(self.manifest["parameters"]["block_width"])

    @cached_property
    def _position(self) -> Array:
        return self._node_column("position")

    @cached_property
    def _node_at(self) -> Array:
        return inverse(self._position)

    @cached_property
    def _blocks(self) -> pa.Table:
        return self._stored.table("blocks")

    def _neighbor_ids(self, node: int, backwards: bool = False) -> Array:
        line = self._position[node]
        stripe = self._blocks.filter(np.array(self._blocks["col" if backwards else "row"]) == line // self.block_width)
        cells = decode_blocks(stripe, self.block_width)
        near, far = reversed(cells) if backwards else cells
        return np.sort(self._node_at[far[near == line]])
