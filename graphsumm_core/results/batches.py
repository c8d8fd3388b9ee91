"""Many questions at once. The questions and the answers both stay in the partitions."""

import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.algorithms.analytics.bundles import Bundles
from graphsumm_core.algorithms.encoding import edges_from
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.errors import InputError
from graphsumm_core.graph.counts import possible_edges, sums_by_key
from graphsumm_core.graph.joins import with_each, with_sums
from graphsumm_core.graph.labels import label_type
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.table import Table, column, with_column
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.graph.weights import WEIGHT_TYPES
from graphsumm_core.results.opened import OpenResult
from graphsumm_core.storage.stored import Stored

ASKED = {"edge": ["node", "other"], "weight": ["node", "other"], "members": ["supernode"]}
"""The columns of a question, where they are not just `node`."""


def asked_columns(question: str) -> list[str]:
    return ASKED.get(question, ["node"])


def answers(result: OpenResult, question: str, asked: Table, skip_unknown: bool, cleanup: ExitStack) -> Table:
    """`asked` has the question's columns as text, and `place`. An `answer` is added, in a row for each if a list."""
    names = asked_columns(question)
    for name in names:
        is_number = name == "supernode"
        asked = (
            asked.map(_with_number, len(result.sizes))
            if is_number
            else result.labels.with_ids(asked, name, f"{name}_id")
        )
    asked = asked._replace(parts=cleanup.enter_context(asked.parts.kept()))
    _check_known(result, asked, names, skip_unknown)
    known = asked.map(_known, names, label_type(result.labels.is_text and question != "members"))
    return _ANSWERS[question](result, known).map(lambda rows: rows.select([*names, "answer", "place"]))


def _with_number(rows: pa.Table, supernodes: int) -> pa.Table:
    text = rows["supernode"].combine_chunks()
    is_number = pc.match_substring_regex(text, r"^(0|[1-9][0-9]{0,9})$")
    number = np.array(pc.if_else(is_number, text, "-1").cast(pa.int64()))
    return with_column(rows, "supernode_id", np.where(number < supernodes, number, -1).astype(np.int32))


def _check_known(result: OpenResult, asked: Table, names: list[str], skip_unknown: bool) -> None:
    found = [unknown for part in asked.parts.collect(_unknown, names) for unknown in part]
    if not found:
        return
    name, others = min(first for _, first in found)[1], sum(count for count, _ in found) - 1
    if skip_unknown:
        warnings.warn(f"Left out {others + 1:,} unknown label(s), such as {name!r}.", stacklevel=4)
        return
    more = f" {others:,} more are unknown." * bool(others) + " --skip-unknown leaves such labels out."
    raise no_supernode(name, len(result.sizes), more) if names == ["supernode"] else result.labels.unknown(name, more)


def no_supernode(name: object, supernodes: int, more: str = "") -> InputError:
    return InputError(
        f"There is no supernode {name!r}. They are numbered from 0 to {supernodes - 1:,}, and the question `supernode` "
        f"gives a node's number.{more}"
    )


def _unknown(rows: pa.Table, names: list[str]) -> list[tuple[int, tuple[int, str]]]:
    """For each column that has unknown labels: how many, and the first one's place and text."""
    lacking = {name: rows.filter(column(rows, f"{name}_id") < 0).sort_by("place") for name in names}
    return [(len(bad), (bad["place"][0].as_py(), bad[name][0].as_py())) for name, bad in lacking.items() if len(bad)]


def _known(rows: pa.Table, names: list[str], kind: pa.DataType) -> pa.Table:
    for name in names:
        rows = rows.filter(column(rows, f"{name}_id") >= 0)
    for name in names:
        rows = with_column(rows, name, rows[name].cast(kind))
    return rows


def _from_vector(asked: Table, vector: Array) -> Table:
    return asked.map(lambda rows, vector: with_column(rows, "answer", vector[column(rows, "node_id")]), vector)


def _links(result: OpenResult, asked: Table, backwards: bool = False) -> Parts[Edges]:
    marks = asked.parts.map(lambda rows: (column(rows, "node_id"), np.ones(len(rows), bool)))
    return edges_from(result.graph, fold(marks, result.stored.nodes, np.logical_or, False, bool), backwards)


def _neighbors(result: OpenResult, asked: Table, backwards: bool = False) -> Table:
    listed = with_each(asked, _node_ids, _links(result, asked, backwards), "answer", result.partitions)
    return result.labels.with_labels(listed, "answer")


def _node_ids(rows: pa.Table) -> Array:
    return column(rows, "node_id")


