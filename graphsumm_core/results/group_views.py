"""The tables of `group_listings.py`, and a summary's edges, as SQL that both Spark and DuckDB take."""

from graphsumm_core.graph.labels import SIDES
from graphsumm_core.graph.table import ENDS
from graphsumm_core.results.group_listings import BOTH_SIDES
from graphsumm_core.results.sql import Sql


def grouping_views(sql: Sql, word: str, key: str, sides: tuple[str, str] | None, leader_order: str) -> dict[str, str]:
    """`key` is the column of the groups' keys. The first member in `leader_order` stands for its group."""
    side = "CAST(NULL AS STRING)"
    if sides:
        side = f"""CASE
    WHEN max(label) < {sql.text(SIDES[1])} THEN {sql.text(sides[0])}
    WHEN min(label) >= {sql.text(SIDES[1])} THEN {sql.text(sides[1])}
    ELSE {sql.text(BOTH_SIDES)} END"""
    groups = f"""SELECT {word}, CAST(min({key}) AS BIGINT) AS {word}_key, CAST(count(*) AS INT) AS size,
  {side} AS side,
  min_by(label, place) AS label
FROM (SELECT *, row_number() OVER (PARTITION BY {word} ORDER BY {leader_order}) AS place FROM {sql.stored("nodes")}) n
GROUP BY {word}"""
    members = f"""SELECT g.{word}, g.{word}_key, g.size, g.side, n.label
FROM {sql.stored("nodes")} n JOIN {sql.view("groups")} g ON g.{word} = n.{word}"""
    return {"groups": groups, "members": members}


def links_view(sql: Sql, word: str, figures: list[str], more_joins: str = "") -> str:
    """In `figures`, `s` is the superedge, and `src` and `dst` are the groups at its ends."""
    columns = [
        f"{end}.{word} AS {end}_{word}, {end}.{word}_key AS {end}_key, {end}.size AS {end}_size, "
        f"{end}.side AS {end}_side, {end}.label AS {end}_label"
        for end in ENDS
    ]
    joins = [f"JOIN {sql.view('groups')} {end} ON {end}.{word} = s.{end}" for end in ENDS]
    lines = ["SELECT " + ",\n  ".join(columns + figures), f"FROM {sql.stored('superedges')} s", *joins, more_joins]
    return "\n".join(lines).rstrip()


def summary_views(sql: Sql, key: str, directed: bool, is_weighted: bool) -> dict[str, str]:
    nodes, superedges, corrections = map(sql.stored, ("nodes", "superedges", "corrections"))
    with_ends = f"FROM {corrections} c JOIN {nodes} a ON a.id = c.src JOIN {nodes} b ON b.id = c.dst"
    inner_pairs = "CAST(src.size AS BIGINT) * (src.size - 1)" + ("" if directed else f" {sql.whole_division} 2")
    pairs = f"CASE WHEN s.src = s.dst THEN {inner_pairs} ELSE CAST(src.size AS BIGINT) * dst.size END"
    lacking = f"""LEFT JOIN (
  SELECT {_ends("a.supernode", "b.supernode", directed)}, count(*) AS edges
  {with_ends}
  WHERE c.sign < 0 GROUP BY 1, 2
) lacking ON lacking.src = s.src AND lacking.dst = s.dst"""
    figures = [f"{pairs} - coalesce(lacking.edges, 0) AS edges", *(["s.weight"] if is_weighted else [])]
    exceptions = f"""SELECT a.label AS src, b.label AS dst, c.sign,
  a.supernode AS src_supernode, CAST(a.{key} AS BIGINT) AS src_key,
  b.supernode AS dst_supernode, CAST(b.{key} AS BIGINT) AS dst_key
{with_ends}"""
    edges = f"""SELECT a.label AS src, b.label AS dst
FROM (
  SELECT covered.src, covered.dst
  FROM (
    SELECT {_ends("a.id", "b.id", directed)}
    FROM {superedges} s JOIN {nodes} a ON a.supernode = s.src JOIN {nodes} b ON b.supernode = s.dst
    WHERE {"a.id <> b.id" if directed else "s.src <> s.dst OR a.id < b.id"}
  ) covered
  WHERE NOT EXISTS (SELECT 1 FROM {corrections} c WHERE c.sign < 0 AND c.src = covered.src AND c.dst = covered.dst)
  UNION ALL
  SELECT src, dst FROM {corrections} WHERE sign > 0
) e JOIN {nodes} a ON a.id = e.src JOIN {nodes} b ON b.id = e.dst"""
    return {"links": links_view(sql, "supernode", figures, lacking), "exceptions": exceptions, "edges": edges}


def _ends(first: str, second: str, directed: bool) -> str:
    """An undirected pair goes from its smaller end."""
    if directed:
        return f"{first} AS src, {second} AS dst"
    return f"least({first}, {second}) AS src, greatest({first}, {second}) AS dst"
