"""The abilities of the results that put their nodes in groups. `abilities.py` says how abilities work."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import ClassVar

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.analytics.bundles import Bundles, bundles_of_summary, supernode_sizes
from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.algorithms.merging.grouping import Members, members_of
from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.table import Table, column, with_column
from graphsumm_core.graph.vectors import gather
from graphsumm_core.results.abilities import WithEntries
from graphsumm_core.results.group_listings import (
    BOTH_SIDES,
    GroupFacts,
    counted_superedges,
    exceptions_listing,
    groups_listing,
    links_listing,
    members_listing,
    sides_of_groups,
)
from graphsumm_core.results.group_views import grouping_views
from graphsumm_core.results.listing import Listing
from graphsumm_core.results.sql import Sql
from graphsumm_core.results.stored_result import BarChart, ExportedColumn, StoredResult

_SIZE_CLASSES = [1, 2, *(10**digits for digits in range(1, 11))]


class WithGrouping(StoredResult):
    """It puts each node in one group, which the code calls a supernode. That brings `describe`, and its tables."""

    GROUP: ClassVar[str] = "supernode"
    GROUPS: ClassVar[str] = "supernodes"
    """What users call one group and several, in columns, metrics and messages."""
    MEMBERS_LINK_ALIKE: ClassVar[bool] = True
    """Whether that is why they are one group, as in a summary. If not, they merely hang together."""

    @property
    @abstractmethod
    def supernode(self) -> Array:
        """By node. A subclass caches it."""

    @cached_property
    def sizes(self) -> Array:
        """By supernode, its number of members."""
        return supernode_sizes(self.supernode)

    def exported_column(self) -> ExportedColumn:
        """The members of the largest supernode come first."""
        rank_by_size = inverse(np.argsort(-self.sizes, kind="stable"))
        return ExportedColumn(self.GROUP, self.supernode, inverse(members_of(rank_by_size[self.supernode]).nodes))

    def listings(self) -> dict[str, Callable[[], Listing]]:
        return super().listings() | {
            "groups": lambda: groups_listing(self.group_facts(), self.engine),
            "members": lambda: members_listing(self.group_facts(), self.engine),
        }

    def group_keys(self) -> Array:
        """Unless they last from night to night, they are the groups' numbers."""
        return np.arange(len(self.sizes))

    def group_facts(self) -> GroupFacts:
        """A group's first member stands for it if all link alike, and else its best-connected one."""
        count = len(self.sizes)
        order = np.arange(self.nodes) if self.MEMBERS_LINK_ALIKE else np.argsort(-self.link_counts(), kind="stable")
        places, starts = members_of(self.supernode[order])
        leader = order[places[starts[:-1]]].astype(np.int32)
        facts = GroupFacts(
            self.GROUP, self.supernode, self.group_keys(), self.sizes, leader, np.zeros(count, np.int8), (None,)
        )
        if not self.side_names:
            return facts
        side = sides_of_groups(self.supernode, count, self.labels.on_left_side())
        return facts._replace(side=side, side_names=(*self.side_names, BOTH_SIDES))

    def chart_of_sizes(self) -> BarChart:
        """The nodes in groups of one, of 2 to 9, of 10 to 99, and so on."""
        digits = np.searchsorted(_SIZE_CLASSES, self.sizes, "right") - 1
        names = ["1", *(f"{low:,} to {high - 1:,}" for low, high in pairwise(_SIZE_CLASSES[1:]))]
        nodes = dict(zip(names, np.bincount(digits, self.sizes).tolist(), strict=False))
        return BarChart(f"Nodes by the size of their {self.GROUP}", nodes)


class WithGroups(WithGrouping):
    """It knows the edges between its supernodes. That brings the report's picture.

    If it does not also give the edges back, its `weights` are those of the superedges.
    """

    @abstractmethod
    def bundles(self) -> Parts[Bundles]:
        """How many edges there are between each two supernodes."""


