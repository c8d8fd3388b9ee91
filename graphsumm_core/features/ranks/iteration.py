"""Rounds of PageRank between the shards. The ranks stay in the partitions, and the driver gets a few numbers of each.

In a round, a shard takes one plain step, whose change bounds the error. It then sweeps over its own nodes, with the
mail held fixed, and sends new mail. The next round starts from a mix of the last few outcomes (`mixing.py`). Mail is
linear in the shares, so a shard mixes the mail that it got in the same way, and a round needs only one exchange.

What restarts is in proportion to the sum of the ranks, so the ranks are scaled to 1 only when they are read.
"""

from collections import deque
from contextlib import ExitStack
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.lanes import aligned_zeros, width_of
from graphsumm_core.features.ranks.mixing import add_scaled, change_between, inner_product, mix_of
from graphsumm_core.features.ranks.restarts import Restart
from graphsumm_core.features.ranks.shards import Shard
from graphsumm_core.features.ranks.steps import CHANGE, STRANDED, TOTAL, Refill, slots_of, step, step_from_sums
from graphsumm_core.graph.rounds import Columns, Mail, Parts, Posted
from graphsumm_core.graph.vectors import fetch_whole
from graphsumm_core.methods.products.stripes import Product


class Pace(NamedTuple):
    sweeps: int
    """In each round, after its plain step."""
    mixed: int
    """How many outcomes a round may start from. Only a single walk can mix several."""


PLAIN = Pace(sweeps=0, mixed=1)


class WholeGraph(NamedTuple):
    """A summary's product, in the place of a shard. It is a lone part on the driver, and takes only plain steps."""

    product: Product
    first: int = 0

    @property
    def strength(self) -> Array:
        return self.product.out_degree


class Outcome(NamedTuple):
    """Of one shard in one round."""

    shares: Array
    change: Array = np.empty(0, np.float32)
    """What the round did to the shares, if that is needed for mixing. The start has none."""
    received: Array = np.empty(0)
    """The slots that came from the round before."""


class Report(NamedTuple):
    tally: Array
    """The change is that of the plain step, and the sums are those of the outcome."""
    overlaps: list[float]
    """The inner products of this round's change with those of the last rounds, and with itself."""


class Plan(NamedTuple):
    """What the driver tells the shards for a round."""

    weights: Array
    """Of the last outcomes, the oldest first. They sum to 1."""
    refill: Refill
    damping: float
    pace: Pace
    is_first: bool


class Iteration:
    def __init__(self, shards: Parts[Any], start: Array | Restart, restart: Restart, damping: float, pace: Pace):
        """`start` has ranks that sum to 1 in each column."""
        self._shards, self._restart, self._damping, self._pace = shards, restart, damping, pace
        self._posted, self._cleanup = deque[Posted](), ExitStack()
        self._post(shards.map(_begin, start))
        self._overlaps, self._rounds = np.zeros((0, 0)), 0

    def advance(self) -> Array:
        """Run a round. Returns, by column, the bound on the L1 error of the ranks after its plain step."""
        # The start has no change, so it cannot be mixed.
        mixed = min(max(self._rounds, 1), self._pace.mixed)
        while len(self._posted) > mixed:
            self._posted.popleft().evict()
        weights = mix_of(self._overlaps) if mixed > 1 else np.ones(1)
        tally = np.sum([weight * _tally_of(one) for weight, one in zip(weights, self._posted, strict=True)], axis=0)
        if self._rounds == 0:  # the start sums to 1, so the shards have not added it up
            tally[TOTAL] = 1
        refill = self._restart.refill(tally[TOTAL], tally[STRANDED], self._damping)
        self._plan = Plan(weights, refill, self._damping, self._pace, self._rounds == 0)
        self._inputs = self._shards.receive(self._posted[-1].mail, *(posted.states for posted in self._posted))
        self._post(self._inputs.map(_advance, self._plan))
        self._rounds += 1
        self._note_overlaps(np.sum([report.overlaps for report in self._posted[-1].reports], axis=0))
        if self._restart.size == 0:
            return np.zeros(1)
        if tally[TOTAL].min() <= 0:  # a mix has gone astray, and proves nothing
            return np.full(self._restart.width, np.inf)
        # A plain step shrinks the distance by the damping factor, so its change bounds what is left.
        return _tally_of(self._posted[-1])[CHANGE] / tally[TOTAL] * self._damping / (1 - self._damping)

    def ranks(self, columns: list[int]) -> list[Array]:
        """Those of the last plain step. Taking it again costs less than keeping it in every round."""
        ranks = fetch_whole(self._inputs, 8 * self._restart.size * len(columns), _ranks, self._plan, columns)
        for rank in ranks:
            # A mix can leave a tiny rank below 0. Raising it to 0 and scaling the sum back to 1 keeps the bound.
            np.maximum(rank, 0, out=rank)
            rank /= rank.sum() or 1
        return ranks

    def close(self) -> None:
        while self._posted:
            self._posted.pop().evict()
        self._cleanup.close()

    def _post(self, outcomes: Parts[tuple[Outcome, Mail, Report]]) -> None:
        self._posted.append(outcomes.post())
        self._cleanup.callback(self._posted[-1].release)

    def _note_overlaps(self, latest: Array) -> None:
        """The matrix gains a row and a column for this round, and keeps those of the rounds that can still be mixed."""
        earlier, self._overlaps = self._overlaps, np.diag(latest)
        if (kept := len(latest) - 1) > 0:
            self._overlaps[:-1, :-1] = earlier[-kept:, -kept:]
            self._overlaps[-1] = self._overlaps[:, -1] = latest


