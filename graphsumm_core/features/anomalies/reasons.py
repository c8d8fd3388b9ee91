"""Why an edge or a node is odd, in words. Many rows have the same counts, so each sentence is put together once."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.basics.options.wording import counted
from graphsumm_core.compiled.arrays import Array, inverse, run_starts
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.table import ENDS, column

NO_PEERS = -1
"""In place of the mean over a node's peers."""
_LINK_TO, _LINK_FROM = ("links to the", "link to the"), ("gets a link from the", "get a link from the")
"""In the singular, and in the plural."""


class Wording(NamedTuple):
    directed: bool
    ends: tuple[str, str] | None
    """What the input calls its sources and its targets, such as "user" and "permission"."""
    tells_common_neighbors: bool = False

    def of_edges(self, rows: pa.Table, links: Array) -> pa.Array:
        """`links` is by node. The degrees tell an edge to something rare, such as a permission of one user."""
        sentences = [_sentences(rows, ["src_having", "src_asked", "dst_having", "dst_asked"], self._of_peers)]
        if self.tells_common_neighbors:
            sentences.append(_sentences(rows, ["common"], _of_common_neighbors))
        if self.ends:
            degrees = pa.table({end: links[column(rows, end)] for end in ENDS})
            sentences.append(_sentences(degrees, degrees.column_names, partial(_of_degrees, *self.ends)))
        return pc.binary_join_element_wise(*sentences, pa.scalar(" ", TEXT))

    def _of_peers(self, src_having: int, src_asked: int, dst_having: int, dst_asked: int) -> str:
        source, target = self.ends or ("source", "target")
        clauses = []
        if src_asked:
            verbs = ("has this", "have this") if self.ends else _LINK_TO
            clauses.append(f"{_peers(src_having, src_asked, source)} {verbs[src_having != 1]} {target}")
        if dst_asked and self.ends:
            clauses.append(f"the {source} has {_peers(dst_having, dst_asked, target)}")
        elif dst_asked:
            verbs = _LINK_FROM if self.directed else _LINK_TO
            clauses.append(f"{_peers(dst_having, dst_asked, target)} {verbs[dst_having != 1]} {source}")
        sentence = ", and ".join(clauses) + "."
        return sentence[0].upper() + sentence[1:]


def _peers(having: int, asked: int, end: str) -> str:
    return f"{having} of the {end}'s {counted(asked, 'closest peer')}"


def _of_common_neighbors(common: int) -> str:
    return f"The two have {counted(common, 'neighbour')} in common."


def _of_degrees(source: str, target: str, src_edges: int, dst_edges: int) -> str:
    return f"In all, the {source} has {counted(src_edges, 'edge')} and the {target} has {dst_edges:,}."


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
