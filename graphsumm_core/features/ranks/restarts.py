"""Where walks start again."""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.features.ranks.steps import Refill


class Restart(NamedTuple):
    """Each walk is a column. Its nodes have chances that sum to 1, and none at all stands for every node."""

    size: int
    """The number of nodes in the graph."""
    nodes: Array = np.empty(0, np.int64)
    """Sorted."""
    columns: Array = np.empty(0, np.int64)
    chances: Array = np.empty(0)
    at_dead_ends: bool = False
    """Whether a walk also starts there from a node without out-edges. If not, it goes anywhere."""

    @property
    def width(self) -> int:
        return int(self.columns.max(initial=0)) + 1

    def ranks_of(self, first: int, stop: int) -> Array:
        """The chances of a range of nodes, as a matrix."""
        if len(self.nodes) == 0:
            return np.full((stop - first, 1), 1 / max(self.size, 1))
        own, ranks = slice(*np.searchsorted(self.nodes, [first, stop])), np.zeros((stop - first, self.width))
        ranks[self.nodes[own] - first, self.columns[own]] = self.chances[own]
        return ranks

    def refill(self, total: Array, stranded: Array, damping: float) -> Refill:
        """From each column's sum of ranks, and from its sum over the dead ends."""
        restarting, passed_on = (1 - damping) * total, damping * stranded
        if len(self.nodes) == 0:
            to_chosen, to_all = np.zeros(1), restarting + passed_on
        elif self.at_dead_ends:
            to_chosen, to_all = restarting + passed_on, np.zeros(self.width)
        else:
            to_chosen, to_all = restarting, passed_on
        return Refill(self.nodes, self.columns, self.chances * to_chosen[self.columns], to_all / max(self.size, 1))


def restart_at(size: int, ids: Array, weights: Array, dangling: str) -> Restart:
    """One walk."""
    nodes, which = np.unique(ids.astype(np.int64), return_inverse=True)
    chances = np.bincount(which, weights) / (weights.sum() or 1)
    return Restart(size, nodes, np.zeros(len(nodes), np.int64), chances, dangling == "personalized")


def restart_at_each(size: int, seeds: Array, dangling: str) -> Restart:
    """A walk for each of the sorted seeds."""
    return Restart(size, seeds.astype(np.int64), np.arange(len(seeds)), np.ones(len(seeds)), dangling == "personalized")
