"""The job that applies lists of changes to a summary."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.algorithms.updating.job import Heritage, draft_successor
from graphsumm_core.algorithms.updating.patch import ADDED, HELD, REMOVED, Earlier, patch
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.errors import InputError
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context
from graphsumm_core.progress import Progress
from graphsumm_core.results.contents import edge_parts, stored_weights, supernode_keys
from graphsumm_core.running.capacity import HEAVY_DRIVER_BYTES_PER_NODE
from graphsumm_core.running.change_limit import limit_change
from graphsumm_core.running.likeness import laid_out_like
from graphsumm_core.running.source import Source, how_it_was_read
from graphsumm_core.running.tasks import Task
from graphsumm_core.settings import EFFORTS, check_choice
from graphsumm_core.storage.stored import Stored

_INSTEAD = {
    "packed": "Update a summary, and run compress on that.",
    "blocks": "Update a summary, and run reorder on that.",
    "coarse": "Update a summary, and run coarsen on that.",
    "ranks": "Update a summary, and run pagerank on that with --previous.",
}


@dataclass(frozen=True)
class Update(Task):
    add: Any = None
    remove: Any = None
    effort: str = "normal"

    INPUTS: ClassVar[tuple[str, ...]] = ("add", "remove")
    replaces_its_input: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("effort", self.effort, EFFORTS)
        if self.add is None and self.remove is None:
            raise InputError("update takes --add, --remove or both.")

    def check_input(self, name: str, epsilon: float) -> None:
        if epsilon:
            raise InputError(
                f"{name} is approximate, so it does not know all its edges. Update a lossless summary, and run "
                "summarize on that with --epsilon."
            )

    def check_change(self, replaced: Stored | None, source: Source, context: Context) -> None:
        """The draft counts the changes to the summary, as it applies them."""

    def draft(self, source: Source, context: Context) -> Draft:
        stored, engine = _summary_in(source), source.engine
        add, remove = self._lists(stored, source)
        partitions = source.partitions_for(
            stored.nodes, stored.edges + (add.edges if add else 0), HEAVY_DRIVER_BYTES_PER_NODE
        )
        with context.progress.stage("apply"):
            edges = (
                stored_weights(stored, engine, partitions).edges
                if stored.weight_kind
                else edge_parts(stored, engine, partitions)
            )
            earlier = Earlier(stored.labels(engine), edges, stored.directed, stored.weight_kind, partitions)
            graph, earlier_id, changes, fates = patch(earlier, add, remove, context)
            heritage = Heritage(
                stored.node_vector(engine, "supernode"), supernode_keys(stored, engine), earlier_id, changes
            )
        source.check_edges(graph.edges)
        limit_change(int(fates[ADDED] + fates[HELD + REMOVED]), stored, source)
        _note_fates(fates, bool(stored.weight_kind), context.progress)
        graph.origin |= how_it_was_read(stored)
        if add and "text_ends" in add.origin:  # the list may bring an end's first text
            graph.origin["text_ends"] = add.origin["text_ends"]
        draft = draft_successor(graph, heritage, self.effort, 0.0, context)
        draft.metrics |= {"edges_added": int(fates[ADDED]), "edges_removed": int(fates[HELD + REMOVED])}
        draft.settled = {"algorithm": "default", "epsilon": 0.0}
        return draft

    def _lists(self, stored: Stored, source: Source) -> tuple[Graph | None, Graph | None]:
        """They are read as the summary's own edges were."""
        reading = source.settings.reading
        if reading.directed not in (None, stored.directed):
            raise InputError(f"{source.name} is {'directed' if stored.directed else 'undirected'}, and stays so.")
        if reading.node_list is not None and self.add is None:
            raise InputError("In an update, --node-list goes with --add. That list may be empty.")
        sides = stored.manifest["input"].get("bipartite", False) if reading.bipartite is None else reading.bipartite
        add = remove = None
        if self.add is not None:
            add = laid_out_like(stored, source.sibling(self.add, bipartite=sides), True).graph(directed=stored.directed)
            if bool(add.weights) != bool(stored.weight_kind):
                raise InputError("The added edges must have weights if the summary has, and else none.")
        if self.remove is not None:
            plain = source.sibling(self.remove, bipartite=sides, weights=None, count_repeats=False, node_list=None)
            remove = replace(laid_out_like(stored, plain, False).graph(directed=stored.directed), weights=None)
        return add, remove


def _summary_in(source: Source) -> Stored:
    if not (stored := source.result):
        raise InputError(f"update takes a summary, and {source.name} is none. Run summarize on it first.")
    if stored.kind != "summary":
        raise InputError(f"update takes a summary, and {source.name} is of kind {stored.kind}. {_INSTEAD[stored.kind]}")
    return stored


def _note_fates(fates: Array, is_weighted: bool, progress: Progress) -> None:
    if present := fates[HELD + ADDED]:
        progress.note(f"{present:,} added edge(s) were present already{', and their weights add up' * is_weighted}.")
    if absent := fates[REMOVED]:
        progress.note(f"{absent:,} removed edge(s) were absent already.")
