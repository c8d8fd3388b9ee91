"""The data of the interactive picture: what is drawn, and the members that the page can list and search."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.compiled.arrays import Array, offsets, pack, spans, unpack
from graphsumm_core.graph.counts import sums_by_key, united
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.methods.analytics.bundles import Bundles
from graphsumm_core.methods.analytics.selections import Selection
from graphsumm_core.methods.merging.grouping import members_of
from graphsumm_core.reporting.busiest_part import busiest_part
from graphsumm_core.results.edges import EdgeResult
from graphsumm_core.results.groups import GroupResult
from graphsumm_core.results.verification import weights_by_key

MOST_MEMBERS_LISTED = 2000
LONGEST_LABEL = 300
# What the page's JSON spends, beside the labels' own characters.
LEAST_BYTES_PER_LABEL = 4
EXTRA_BYTES_PER_ESCAPE = 5
BYTES_AROUND_MEMBERS = 20
LEAST_BYTES_PER_SUPERNODE = 30


def drawing(result: GroupResult, names: Labels, label_bytes: int) -> dict[str, Any]:
    with result.bundles().kept() as bundles:
        drawn, lines = busiest_part(bundles, len(result.sizes))
    others = np.setdiff1d(np.arange(len(result.sizes)), drawn)
    others = others[np.argsort(-result.sizes[others], kind="stable")][: label_bytes // LEAST_BYTES_PER_SUPERNODE]
    supernodes = _with_members(
        result, cut_labels(names), np.concatenate([np.array(drawn, int), others]), len(drawn), label_bytes
    )
    has_corrections = isinstance(result, EdgeResult)
    is_superedge = lines.saved > 0 if has_corrections else np.ones(len(lines.src), bool)
    return {
        "directed": result.directed,
        "exact": has_corrections,
        "drawn": len(drawn),
        "of": len(result.sizes),
        "nodes": int(result.sizes[drawn].sum()),
        "edges": int(lines.edges.sum()),
        "lines": np.column_stack([*lines, is_superedge]).tolist(),
        "weights": _weights_of(lines, result, drawn) if result.weight_kind else None,
        "supernodes": supernodes,
        "labels": sum(len(members) for _, _, members in supernodes),
    }


def _weights_of(lines: Bundles, result: GroupResult, drawn: list[int]) -> list[float]:
    weights, directed, among = (
        result.weights(),
        result.directed,
        Selection(np.array(drawn), np.array(drawn), False),
    )
    if isinstance(result, EdgeResult):
        sums = weights.by_pair(result.grouping, directed)
    else:
        sums = weights.edges.map(weights_by_key, None, directed)
    pieces = sums.collect(lambda part: tuple(values[among.holds(*unpack(part[0]))] for values in part))
    keys, totals = sums_by_key(*united(pieces, float))
    return list(totals[np.searchsorted(keys, pack(lines.src, lines.dst))].tolist())


def cut_labels(labels: Labels) -> Labels:
    """As text that is short enough for a page."""
    return replace(labels, parts=labels.parts.map(_shortened), is_text=True)


def _shortened(part: LabelRange) -> LabelRange:
    return part._replace(labels=pc.utf8_slice_codeunits(part.labels.cast(TEXT), 0, LONGEST_LABEL))


def _with_members(
    result: GroupResult, names: Labels, order: Array, shown: int, label_bytes: int
) -> list[tuple[int, int, list[str]]]:
    """Each supernode's number, size and members, until the bytes run out. The first `shown` are always there."""
    members, sizes = members_of(result.grouping), result.sizes[order]
    most = MOST_MEMBERS_LISTED
    while True:
        counts = np.minimum(sizes, most)
        counts = counts[
            : max(int(np.searchsorted(np.cumsum(counts), label_bytes // LEAST_BYTES_PER_LABEL)), shown)
        ]  # no more can fit
        labels = names.take(members.nodes[spans(members.starts[order[: len(counts)]], counts)])
        spent = offsets(_json_bytes(labels))[offsets(counts)[1:]] + BYTES_AROUND_MEMBERS * np.arange(len(counts))
        if most == 1 or shown == 0 or spent[shown - 1] <= label_bytes:
            break
        most //= 2
    listed = max(int(np.searchsorted(spent, label_bytes)), shown)
    lists = pa.LargeListArray.from_arrays(offsets(counts[:listed]), labels).to_pylist()
    return list(zip(order[:listed].tolist(), sizes[:listed].tolist(), lists, strict=True))


def _json_bytes(labels: pa.Array) -> Array:
    escaped = pc.count_substring_regex(labels, r"""[^ -~]|[<>&'"\\]""")
    return np.array(pc.binary_length(labels)) + EXTRA_BYTES_PER_ESCAPE * np.array(escaped) + LEAST_BYTES_PER_LABEL