class WithSummary(WithGroups, WithEntries):
    """It holds the edges as superedges and corrections. That brings the tables `links` and `exceptions`."""

    def bundles(self) -> Parts[Bundles]:
        return bundles_of_summary(self.as_summary())

    def listings(self) -> dict[str, Callable[[], Listing]]:
        return super().listings() | {
            "links": self._links_listing,
            "exceptions": lambda: exceptions_listing(self.as_summary(), self.group_facts()),
        }

    def _links_listing(self) -> Listing:
        superedges = counted_superedges(self.as_summary(), self.weights() if self.weight_kind else None)
        return links_listing(superedges, self.group_facts())


class WithMembers(StoredResult):
    """Its groups have numbers from 0. That brings the question `members`."""

    GROUP: ClassVar[str]

    @property
    @abstractmethod
    def group_count(self) -> int: ...

    @property
    def group_question(self) -> str:
        """The name of the question that leads from a node to such a number."""
        return self.GROUP

    @abstractmethod
    def member_parts(self) -> Parts[Edges]:
        """(group, node) for every member of every group."""

    @abstractmethod
    def member_ids(self, group: int) -> Array:
        """One group's nodes, sorted, from what is loaded in this process."""


class WithGroupColumn(WithGrouping, WithMembers):
    """Its table `nodes` has each node's group, in the column that GROUP names."""

    @property
    def group_count(self) -> int:
        return int(self.metrics[self.GROUPS])

    def member_parts(self) -> Parts[Edges]:
        return self.labels.parts.map(lambda part, supernode: Edges(supernode[part.ids], part.ids), self.supernode)

    def member_ids(self, group: int) -> Array:
        nodes, starts = self.loaded_members
        return nodes[starts[group] : starts[group + 1]]

    @cached_property
    def supernode(self) -> Array:
        return self.node_vector(self.GROUP)

    @cached_property
    def loaded_members(self) -> Members:
        return members_of(self.loaded_column(self.GROUP))

    @property
    def stored_key_column(self) -> str:
        """The column that holds `group_keys`."""
        return self.GROUP

    def views(self, sql: Sql) -> dict[str, str]:
        leader_order = "id" if self.MEMBERS_LINK_ALIKE else "degree DESC, id"
        groups = grouping_views(sql, self.GROUP, self.stored_key_column, self.side_names, leader_order)
        return {"nodes": f"SELECT label, {self.GROUP} FROM {sql.stored('nodes')}", **groups}


class WithSupergraph(WithGroupColumn, WithGroups):
    """It also stores a `superedges` table. That brings the export to networkx, GraphML and GraphFrames."""


class WithKeys(WithGroupColumn):
    """Its groups keep their keys from night to night. That brings the changes of groups in `diff`."""

    @classmethod
    def key_column(cls) -> str:
        return f"{cls.GROUP}_key"

    @classmethod
    def tables_of(cls, draft: Draft) -> dict[str, Table]:
        tables = super().tables_of(draft)
        tables["nodes"] = tables["nodes"].map(_with_keys, cls.GROUP, cls.key_column(), draft.keys)
        return tables

    @property
    def stored_key_column(self) -> str:
        """The column is used wherever it is there, so that a view stays right when the result is updated in place."""
        return self.key_column() if self.key_column() in self.columns_of("nodes") else self.GROUP

    def group_keys(self) -> Array:
        """Until it follows a previous result they are the groups' numbers, whether or not it has the column."""
        keys = np.arange(self.metrics[self.GROUPS])
        if "keys" in self.metrics:
            gather(keys, self.parts("nodes"), _two_columns, self.GROUP, self.key_column())
        return keys


def _with_keys(nodes: pa.Table, group_column: str, key_column: str, keys: Array | None) -> pa.Table:
    group = column(nodes, group_column)
    return with_column(nodes, key_column, group.astype(np.int64) if keys is None else keys[group])


def _two_columns(rows: pa.Table, first: str, second: str) -> tuple[Array, Array]:
    return column(rows, first), column(rows, second)
