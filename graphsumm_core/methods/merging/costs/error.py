"""Reconstruction error (Beg et al.), if each pair's edges are spread evenly over its possible ones.

A supernode costs the sum over its neighbouring supernodes and itself. That is a quarter of the L1 error when the graph
is undirected, and half when it is directed.
"""

from graphsumm_core.compiled.jit import inlined


@inlined
def pair_error(edges: float, pairs: float) -> float:
    return edges - edges * edges / max(pairs, 1.0)
