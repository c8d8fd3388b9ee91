"""Rounds of local search: every partition improves its own supernodes, and the driver reconciles them."""

from collections.abc import Callable, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from graphsumm_core.basics.progress import Tell
from graphsumm_core.compiled.arrays import Array, random_stream
from graphsumm_core.graph.build import FEW_PARTITIONS
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Rows
from graphsumm_core.graph.slices import SlowWork, finished
from graphsumm_core.graph.vectors import gather
from graphsumm_core.methods.merging.candidates import PartnerIndex, Search, build_index
from graphsumm_core.methods.merging.costs.model import ENTRIES, ERROR, Model, model_for, partition_cost
from graphsumm_core.methods.merging.grouping import contracted, directory_of, look_up
from graphsumm_core.methods.merging.locality import in_cache_order
from graphsumm_core.methods.merging.merges import merge_pass, unknown_bounds
from graphsumm_core.methods.merging.moves import move_sweep
from graphsumm_core.methods.merging.placement import place
from graphsumm_core.methods.merging.resident_rows import ResidentRows
from graphsumm_core.methods.merging.snapshot import take_snapshot
from graphsumm_core.methods.merging.workspace import Workspace, compact, grouping_of, open_workspace

STALE_SHARE = 0.5
"""An index serves until the passes have visited this share of the supernodes."""


class Objective(NamedTuple):
    measure: int = ENTRIES
    budget: Array | None = None
    """By node, for BUDGETED_ENTRIES."""
    threshold: float = 0.0
    """For WORDS."""


class Round(Protocol):
    moves_nodes: ClassVar[bool]
    """If not, one row for each supernode is enough, which is far less to send and to read."""

    def __call__(self, workspace: Workspace, model: Model, stream: Array, /) -> object:
        """Improve one partition."""


@dataclass(frozen=True)
class MergeRound:
    search: Search
    thresholds: Sequence[float]
    """One pass for each."""
    moves_nodes: ClassVar[bool] = False

    def __call__(self, workspace: Workspace, model: Model, stream: Array) -> None:
        bounds, visits, index = unknown_bounds(workspace.own), 0, None
        for threshold in self.thresholds:
            is_live = workspace.size[: workspace.own] > 0
            visits += int(np.count_nonzero(is_live & (bounds.saving > threshold)))
            if index is None or visits > STALE_SHARE * np.count_nonzero(is_live):
                index, visits = None, 0
                compact(workspace)
                index = index_of(workspace, model, self.search, stream)
            merge_pass(workspace, model, index, self.search, float(threshold), bounds, stream)


@dataclass(frozen=True)
class MoveRound:
    search: Search
    sweeps: int
    then_merges: bool = False
    """Whether to end with a merge pass, for partners that had not shared a partition before."""
    moves_nodes: ClassVar[bool] = True

    def __call__(self, workspace: Workspace, model: Model, stream: Array) -> None:
        for _ in range(self.sweeps):
            index = index_of(workspace, model, self.search, stream, for_moves=model.measure == ENTRIES)
            move_sweep(workspace, model, index, self.search, np.arange(workspace.own), stream)
            del index
        if self.then_merges:
            index = index_of(workspace, model, self.search, stream)
            merge_pass(workspace, model, index, self.search, 0.0, unknown_bounds(workspace.own), stream)


class SlowSearch(SlowWork, Protocol):
    workspace: Workspace


@dataclass(frozen=True)
class SlowRound:
    """Merging that may take hours, and so goes in slices."""

    start: Callable[[Workspace, Model, Array], SlowSearch]
    moves_nodes: ClassVar[bool] = False

    def __call__(self, workspace: Workspace, model: Model, stream: Array) -> SlowSearch:
        return self.start(workspace, model, stream)


def index_of(
    workspace: Workspace, model: Model, search: Search, stream: Array, for_moves: bool = False
) -> PartnerIndex:
    return build_index(take_snapshot(workspace, for_moves), search, model.measure != ERROR, stream)


