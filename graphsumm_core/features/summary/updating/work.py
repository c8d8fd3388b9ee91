"""The work of `update` and of `summarize` with a previous summary: find what changed, and search around it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.progress import Progress
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.features import jobs
from graphsumm_core.features.summary.job import OVERLAP, Update
from graphsumm_core.features.summary.result import Summary
from graphsumm_core.features.summary.search import draft_summary
from graphsumm_core.features.summary.updating.patch import ADDED, HELD, REMOVED, StoredGraph, patch
from graphsumm_core.features.summary.updating.search import mend
from graphsumm_core.graph.differences import changed_edges, changes_by_node, with_ids_for_the_rest
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.labels import SIDES, TEXT
from graphsumm_core.graph.rounds import Context
from graphsumm_core.methods.lineage import NOBODY, forebears, inherited, overlaps_of
from graphsumm_core.methods.merging.grouping import named_by_first, singletons
from graphsumm_core.results.writers.fields import escaped_among
from graphsumm_core.running.capacity import HEAVY_DRIVER_BYTES_PER_NODE
from graphsumm_core.running.job import NightlyJob
from graphsumm_core.running.nights.change_limit import limit_change
from graphsumm_core.running.nights.history import HISTORY, history_with
from graphsumm_core.running.nights.previous import check_same_direction
from graphsumm_core.running.reading_alike import reading_like
from graphsumm_core.running.source import Source, how_it_was_read
from graphsumm_core.storage.draft import Draft

LABELS_TRIED = 100
_INTEGER_LABEL = f"^({'|'.join(SIDES)})?(0|-?[1-9][0-9]*)$"


class PreviousGrouping(NamedTuple):
    supernode: Array
    """By earlier node."""
    keys: Array
    earlier_id: Array
    """By node, or -1."""
    changes: Array
    """By node, the edges that came or went."""


def summarize_since(previous: Summary, source: Source, effort: str, epsilon: float, context: Context) -> Draft:
    """Today's graph is read whole, so its changes must be found."""
    graph = source.graph(HEAVY_DRIVER_BYTES_PER_NODE)
    check_same_direction(previous, graph.directed)
    with context.progress.stage("compare"):
        grouping = _compared(previous, graph, source, context)
    draft = draft_successor(graph, grouping, effort, epsilon, context)
    draft.remembered = {HISTORY: previous.manifest.get(HISTORY)}
    return draft


