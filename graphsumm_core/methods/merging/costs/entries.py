"""Superedges and corrections (Navlakha et al., section 3.1).

A summary either lists the edges between two supernodes, or stores one superedge and lists the missing ones, whichever
is fewer. A supernode costs the sum of that over its neighbouring supernodes and itself.
"""

from graphsumm_core.compiled.jit import inlined
from graphsumm_core.methods.merging.costs.sums import inner_cost


@inlined
def pair_entries(edges: float, pairs: float) -> float:
    return min(edges, pairs - edges + 1.0)


@inlined
def inner_entries(shift: int, links: float, size: float) -> float:
    return inner_cost(pair_entries, shift, links, size)


@inlined
def is_superedge(edges: float, pairs: float) -> bool:
    return 2 * edges > pairs + 1


@inlined
def saved_entries(edges: int, pairs: int) -> int:
    """By how much `pair_entries` falls short of the edges."""
    return max(2 * edges - pairs - 1, 0)
