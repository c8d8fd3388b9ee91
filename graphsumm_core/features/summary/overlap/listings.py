"""The whole tables of a summary whose groups overlap. `views.py` gives the same tables in SQL.

Users number the groups from 0, so a group's number is its item's id less the number of nodes.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.features.summary.overlap.excerpts import Excerpt, Overlapping
from graphsumm_core.features.summary.overlap.groups import Groups, NodesAndGroups, exceptions, memberships_in
from graphsumm_core.features.summary.overlap.roles import assignments, roles_in
from graphsumm_core.graph.counts import possible_edges
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.sorting import ASCENDING, DESCENDING
from graphsumm_core.graph.table import ENDS, Table, column, table_of_vectors
from graphsumm_core.methods.encoding import Entries
from graphsumm_core.results.tables.listing import Listing

_PAIRS = pa.schema(dict.fromkeys(ENDS, pa.int32()))
_ENTRIES = _PAIRS.append(pa.field("sign", pa.int8()))
_NODES_AND_GROUPS = pa.schema({"node": pa.int32(), "group": pa.int32(), "is_direct": pa.bool_()})


class OverlapListings(NamedTuple):
    graph: Overlapping
    groups: Groups
    side_names: tuple[str, str] | None

    def of_nodes(self, excerpts: Parts[Excerpt]) -> Listing:
        rows = self._member_table(excerpts).map(pa.Table.select, ["label", "group_id", "size", "saved", "is_direct"])
        return Listing(rows, ("label",), [("label", ASCENDING), ("saved", DESCENDING), ("group_id", ASCENDING)])

    def of_members(self, excerpts: Parts[Excerpt]) -> Listing:
        order = [("saved", DESCENDING), ("group_id", ASCENDING), ("label", ASCENDING)]
        return Listing(self._member_table(excerpts), ("label",), order)

    def _member_table(self, excerpts: Parts[Excerpt]) -> Table:
        rows = Table(excerpts.map(memberships_in).map(_as_rows, _NODES_AND_GROUPS), _NODES_AND_GROUPS)
        return rows.map(_member_rows, self.groups, self.side_names)

    def of_groups(self) -> Listing:
        items = table_of_vectors(self.graph.spread, "item", label=self.groups.first)
        rows = items.map(_group_rows, self.groups, self.side_names)
        return Listing(rows, ("label",), [("saved", DESCENDING), ("group_id", ASCENDING)])

    def of_nesting(self) -> Listing:
        return _between_groups(self.graph.memberships, self.graph.nodes, ("group_id", "parent_id"))

    def of_links(self) -> Listing:
        superedges = Table(self.graph.superedges.map(_as_rows, _ENTRIES), _ENTRIES)
        rows = superedges.map(_link_rows, self.groups, self.side_names, self.graph.directed)
        order = [("pairs", DESCENDING), *((end, ASCENDING) for end in ENDS)]
        return Listing(rows, ("src_label", "dst_label"), order, hidden=ENDS)

    def of_includes(self) -> Listing:
        return _between_groups(assignments(self.graph, self.groups), self.graph.nodes, ("role", "included_role"))


def exceptions_listing(graph: Overlapping, home: Array) -> Listing:
    rows = Table(exceptions(graph, home).map(_as_rows, _ENTRIES), _ENTRIES)
    return Listing(rows, ENDS, [(end, ASCENDING) for end in ENDS])


def roles_listing(excerpts: Parts[Excerpt], nodes: int) -> Listing:
    """The roles of the excerpts' own nodes."""
    rows = Table(excerpts.map(roles_in).map(_as_rows, _NODES_AND_GROUPS), _NODES_AND_GROUPS).map(_role_rows, nodes)
    return Listing(rows, ("label",), [("role", ASCENDING), ("label", ASCENDING)])


def _as_rows(columns: Edges | Entries | NodesAndGroups, schema: pa.Schema) -> pa.Table:
    return pa.table(list(columns), schema=schema)


def _sides(items: Array, groups: Groups, side_names: tuple[str, str] | None) -> pa.Array:
    return pa.array(side_names or (None, None), TEXT).take(groups.is_on_right(items).astype(np.int8))


def _about(items: Array, groups: Groups, side_names: tuple[str, str] | None) -> dict[str, Any]:
    return {
        "group_id": items - np.int32(groups.nodes),
        "size": groups.size[items],
        "saved": groups.saved[items],
        "side": _sides(items, groups, side_names),
    }


def _member_rows(rows: pa.Table, groups: Groups, side_names: tuple[str, str] | None) -> pa.Table:
    about = _about(column(rows, "group"), groups, side_names)
    return pa.table(about | {"label": rows["node"], "is_direct": rows["is_direct"]})


def _group_rows(rows: pa.Table, groups: Groups, side_names: tuple[str, str] | None) -> pa.Table:
    rows = rows.filter(column(rows, "item") >= groups.nodes)
    return pa.table(_about(column(rows, "item"), groups, side_names) | {"label": rows["label"]})


def _role_rows(rows: pa.Table, nodes: int) -> pa.Table:
    role = column(rows, "group") - np.int32(nodes)
    return pa.table({"role": role, "label": rows["node"], "is_direct": rows["is_direct"]})


def _between_groups(pairs: Parts[Edges], nodes: int, names: tuple[str, str]) -> Listing:
    rows = Table(pairs.map(_as_rows, _PAIRS), _PAIRS).map(_group_pair_rows, nodes, names)
    return Listing(rows, (), [(name, ASCENDING) for name in names])


def _group_pair_rows(pairs: pa.Table, nodes: int, names: tuple[str, str]) -> pa.Table:
    src, dst = (column(pairs, end) - np.int32(nodes) for end in ENDS)
    return pa.table([src, dst], names).filter((src >= 0) & (dst >= 0))


def _link_rows(superedges: pa.Table, groups: Groups, side_names: tuple[str, str] | None, directed: bool) -> pa.Table:
    """A superedge between two nodes is an exception, and not listed here."""
    superedges = superedges.filter(np.maximum(*(column(superedges, end) for end in ENDS)) >= groups.nodes)
    src, dst = (column(superedges, end) for end in ENDS)
    columns: dict[str, Any] = {}
    for end, items in zip(ENDS, (src, dst), strict=True):
        columns |= {
            end: items,
            f"{end}_group": pa.array(items - np.int32(groups.nodes), mask=items < groups.nodes),
            f"{end}_size": groups.size[items],
            f"{end}_side": _sides(items, groups, side_names),
            f"{end}_label": groups.first[items],
        }
    return pa.table(columns | {"sign": superedges["sign"], "pairs": possible_edges(src, dst, groups.size, directed)})
