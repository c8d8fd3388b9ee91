"""The papers' costs by brute force, on a dense matrix and lists of members."""

import numpy as np

from graphsumm_core.compiled.arrays import random_stream
from graphsumm_core.methods.merging.grouping import contract, named_by_first
from graphsumm_core.methods.merging.schedule import open_partition, shared_state
from tests.support import internal_graph


def pair_counts(matrix, a, b, directed):
    """(edges, pairs) for each direction between two groups."""
    if a == b:
        share = 1 if directed else 2
        return [(matrix[np.ix_(a, a)].sum() / share, len(a) * (len(a) - 1) / share)]
    return [(matrix[np.ix_(x, y)].sum(), len(a) * len(b)) for x, y in [(a, b), (b, a)][: 1 + directed]]


def entries(edges, pairs):
    return min(edges, pairs - edges + 1)


def error(edges, pairs):
    return edges - edges**2 / max(pairs, 1)


def group_cost(matrix, groups, a, directed, cost=entries):
    return sum(cost(*counts) for b in groups for counts in pair_counts(matrix, a, b, directed))


def total_cost(matrix, groups, directed, cost=entries):
    pairs = [(a, b) for k, a in enumerate(groups) for b in groups[k:]]
    return sum(cost(*counts) for a, b in pairs for counts in pair_counts(matrix, a, b, directed))


def merged(groups, a, b):
    return [group for group in groups if group not in (a, b)] + [sorted(a + b)]


def groups_of(supernode):
    return [np.flatnonzero(supernode == name).tolist() for name in np.unique(supernode)]


def linked(graph):
    """Without self-loops and isolated nodes, so that local ids are the ids."""
    graph = graph.copy()
    graph.remove_edges_from([(node, node) for node in graph])
    return graph.subgraph([node for node in graph if graph.degree(node)]).copy()


def random_grouping(nodes, seed):
    return named_by_first(np.random.default_rng(seed).integers(nodes // 2 + 1, size=nodes).astype(np.int32))


def workspace_of(graph, supernode, objective, contracted=False):
    with internal_graph(graph, partitions=1) as (built, _):
        (rows,) = built.rows.collect(lambda rows: rows)
    rows = contract(rows, supernode, built.shift) if contracted else rows
    return *open_partition(rows, shared_state(supernode, built.shift, objective)), random_stream(0)