def improve(graph: Graph, supernode: Array, rounds: Sequence[Round], objective: Objective, context: Context) -> Array:
    """Partitions see each other as they were last round, so their changes can clash, and a round can end worse.

    The search goes on from there, since the next rounds mend more than undoing would. The best grouping is returned.
    """
    stage = f"search-{objective.measure}-{graph.partitions}"
    state = context.checkpoint.load(stage) or {}
    done, least = int(state.get("done", 0)), float(state.get("least", np.inf))
    supernode, best = state.pop("supernode", supernode), state.pop("best", supernode)
    most_links = int(graph.links.max(initial=0))
    with context.progress.meter("search") as tell, closing(ResidentRows(graph, state.pop("home", None))) as resident:
        for number in range(done, len(rounds)):
            step, seeds = rounds[number], (context.seed, number)
            tell(number / len(rounds))
            if step.moves_nodes and graph.partitions > FEW_PARTITIONS:
                home = place(graph, supernode, context, number, last_home=resident.home)
                placed = resident.moved_to(home, is_last=number + 1 == len(rounds))
            else:
                placed = _placed(graph, supernode, step, number, context)
            # A round prices the grouping that it starts from, so only the last one's outcome needs a pass of its own.
            is_priced = number + 1 == len(rounds) and graph.partitions > 1
            with placed.kept() if is_priced or isinstance(step, SlowRound) else nullcontext(placed) as placed:
                if isinstance(step, SlowRound):
                    tell_within = partial(_tell_within, tell, number, len(rounds))
                    changed, cost = _run_slowly(placed, supernode, graph.shift, objective, step, seeds, tell_within)
                else:
                    changed, cost = _run_round(placed, supernode, graph.shift, most_links, objective, step, seeds)
                if cost <= least:
                    best, least = supernode, cost
                supernode = changed
                if is_priced and sum(placed.collect(_cost, shared_state(supernode, graph.shift, objective))) > least:
                    supernode = best
            context.checkpoint.save(
                stage, done=number + 1, supernode=supernode, best=best, least=least, home=resident.home
            )
    return supernode


def _tell_within(tell: Tell, number: int, rounds: int, share: float) -> None:
    tell((number + share) / rounds)


def _placed(graph: Graph, supernode: Array, step: Round, number: int, context: Context) -> Parts[Rows]:
    home = place(graph, supernode, context, number)
    return graph.regrouped(home) if step.moves_nodes else contracted(graph, supernode, home)


def _run_round(
    placed: Parts[Rows],
    supernode: Array,
    shift: int,
    most_links: int,
    objective: Objective,
    step: Round,
    seeds: tuple[int, int],
) -> tuple[Array, float]:
    """The new grouping, and the cost of the old one."""
    changed, cost = supernode.copy(), 0.0
    for ids, names, costs in placed.map(in_cache_order, shift, most_links).fetch(
        8 * len(supernode), _run, shared_state(supernode, shift, objective), step, seeds
    ):
        changed[ids] = names
        cost += costs.sum()
    return changed if step.moves_nodes else changed[supernode], cost


def _run_slowly(
    placed: Parts[Rows],
    supernode: Array,
    shift: int,
    objective: Objective,
    step: SlowRound,
    seeds: tuple[int, int],
    tell: Tell,
) -> tuple[Array, float]:
    state = shared_state(supernode, shift, objective)
    with finished(placed.map(_start, state, step, seeds), tell) as searches:
        changed = gather(supernode.copy(), searches, lambda search: grouping_of(search.workspace))
    return changed[supernode], sum(placed.collect(_cost, state))


class SharedState(NamedTuple):
    directory: Array
    shift: int
    objective: Objective
    """With the budgets summed by supernode."""


def shared_state(supernode: Array, shift: int, objective: Objective) -> SharedState:
    if objective.budget is not None:
        objective = objective._replace(budget=np.bincount(supernode, objective.budget, len(supernode)))
    return SharedState(directory_of(supernode), shift, objective)


def open_partition(rows: Rows, state: SharedState) -> tuple[Workspace, Model]:
    workspace, (measure, budget, threshold) = (
        open_workspace(rows, state.directory, state.shift),
        state.objective,
    )
    return workspace, model_for(measure, workspace, budget, threshold)


def _run(rows: Rows, state: SharedState, step: Round, seeds: tuple[int, ...]) -> tuple[Array, Array, Array]:
    """The nodes that change their supernode, the new ones, and the partition's cost before."""
    workspace, model = open_partition(rows, state)
    before = partition_cost(workspace, model)
    step(workspace, model, random_stream(*seeds, *rows.ids[:1]))
    ids, names = grouping_of(workspace)
    moved = names != look_up(state.directory, ids)
    return ids[moved], names[moved], np.array([before])


def _start(rows: Rows, state: SharedState, step: SlowRound, seeds: tuple[int, ...]) -> SlowSearch:
    return step(*open_partition(rows, state), random_stream(*seeds, *rows.ids[:1]))


def _cost(rows: Rows, state: SharedState) -> float:
    return partition_cost(*open_partition(rows, state))
