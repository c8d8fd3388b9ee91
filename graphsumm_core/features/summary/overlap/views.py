"""The tables of `listings.py`, and the edges, as SQL that both Spark and DuckDB take."""

from typing import NamedTuple

from graphsumm_core.graph.labels import SIDES
from graphsumm_core.graph.table import ENDS
from graphsumm_core.results.tables.sql import Sql


class OverlapViews(NamedTuple):
    sql: Sql
    nodes: int
    depth: int
    directed: bool
    side_names: tuple[str, str] | None

    def by_name(self) -> dict[str, str]:
        """The inner ones are only for the others to build on."""
        members = self.sql.view("members")
        views = {
            "inner_within": self._within(),
            "inner_items": self._items(),
            "inner_covered": self._covered(),
            "groups": self._groups(),
            "members": self._members(),
            "nodes": f"SELECT label, group_id, size, saved, is_direct FROM {members}",
            "nesting": self._between_groups(self._memberships(), "group_id", "parent_id"),
            "links": self._links(),
            "exceptions": self._pairs("c.sign < 0 OR c.is_direct", ", CAST(p.sign AS TINYINT) AS sign"),
            "edges": self._pairs("true", ""),
        }
        if self.side_names:
            views["holders"], views["grants"] = map(self._roles, ("<", ">="))
            views["includes"] = self._between_groups(self._assignments(), "role", "included_role")
        return views

    def _followed(self, start: str, source: str, target: str) -> str:
        """The rows of `start`, and those after any number of steps of `item` from `source` to `target` of `members`."""
        step = f"SELECT w.node, m.{target}, w.steps + 1 FROM {{}} w JOIN {self.sql.stored('members')} m"
        return self.sql.closure(start, f"{step} ON m.{source} = w.item", self.depth)

    def _within(self) -> str:
        """Each node, with itself and with every group that it lies in."""
        start = f"SELECT id AS node, id AS item, 0 AS steps FROM {self.sql.stored('nodes')}"
        return self._followed(start, "child", "parent")

    def _items(self) -> str:
        side = "CAST(NULL AS STRING)"
        if self.side_names:
            left, right, first_on_right = map(self.sql.text, (*self.side_names, SIDES[1]))
            side = f"CASE WHEN n.label < {first_on_right} THEN {left} ELSE {right} END"
        return f"""SELECT i.item, CASE WHEN i.item >= {self.nodes} THEN i.item - {self.nodes} END AS group_id,
  CAST(i.size AS INT) AS size, {side} AS side, n.label
FROM (SELECT item, count(*) AS size, min(node) AS least_node FROM {self.sql.view("inner_within")} GROUP BY item) i
JOIN {self.sql.stored("nodes")} n ON n.id = i.least_node"""

    def _covered(self) -> str:
        """Each superedge's pairs of nodes. An undirected pair goes from its smaller end."""
        within = self.sql.view("inner_within")
        ends = "a.node AS src, b.node AS dst"
        is_pair = "a.node <> b.node"
        if not self.directed:
            ends = "least(a.node, b.node) AS src, greatest(a.node, b.node) AS dst"
            is_pair = "s.src <> s.dst OR a.node < b.node"
        return f"""SELECT {ends}, s.sign, a.steps + b.steps = 0 AS is_direct
FROM {self.sql.stored("superedges")} s JOIN {within} a ON a.item = s.src JOIN {within} b ON b.item = s.dst
WHERE {is_pair} OR a.steps + b.steps = 0"""

    def _pairs(self, condition: str, more_columns: str) -> str:
        nodes = self.sql.stored("nodes")
        return f"""SELECT a.label AS src, b.label AS dst{more_columns}
FROM (SELECT src, dst, sum(sign) AS sign FROM {self.sql.view("inner_covered")} c WHERE {condition} GROUP BY src, dst) p
JOIN {nodes} a ON a.id = p.src JOIN {nodes} b ON b.id = p.dst
WHERE p.sign <> 0"""

    def _groups(self) -> str:
        members, superedges = self.sql.stored("members"), self.sql.stored("superedges")
        linked = f"{self._inner_pairs('c.children')} + c.child_groups - 1"
        saved = f"c.children * r.entries - c.children - r.entries + r.is_clique * ({linked})"
        return f"""SELECT i.group_id, i.size, CAST({saved} AS BIGINT) AS saved, i.side, i.label
FROM {self.sql.view("inner_items")} i
JOIN (
  SELECT parent, count(*) AS children, count(CASE WHEN child >= {self.nodes} THEN 1 END) AS child_groups
  FROM {members} GROUP BY parent
) c ON c.parent = i.item
JOIN (
  SELECT item, sum(entry) AS entries, max(is_clique) AS is_clique
  FROM (
    SELECT parent AS item, 0 AS entry, 0 AS is_clique FROM {members}
    UNION ALL SELECT child, 1, 0 FROM {members}
    UNION ALL SELECT src, 1, 0 FROM {superedges} WHERE src <> dst
    UNION ALL SELECT dst, 1, 0 FROM {superedges} WHERE src <> dst
    UNION ALL SELECT src, 0, 1 FROM {superedges} WHERE src = dst
  ) e GROUP BY item
) r ON r.item = i.item"""

    def _inner_pairs(self, count: str) -> str:
        return f"CAST({count} AS BIGINT) * ({count} - 1)" + ("" if self.directed else f" {self.sql.whole_division} 2")

    def _members(self) -> str:
        return f"""SELECT g.group_id, g.size, g.saved, g.side, n.label, w.steps = 1 AS is_direct
FROM {self.sql.view("inner_within")} w
JOIN {self.sql.view("groups")} g ON g.group_id = w.item - {self.nodes}
JOIN {self.sql.stored("nodes")} n ON n.id = w.node"""

    def _links(self) -> str:
        columns = [
            f"{end}.group_id AS {end}_group, {end}.size AS {end}_size, {end}.side AS {end}_side, "
            f"{end}.label AS {end}_label"
            for end in ENDS
        ]
        items, inner_pairs = self.sql.view("inner_items"), self._inner_pairs("src.size")
        return f"""SELECT {columns[0]},
  {columns[1]},
  s.sign, CASE WHEN s.src = s.dst THEN {inner_pairs} ELSE CAST(src.size AS BIGINT) * dst.size END AS pairs
FROM {self.sql.stored("superedges")} s JOIN {items} src ON src.item = s.src JOIN {items} dst ON dst.item = s.dst
WHERE greatest(s.src, s.dst) >= {self.nodes}"""

    def _memberships(self) -> str:
        return f"SELECT child AS src, parent AS dst FROM {self.sql.stored('members')}"

    def _between_groups(self, pairs: str, first: str, second: str) -> str:
        return f"""SELECT src - {self.nodes} AS {first}, dst - {self.nodes} AS {second}
FROM ({pairs}) p
WHERE least(src, dst) >= {self.nodes}"""

    def _assignments(self) -> str:
        """`roles.py` says what they are."""
        is_on_left = f"i.label < {self.sql.text(SIDES[1])}"
        return f"""
  SELECT CASE WHEN {is_on_left} THEN e.src ELSE e.dst END AS src,
    CASE WHEN {is_on_left} THEN e.dst ELSE e.src END AS dst
  FROM ({self._memberships()} UNION ALL SELECT src, dst FROM {self.sql.stored("superedges")} WHERE sign > 0) e
  JOIN {self.sql.view("inner_items")} i ON i.item = e.src
"""

    def _roles(self, comparison: str) -> str:
        """Of the nodes whose labels compare so with the first of the right side."""
        within, superedges = self.sql.view("inner_within"), self.sql.stored("superedges")
        across = f"""SELECT w.node, s.dst AS item, w.steps + 1 AS steps
  FROM {within} w JOIN (
    SELECT src, dst FROM {superedges} WHERE sign > 0 UNION ALL SELECT dst, src FROM {superedges} WHERE sign > 0
  ) s ON s.src = w.item"""
        return f"""SELECT r.item - {self.nodes} AS role, n.label, r.steps = 1 AS is_direct
FROM (SELECT * FROM {within} UNION ALL SELECT * FROM ({self._followed(across, "parent", "child")}) below) r
JOIN {self.sql.stored("nodes")} n ON n.id = r.node
WHERE r.item >= {self.nodes} AND n.label {comparison} {self.sql.text(SIDES[1])}"""
