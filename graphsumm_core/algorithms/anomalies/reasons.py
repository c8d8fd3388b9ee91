"""Why an edge or a node is odd, in words. Many rows have the same counts, so each sentence is put together once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import inverse, run_starts
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.table import column

NO_PEERS = -1
"""In place of the mean over a node's peers."""


class Wording(NamedTuple):
    directed: bool
    ends: tuple[str, str] | None
    """What the input calls its sources and its targets, such as "user" and "permission"."""
    tells_common_neighbors: bool = False

    def of_edges(self, rows: pa.Table) -> pa.Array:
        counts = ["src_having", "src_asked", "dst_having", "dst_asked"]
        return _sentences(rows, [*counts, "common"] if self.tells_common_neighbors else counts, self._edge_reason)

    def _edge_reason(self, src_having: int, src_asked: int, dst_having: int, dst_asked: int, common: int = -1) -> str:
        source, target = self.ends or ("source", "target")
        if self.ends:
            has_target, has_source = f"have this {target}", f"have this {source}"
        else:
            has_target, has_source = (
                "link to the target",
                f"{'get a link from' if self.directed else 'link to'} the source",
            )
        clauses = []
        if src_asked:
            clauses.append(f"{src_having} of the {source}'s {_peers(src_asked)} {has_target}")
        if dst_asked:
            clauses.append(f"{dst_having} of the {target}'s {_peers(dst_asked)} {has_source}")
        sentence = ", and ".join(clauses) + "."
        if common >= 0:
            sentence += f" The two have {common:,} neighbour{'' if common == 1 else 's'} in common."
        return sentence


def _peers(count: int) -> str:
    return f"{count} closest peer{'' if count == 1 else 's'}"


def reasons_of_nodes(rows: pa.Table, only_new: bool) -> pa.Array:
    def reason(unexpected: int, edges: int, usual: float) -> str:
        verb, state = "is" if unexpected == 1 else "are", "newly unexpected" if only_new else "unexpected"
        beside = "" if usual == NO_PEERS else f", against {usual:,.1f} on average for its closest peers"
        return f"{unexpected:,} of its {edges:,} edge{'' if edges == 1 else 's'} {verb} {state}{beside}."

    return _sentences(rows, ["unexpected", "edges", "usual"], reason)


def _sentences(rows: pa.Table, columns: list[str], sentence: Callable[..., str]) -> pa.Array:
    counts = [column(rows, name) for name in columns]
    order = np.lexsort(counts)
    is_first = np.logical_or.reduce([run_starts(values[order]) for values in counts])
    distinct = zip(*(values[order[is_first]].tolist() for values in counts), strict=True)
    return pa.array([sentence(*numbers) for numbers in distinct], TEXT).take((np.cumsum(is_first) - 1)[inverse(order)])
