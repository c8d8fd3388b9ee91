"""Two results side by side: their nodes matched by label, and the edges that they do not share."""

from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.algorithms.updating.differences import with_ids_for_the_rest
from graphsumm_core.algorithms.updating.lineage import NOBODY
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.errors import InputError
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.labels import label_type
from graphsumm_core.graph.table import Table
from graphsumm_core.paths import redacted
from graphsumm_core.progress import Progress
from graphsumm_core.results.abilities import WithEdges, WithScores
from graphsumm_core.results.attributes import AttributeTable
from graphsumm_core.results.directory import Directory, directory_of
from graphsumm_core.results.edge_changes import edge_changes
from graphsumm_core.results.group_abilities import WithKeys
from graphsumm_core.results.stored_result import StoredResult


class Matching(NamedTuple):
    old: StoredResult
    new: StoredResult
    labels: Labels
    """Of the nodes of both. A node keeps its id in the new result, and those that are gone have the ids after those."""
    later_id: Array
    """By the old result's id, the id in `labels`."""
    earlier_id: Array
    """By the id in `labels`, the old result's id, or NOBODY for a new node."""
    edge_changes: Table | None
    """In the ids of `labels`, if both results hold their edges."""

    def directory(self, attributes: list[AttributeTable], progress: Progress, cleanup: ExitStack) -> Directory:
        return directory_of(self.labels, attributes, self.new.manifest["input"], progress, cleanup)

    def aligned(self, old_values: Array, new_values: Array, absent: Any) -> tuple[Array, Array]:
        """Two vectors by node, both by the ids of `labels`."""
        before, after = np.full((2, self.labels.count), absent, new_values.dtype)
        before[self.later_id], after[: self.new.nodes] = old_values, new_values
        return before, after


COMPARABLE = (WithEdges, WithScores, WithKeys)


def are_comparable(old: StoredResult, new: StoredResult) -> bool:
    if isinstance(old, WithKeys) and old.kind == new.kind:
        return True
    return any(isinstance(old, ability) and isinstance(new, ability) for ability in (WithEdges, WithScores))


def nothing_to_compare(kind: str) -> InputError:
    return InputError(
        f"Results of kind {kind} cannot be compared. Those that hold their edges can, and ranks and components. "
        "For new findings, give `previous=` to the job anomalies itself."
    )


def match(old: StoredResult, new: StoredResult, cleanup: ExitStack) -> Matching:
    """The changed edges are held until `cleanup` closes, since each table and the text reads them."""
    if not are_comparable(old, new):
        raise InputError(
            "diff takes two results that hold their edges, or two of ranks or of components, and these are of kind "
            f"{old.kind} and {new.kind}. Run summarize, or pagerank, on both graphs."
        )
    if old.directed != new.directed:
        raise InputError(
            f"Only one of the two is directed. Run summarize on {redacted(old.path)} with the other's direction."
        )
    later_id = old.labels.ids_in(new.labels)
    count = with_ids_for_the_rest(later_id, new.nodes)
    earlier_id = np.full(count, NOBODY, np.int32)
    earlier_id[later_id] = np.arange(old.nodes, dtype=np.int32)
    is_text = old.labels.is_text or new.labels.is_text
    parts = new.labels.parts.union(old.labels.parts.map(_gone, later_id, new.nodes)).map(_as_type, is_text)
    changes = None
    if isinstance(old, WithEdges) and isinstance(new, WithEdges):
        found = edge_changes(old, new, later_id)
        changes = Table(cleanup.enter_context(found.parts.kept()), found.schema)
    return Matching(old, new, Labels(parts, count, is_text), later_id, earlier_id, changes)


def _gone(part: LabelRange, later_id: Array, first_gone: int) -> LabelRange:
    ids = later_id[part.ids]
    is_gone = ids >= first_gone
    return LabelRange(int(ids[is_gone][0]) if is_gone.any() else 0, part.labels.filter(is_gone))


def _as_type(part: LabelRange, is_text: bool) -> LabelRange:
    return part._replace(labels=part.labels.cast(label_type(is_text)))
