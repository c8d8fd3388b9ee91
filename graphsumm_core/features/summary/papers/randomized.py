"""Randomized, Algorithm 2: a random unfinished supernode merges with its best unfinished partner, or is finished.

The paper is Navlakha et al., SIGMOD 2008. The unfinished supernodes are at the front of the array `pool`, and a
finished one is overwritten by the last of them. The work goes in steps, so that a long run can show its progress and be
stopped.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array, below
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.features.summary.papers.best_partner import TwoHops, best_partner, prepare_two_hops
from graphsumm_core.features.summary.papers.ledger import merge_and_book
from graphsumm_core.methods.merging.costs.model import Model
from graphsumm_core.methods.merging.workspace import NONE, Workspace, compact

COMPACTIONS = 32
"""At most, in a round. Each drops the merged supernodes from their neighbours' lists."""
VISITS_PER_STEP = 256


class Randomized:
    def __init__(self, workspace: Workspace, model: Model, stream: Array) -> None:
        self.workspace, self._model, self._stream = workspace, model, stream
        self._hops, self._pool = prepare_two_hops(workspace, stream), np.arange(workspace.own)
        self._left, self._merges = workspace.own, 0

    @property
    def share(self) -> float:
        return 1 - self._left / max(self.workspace.own, 1)

    def step(self) -> None:
        self._left, self._merges = _visit(
            self.workspace, self._model, self._hops, self._stream, self._pool, self._left, self._merges
        )


@kernel
def _visit(
    workspace: Workspace, model: Model, hops: TwoHops, stream: Array, pool: Array, left: int, merges: int
) -> tuple[int, int]:
    """The first `left` of the pool are unfinished. Returns both counts as they are afterwards."""
    for _ in range(min(VISITS_PER_STEP, left)):
        place = below(stream, left)
        u = pool[place]
        partner = best_partner(workspace, model, hops, u, 0.0)[0] if workspace.size[u] else NONE
        if partner == NONE:
            hops.finished[u], left = True, left - 1
            pool[place] = pool[left]
            continue
        merge_and_book(workspace, model, hops.ledger, u, partner)
        merges += 1
        if merges % (workspace.own // COMPACTIONS + 1) == 0:
            compact(workspace)
    return left, merges
