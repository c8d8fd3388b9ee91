"""Why an edge or a node is odd, in words. Many rows have the same counts, so each sentence is put together once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import inverse, run_starts
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.table import column
from graphsumm_core.options.wording import counted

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
        clauses = []
        if src_asked:
            clauses.append(self._clause(src_having, src_asked, source, target, is_backwards=False))
        if dst_asked:
            clauses.append(self._clause(dst_having, dst_asked, target, source, is_backwards=self.directed))
        sentence = ", and ".join(clauses) + "."
        return sentence if common < 0 else f"{sentence} The two have {counted(common, 'neighbour')} in common."

    def _clause(self, having: int, asked: int, own_end: str, other_end: str, is_backwards: bool) -> str:
        if self.ends:
            verbs = "has this", "have this"
        else:
            verbs = ("gets a link from the", "get a link from the") if is_backwards else ("links to the", "link to the")
        verb = verbs[0] if having == 1 else verbs[1]
        return f"{having} of the {own_end}'s {counted(asked, 'closest peer')} {verb} {other_end}"


def reasons_of_nodes(rows: pa.Table, only_new: bool) -> pa.Array:
    def reason(unexpected: int, edges: int, usual: float) -> str:
        verb, state = "is" if unexpected == 1 else "are", "newly unexpected" if only_new else "unexpected"
        beside = "" if usual == NO_PEERS else f", against {usual:,.1f} on average for its closest peers"
        return f"{unexpected:,} of its {counted(edges, 'edge')} {verb} {state}{beside}."

    return _sentences(rows, ["unexpected", "edges", "usual"], reason)


def _sentences(rows: pa.Table, columns: list[str], sentence: Callable[..., str]) -> pa.Array:
    counts = [column(rows, name) for name in columns]
    order = np.lexsort(counts)
    is_first = np.logical_or.reduce([run_starts(values[order]) for values in counts])
    distinct = zip(*(values[order[is_first]].tolist() for values in counts), strict=True)
    return pa.array([sentence(*numbers) for numbers in distinct], TEXT).take((np.cumsum(is_first) - 1)[inverse(order)])
