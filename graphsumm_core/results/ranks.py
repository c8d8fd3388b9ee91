"""Stored PageRank."""

import sys
from functools import cached_property

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.labels import Label
from graphsumm_core.results.base import Result
from graphsumm_core.settings import check_integer

SHORT_LIST = 1000


class Ranks(Result):
    """Each node's PageRank. The ranks sum to 1."""

    @cached_property
    def _rank(self) -> Array:
        return self._node_column("pagerank")

    @cached_property
    def _short_list(self) -> pa.Table:
        with self._opened() as result:
            lists = self._stored.parts(result.engine, "nodes").map(_highest, SHORT_LIST)
            return lists.reduce(lambda a, b: _highest(pa.concat_tables([a, b], promote_options="default"), SHORT_LIST))

    def centrality(self, node: Label) -> float:
        """The node's PageRank."""
        return float(self._rank[self._id(node)])

    def top(self, count: int = 10) -> list[tuple[Label, float]]:
        """The highest ranks, with their labels. A short list is chosen in the partitions."""
        if count is not None:  # None gives all
            check_integer("The count of top", count, 0, sys.maxsize)
        is_short = count in range(SHORT_LIST + 1) and "_nodes" not in vars(self)
        best = self._short_list[:count] if is_short else _highest(self._nodes, count)
        return list(zip(best["label"].to_pylist(), best["pagerank"].to_pylist(), strict=True))


def _highest(nodes: pa.Table, count: int) -> pa.Table:
    return nodes.take(np.lexsort((nodes["id"].to_numpy(), -nodes["pagerank"].to_numpy()))[:count])
