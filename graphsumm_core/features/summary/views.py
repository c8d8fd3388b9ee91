"""A summary's links, exceptions and edges, as SQL that both Spark and DuckDB take."""

from graphsumm_core.results.tables.group_views import links_view
from graphsumm_core.results.tables.sql import Sql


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
