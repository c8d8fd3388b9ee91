"""The kind `overlap`: groups that nest and overlap, and signed superedges between any two nodes or groups."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, cast

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.encoding import Entries
from graphsumm_core.algorithms.overlapping.excerpts import Excerpt, Overlapping, followed
from graphsumm_core.algorithms.overlapping.groups import memberships_in
from graphsumm_core.algorithms.overlapping.rounds import entries_of_rows
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.joins import with_each
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.table import Table, column
from graphsumm_core.options.commands import AttributeOptions, ListingOptions
from graphsumm_core.questions.by_node import node_ids
from graphsumm_core.questions.groups import GROUPS_OF, MEMBERS
from graphsumm_core.questions.question import Answer
from graphsumm_core.result_objects.edges import EdgeResult
from graphsumm_core.result_objects.result import Columns
from graphsumm_core.results.group_abilities import WithMembers
from graphsumm_core.results.overlap_abilities import WithOverlaps
from graphsumm_core.results.overlap_findings import describe_overlaps
from graphsumm_core.results.overlap_views import OverlapViews
from graphsumm_core.results.overlaps import Overlaps
from graphsumm_core.results.sql import Sql
from graphsumm_core.results.stored_result import BarChart


class Overlap(EdgeResult):
    """A lossless summary whose groups nest and overlap. In a graph of two sides, they are roles."""

    def describe(
        self, top: int = ListingOptions.top, *, attributes: Any = None, key: Columns = None, name: Columns = None
    ) -> Overlaps:
        """Name the groups or roles that save most, and the nodes with most groups or exceptions.

        Args:
            top: How many of each to list.
            attributes: A table with a row for each node, or a list of such tables, as for `export`.
            key: Its column of labels. By default, the first.
            name: Its column of names, by which nodes are shown.

        Returns:
            The findings, which print as text.
        """
        top = ListingOptions(top=top).top
        with self._with_directory(AttributeOptions(attributes=attributes, key=key, name=name)) as (result, directory):
            return describe_overlaps(cast(StoredOverlap, result), directory, top, top)

    def groups(self, node: Label) -> list[int]:
        """The numbers of all the groups that hold `node`, in order."""
        return cast(list[int], self._ask(GROUPS_OF, node))

    def members(self, group: int) -> list[Label]:
        """The labels of all the nodes within the group with the number `group`, in order."""
        return cast(list[Label], self._ask(MEMBERS, group))


class StoredOverlap(WithOverlaps, WithMembers):
    KIND = "overlap"
    TITLE = "Overlapping groups"
    TABLES = ("nodes", "members", "superedges")
    ROW_COUNTS: ClassVar[Mapping[str, str]] = {"members": "memberships", "superedges": "superedges"}
    GROUP = "group"

    def as_overlapping(self) -> Overlapping:
        return Overlapping(
            memberships=self.parts("members").map(_memberships_in),
            superedges=self.parts("superedges").map(entries_of_rows),
            nodes=self.nodes,
            items=self.nodes + self.group_count,
            depth=self.metrics["depth"],
            directed=self.directed,
            partitions=self.partitions,
            spread=self.engine.spread,
        )

    @property
    def stored_entries(self) -> int:
        return int(self.metrics["entries"])

    @property
    def group_count(self) -> int:
        return int(self.metrics["groups"])

    @property
    def group_question(self) -> str:
        return GROUPS_OF.name

    def link_counts(self) -> Array:
        return self._degree

    @cached_property
    def _degree(self) -> Array:
        return self.node_vector("degree")

    def member_parts(self) -> Parts[Edges]:
        members = self.excerpts().map(memberships_in)
        return members.map(lambda part, nodes: Edges(part.group - nodes, part.node), self.nodes)

    def views(self, sql: Sql) -> dict[str, str]:
        return OverlapViews(sql, self.nodes, self.metrics["depth"], self.directed, self.side_names).by_name()

    def charts(self) -> list[BarChart]:
        negative = sum(self.as_overlapping().superedges.collect(_count_negative))
        entries = {
            "memberships": self.metrics["memberships"],
            "positive superedges": self.metrics["superedges"] - negative,
            "negative superedges": negative,
            "(the edge list)": self.edges,
        }
        return [BarChart("Where the entries go", entries)]

    def neighbor_ids(self, node: int, backwards: bool = False) -> Array:
        whole = self.remembered(_whole_backwards if backwards else _whole)
        return np.sort(whole.links(np.array([node], np.int32)).dst)

    def member_ids(self, group: int) -> Array:
        item = np.array([self.nodes + group], np.int32)
        below = followed(self.remembered(_whole).children, Edges(item, item)).dst
        return np.sort(below[below < self.nodes])


def _memberships_in(rows: pa.Table) -> Edges:
    return Edges(column(rows, "child"), column(rows, "parent"))


def _count_negative(superedges: Entries) -> int:
    return int((superedges.sign < 0).sum())


def _whole(result: StoredOverlap, backwards: bool = False) -> Excerpt:
    """The one excerpt of all nodes, whose local numbers are therefore the ids."""
    (excerpt,) = result.in_partitions(1).excerpts(backwards=backwards).collect(lambda part: part)
    return excerpt


def _whole_backwards(result: StoredOverlap) -> Excerpt:
    return _whole(result, backwards=True)


def _groups_of_batch(result: StoredOverlap, nodes: Table) -> Table:
    groups = result.member_parts().map(lambda part: Edges(part.dst, part.src))
    return with_each(nodes, node_ids, groups, "answer", result.partitions)


def _groups_of_node(result: StoredOverlap, node: Label) -> list[int]:
    above = result.remembered(_whole).memberships(np.array([result.id_of(node)], np.int32)).dst
    return sorted((above - result.nodes).tolist())


GROUPS_OF.answered_by(StoredOverlap, Answer(_groups_of_batch, _groups_of_node))