def _compared(previous: Summary, graph: Graph, source: Source, context: Context) -> PreviousGrouping:
    later_id, earlier_id = previous.label_parts.ids_in(graph.labels), np.full(graph.nodes, -1, np.int32)
    earlier_id[later_id[later_id >= 0]] = np.flatnonzero(later_id >= 0)
    nodes_of_both = with_ids_for_the_rest(later_id, graph.nodes)
    previous = previous.in_partitions(source.runtime.partitions_for(previous.nodes, previous.edges))
    changed = changed_edges(
        previous.edge_parts(), graph.edge_parts(context), later_id, graph.directed, graph.partitions
    )
    changes = changes_by_node(changed, nodes_of_both)
    if previous.knows_its_edges:
        limit_change(int(changes.sum(dtype=np.int64)) // 2, previous, source)  # a change counts at both of its ends
    return PreviousGrouping(previous.grouping, previous.group_keys(), earlier_id, changes[: graph.nodes])


def draft_update(job: Update, source: Source, context: Context) -> Draft:
    if not source.result:
        raise InputError(f"update takes a summary, and {source.name} is none. Run summarize on it first.")
    if not isinstance(summary := source.result, Summary):
        raise InputError(
            f"update takes a summary, and {source.name} is of kind {summary.kind}. {_advice_for(summary.kind)}"
        )
    added, removed = _read_lists(summary, job.add, job.remove, source)
    history = history_with((added, removed), source, context)
    most_edges = summary.edges + (added.edges if added else 0)
    partitions = source.runtime.partitions_for(summary.nodes, most_edges, HEAVY_DRIVER_BYTES_PER_NODE)
    summary = summary.in_partitions(partitions)
    with context.progress.stage("apply"):
        edges = summary.weights().edges if summary.weight_kind else summary.edge_parts()
        stays_text = summary.manifest["input"].get("labels") == "text"
        earlier = StoredGraph(summary.label_parts, edges, summary.directed, summary.weight_kind, partitions, stays_text)
        graph, earlier_id, changes, edges_by_case = patch(earlier, added, removed, context)
        grouping = PreviousGrouping(summary.grouping, summary.group_keys(), earlier_id, changes)
    came, went = int(edges_by_case[ADDED]), int(edges_by_case[HELD + REMOVED])
    source.check_edges(graph.edges)
    limit_change(came + went, summary, source)
    _note_needless_changes(edges_by_case, bool(summary.weight_kind), context.progress)
    graph.origin |= how_it_was_read(summary)
    if added and "text_ends" in added.origin:  # the list may bring an end's first text
        graph.origin["text_ends"] = added.origin["text_ends"]
    if "text_ends" in graph.origin:  # and the last text label may have left with its edges
        has_text = np.any(graph.labels.parts.collect(_sides_with_text), axis=0)
        graph.origin["text_ends"] = (has_text & graph.origin["text_ends"]).tolist()
    draft = draft_successor(graph, grouping, job.effort, 0.0, context)
    draft.settled, draft.remembered = {"algorithm": "default", "epsilon": 0.0}, {HISTORY: history}
    draft.metrics |= {"edges_added": came, "edges_removed": went}
    return draft


def _sides_with_text(part: LabelRange) -> list[bool]:
    """For the left and the right end, whether any label there is no integer. A label of no side counts for both."""
    labels = part.labels.cast(TEXT)
    words = labels.filter(pc.invert(pc.match_substring_regex(labels, _INTEGER_LABEL)))
    return [pc.invert(pc.starts_with(words, other)).true_count > 0 for other in reversed(SIDES)]


def _read_lists(summary: Summary, add: Any, remove: Any, source: Source) -> tuple[Graph | None, Graph | None]:
    """The lists are read as the summary's own edges were."""
    reading, directed = source.reading, summary.directed
    if not source.keeps_stored_direction:
        raise InputError(f"{source.name} is {'directed' if directed else 'undirected'}, and stays so.")
    if reading.node_list is not None and add is None:
        raise InputError("In an update, `node_list=` goes with `add=`. That list may be empty.")
    added = removed = None
    if add is not None:
        listed = Source(source.runtime, add, replace(reading, may_be_mirrored=_was_mirrored(summary)))
        added = listed.read_with(**reading_like(summary, listed)).graph(directed=directed)
        if bool(added.weights) != bool(summary.weight_kind):
            raise InputError("The added edges must have weights if the summary has, and else none.")
    if remove is not None:
        listed = Source(source.runtime, remove, replace(reading, weights=False, count_repeats=False, node_list=None))
        removed = listed.read_with(**reading_like(summary, listed)).graph(directed=directed)
    if not reading.raw_labels:
        for graph in filter(None, (added, removed)):
            _check_not_escaped(graph.labels, summary)
    return added, removed


def _was_mirrored(summary: Summary) -> bool:
    """Whether its input listed every edge both ways with one weight. If its manifest does not say, it may have."""
    return bool(summary.manifest["input"].get("mirrored", True))


def _check_not_escaped(labels: Labels, summary: Summary) -> None:
    """A list may come from a CSV file of ours, in which such a label got an apostrophe."""
    if not labels.is_text:
        return
    found = labels.parts.collect(lambda part: escaped_among(part.labels)[:LABELS_TRIED].to_pylist())
    written = [label for some in found for label in some]
    if written and (is_unknown := summary.label_parts.find(written) < 0).any():
        raise InputError(
            f"A list has the label {written[is_unknown.argmax()]!r}, which an export may have escaped. "
            "Nothing was changed. Export the list to .parquet, or with `escape_formulas=False`. If the apostrophe "
            "belongs to the label, pass `raw_labels=True`."
        )


def _note_needless_changes(edges_by_case: Array, is_weighted: bool, progress: Progress) -> None:
    if present := edges_by_case[HELD + ADDED]:
        ending = ", and their weights add up." if is_weighted else "."
        progress.note(f"{present:,} added edge(s) were present already{ending}")
    if absent := edges_by_case[REMOVED]:
        progress.note(f"{absent:,} removed edge(s) were absent already.")


def draft_successor(graph: Graph, previous: PreviousGrouping, effort: str, epsilon: float, context: Context) -> Draft:
    was, is_new = np.full(graph.nodes, NOBODY, np.int32), previous.earlier_id < 0
    was[~is_new] = previous.supernode[previous.earlier_id[~is_new]]
    with context.progress.stage("merge"):
        is_alone = is_new | (graph.links == 0)  # without links it has no row, and the search needs whole supernodes
        start = named_by_first(np.where(is_alone, len(previous.keys) + singletons(graph.nodes), was))
        grouping = mend(graph, start, previous.changes, effort, context)
    draft = draft_summary(graph, grouping, epsilon, context)
    overlaps = overlaps_of(was, draft.node_columns["supernode"], previous.changes == 0)
    draft.keys = inherited(previous.keys, forebears(overlaps, draft.metrics["supernodes"]))
    return draft


def _advice_for(kind: str) -> str:
    """How to keep a result of another kind up to date."""
    if kind == OVERLAP:
        return "Update a flat summary, and run summarize on that with `overlap=True`."
    for job in jobs().values():
        if kind == job.KIND:
            ending = " with `previous=`." if issubclass(job, NightlyJob) else "."
            return f"Update a summary, and run {job.NAME} on that{ending}"
    return "Update a summary instead."
