"""Greedy, Algorithm 1: always merge the pair with the highest s(u, v). With error budgets in the cost, ApxGreedy.

The paper is Navlakha et al., SIGMOD 2008. A heap holds one offer for each supernode: its best partner and their score.
An offer is not removed when a merge makes it stale. Instead, `changed_at` has the number of merges at each supernode's
last change, and an older offer is dropped or made afresh when it comes to the top.
"""

import heapq
from typing import Any

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.features.summary.papers.best_partner import TwoHops, best_partner, prepare_two_hops
from graphsumm_core.features.summary.papers.ledger import merge_and_book
from graphsumm_core.methods.merging.costs.model import Model
from graphsumm_core.methods.merging.workspace import NONE, Workspace, compact

THRESHOLDS = np.linspace(0.475, 0, 20).tolist()
"""The heap holds only pairs above the current threshold (section 3.1), which also cuts each search short."""

Offer = tuple[float, int, int, int]
"""Minus the score, a supernode, its best partner, and after how many merges that was found."""


class Greedy:
    def __init__(self, workspace: Workspace, model: Model, stream: Array) -> None:
        self.workspace, self._model, self._hops, self._passes = workspace, model, prepare_two_hops(workspace, stream), 0

    @property
    def share(self) -> float:
        return self._passes / len(THRESHOLDS)

    def step(self) -> Any:
        """One threshold. Returns its merges in order, as (u, v, s)."""
        compact(self.workspace)
        self._passes += 1
        return _greedy(self.workspace, self._model, self._hops, THRESHOLDS[self._passes - 1])


@kernel
def _greedy(workspace: Workspace, model: Model, hops: TwoHops, threshold: float) -> list[tuple[int, int, float]]:
    """A merge changes the scores of the new supernode and its neighbours, so each of those makes a new offer."""
    heap, merges = [(0.0, 0, 0, 0) for _ in range(0)], [(0, 0, 0.0) for _ in range(0)]  # empty, and typed
    changed_at = np.zeros(workspace.own, np.int64)
    _offer(workspace, model, hops, np.flatnonzero(workspace.size[: workspace.own]), threshold, 0, heap)
    while heap:
        minus_score, u, v, offered_at = heapq.heappop(heap)
        if offered_at < changed_at[u]:
            continue
        if offered_at < changed_at[v]:  # u's other pairs score no higher than this did, so now is soon enough
            _offer(workspace, model, hops, np.array([u]), threshold, len(merges), heap)
            continue
        merges.append((min(u, v), max(u, v), -minus_score))
        merged, near = merge_and_book(workspace, model, hops.ledger, u, v), workspace.first
        affected = np.unique(np.append(near.keys[: near.used[0]].astype(np.int64) >> workspace.shift, merged))
        affected = affected[affected < workspace.own]
        changed_at[affected] = changed_at[u] = changed_at[v] = len(merges)
        _offer(workspace, model, hops, affected, threshold, len(merges), heap)
    return merges


@kernel
def _offer(
    workspace: Workspace, model: Model, hops: TwoHops, supernodes: Array, floor: float, now: int, heap: list[Offer]
) -> None:
    for u in supernodes:
        v, score = best_partner(workspace, model, hops, u, floor)
        if v != NONE:
            heapq.heappush(heap, (-score, u, v, now))