def _members(result: OpenResult, asked: Table) -> Table:
    pairs = result.labels.parts.map(lambda part, supernode: (supernode[part.ids], part.ids), result.supernode)
    listed = with_each(asked, lambda rows: column(rows, "supernode_id"), pairs, "answer", result.partitions)
    return result.labels.with_labels(listed, "answer")


def _degrees(result: OpenResult, asked: Table, backwards: bool = False) -> Array:
    if result.stored.kind == "coarse":
        return _expected(result, result.bundles().map(Bundles.counts))
    return fold(
        _links(result, asked, backwards).map(lambda links: (links.src, np.ones_like(links.src))), result.stored.nodes
    )


def _expected(result: OpenResult, superedges: Parts[WeightedEdges]) -> Array:
    """By node, its share of what its supernode's superedges hold. An undirected edge inside counts at both ends."""

    def at_ends(part: WeightedEdges, directed: bool) -> Sparse:
        return (part.src, part.weight) if directed else (np.concatenate(part.ends), np.tile(part.weight, 2))

    sums = fold(superedges.map(at_ends, result.stored.directed), len(result.sizes), dtype=float)
    return (sums / result.sizes)[result.supernode]


def _strength(result: OpenResult, asked: Table) -> Table:
    weights = result.weights()
    if result.stored.kind == "coarse":
        return _from_vector(asked, _expected(result, weights.edges))
    edges = weights.edges if result.stored.directed else weights.edges.map(WeightedEdges.both_ways)
    sums = edges.map(lambda part, dtype: sums_by_key(part.src, part.weight.astype(dtype)), weights.sum_type)
    return with_sums(asked, _node_ids, sums, "answer", weights.sum_type, result.partitions)


def _centrality(result: OpenResult, asked: Table) -> Table:
    stored = result.stored
    if stored.kind == "ranks":
        return _from_vector(asked, stored.node_vector(result.engine, "pagerank"))
    return _from_vector(asked, _degrees(result, asked) / max(degree_sum(stored), 1))


def degree_sum(stored: Stored) -> int:
    """A self-loop counts once, and not at all in a coarse graph."""
    loops = int(stored.metrics["self_loops"])
    return (stored.edges - loops) * (1 if stored.directed else 2) + loops * (stored.kind != "coarse")


def _edge(result: OpenResult, asked: Table) -> Table:
    if result.stored.kind == "coarse":
        return _per_pair(result, asked, result.bundles().map(Bundles.counts))
    present = _links(result, asked).map(lambda links: (links.keys(True), np.ones(len(links.src), bool)))
    return with_sums(asked, lambda rows: _ends(rows).keys(True), present, "answer", bool, result.partitions)


def _weight(result: OpenResult, asked: Table) -> Table:
    weights, directed = result.weights(), result.stored.directed
    if result.stored.kind == "coarse":
        return _per_pair(result, asked, weights.edges)
    values, dtype = weights.edges.map(lambda part: (part.ends.keys(directed), part.weight)), WEIGHT_TYPES[weights.kind]
    return with_sums(asked, lambda rows: _ends(rows).keys(directed), values, "answer", dtype, result.partitions)


def _per_pair(result: OpenResult, asked: Table, superedges: Parts[WeightedEdges]) -> Table:
    """What a superedge holds, spread over its pairs of nodes."""
    directed = result.stored.directed
    shares = superedges.map(
        lambda part, size: (part.ends.keys(directed), part.weight / possible_edges(part.src, part.dst, size, directed)),
        result.sizes,
    )
    keyed = asked.map(_with_supernode_pair, result.supernode, directed)
    return with_sums(keyed, lambda rows: column(rows, "pair"), shares, "answer", float, result.partitions)


def _ends(rows: pa.Table) -> Edges:
    return Edges(column(rows, "node_id"), column(rows, "other_id"))


def _with_supernode_pair(rows: pa.Table, supernode: Array, directed: bool) -> pa.Table:
    """A self-loop gets a key that no superedge has."""
    u, v = _ends(rows)
    return with_column(rows, "pair", np.where(u == v, 1 << 62, Edges(supernode[u], supernode[v]).keys(directed)))


_ANSWERS: dict[str, Callable[[OpenResult, Table], Table]] = {
    "neighbors": _neighbors,
    "predecessors": partial(_neighbors, backwards=True),
    "degree": lambda result, asked: _from_vector(asked, _degrees(result, asked)),
    "in_degree": lambda result, asked: _from_vector(asked, _degrees(result, asked, backwards=True)),
    "edge": _edge,
    "weight": _weight,
    "strength": _strength,
    "centrality": _centrality,
    "supernode": lambda result, asked: _from_vector(asked, result.supernode),
    "members": _members,
}
BATCH_QUESTIONS = tuple(_ANSWERS)