def _tally_of(posted: Posted) -> Array:
    return np.sum([report.tally for report in posted.reports], axis=0)


def _begin(shard: Shard | WholeGraph, start: Array | Restart) -> tuple[Outcome, Mail, Report]:
    first, stop = shard.first, shard.first + len(shard.strength)
    ranks = start.ranks_of(first, stop) if isinstance(start, Restart) else start[first:stop]
    shares, tally = aligned_zeros(ranks.shape), np.zeros((3, ranks.shape[1]))
    np.divide(ranks, np.maximum(shard.strength, 1)[:, None], out=shares)
    tally[STRANDED] = [column[shard.strength == 0].sum() for column in ranks.T]
    return Outcome(shares), _mail(shard, shares), Report(tally, [])


def _advance(inputs: tuple[Any, ...], plan: Plan) -> tuple[Outcome, Mail, Report]:
    shard, pieces, *outcomes = inputs
    size, received = len(shard.strength), _in_order(pieces, outcomes[-1].shares)
    old = _mixed(outcomes, received, plan.weights)
    new, tally = _plain_step(shard, old, plan)
    new[size:] = old[size:]  # the sweeps read the same mail
    for _ in range(plan.pace.sweeps):
        tally[[TOTAL, STRANDED]] = _step(shard, new, new, plan)[[TOTAL, STRANDED]]
    shares = new[:size]
    if plan.pace.mixed == 1:
        return Outcome(shares), _mail(shard, shares), Report(tally, [])
    change = change_between(old.ravel(), shares.ravel(), shard.strength)
    mixed_with_this = [] if plan.is_first else outcomes[-(plan.pace.mixed - 1) :]
    earlier = [outcome.change for outcome in mixed_with_this]
    overlaps = [inner_product(change, other) for other in (*earlier, change)]
    return Outcome(shares, change, received), _mail(shard, shares), Report(tally, overlaps)


def _ranks(inputs: tuple[Any, ...], plan: Plan, columns: list[int]) -> Columns:
    shard, pieces, *outcomes = inputs
    new, _ = _plain_step(shard, _mixed(outcomes, _in_order(pieces, outcomes[-1].shares), plan.weights), plan)
    divisor = np.maximum(shard.strength, 1)
    return tuple(new[: len(divisor), column] * divisor for column in columns)


def _in_order(pieces: list[tuple[int, Array]], like: Array) -> Array:
    return np.concatenate([like[:0], *(slots for _, slots in sorted(pieces, key=itemgetter(0)))])


def _mixed(outcomes: list[Outcome], received: Array, weights: Array) -> Array:
    """The shard's vector. Each outcome's mail came in the round after it."""
    if len(outcomes) == 1 and len(received) == 0:
        return outcomes[0].shares
    size = len(outcomes[0].shares)
    vector = aligned_zeros((size + len(received), received.shape[1]))
    mail = [outcome.received for outcome in outcomes[1:]] + [received]
    for weight, outcome, slots in zip(weights, outcomes, mail, strict=True):
        add_scaled(vector[:size].ravel(), weight, outcome.shares.ravel())
        add_scaled(vector[size:].ravel(), weight, slots.ravel())
    return vector


def _plain_step(shard: Shard | WholeGraph, old: Array, plan: Plan) -> tuple[Array, Array]:
    new = aligned_zeros(old.shape)
    if isinstance(shard, Shard):
        return new, _step(shard, old, new, plan)
    shard.product.shares[:], tally = old.ravel(), np.zeros((3, 1))
    for first, sums in shard.product.received():
        step_from_sums(first, sums, shard.strength, old.ravel(), new.ravel(), plan.refill, plan.damping, tally.ravel())
    return new, tally


def _step(shard: Shard, old: Array, new: Array, plan: Plan) -> Array:
    own = slice(*np.searchsorted(plan.refill.nodes, [shard.first, shard.first + len(shard.strength)]))
    nodes, columns, amounts, to_all = plan.refill
    refill = Refill(nodes[own] - shard.first, columns[own], amounts[own], to_all)
    return step(shard, old, new, refill, plan.damping, width_of(old))


def _mail(shard: Shard | WholeGraph, shares: Array) -> Mail:
    if isinstance(shard, WholeGraph):
        return []
    slots = slots_of(shard.outflow, shares, width_of(shares))
    slot_ranges = enumerate(pairwise(shard.slot_cuts.tolist()))
    return [
        (destination, (shard.number, slots[start:stop])) for destination, (start, stop) in slot_ranges if start < stop
    ]
