"""Graphs whose groups overlap, and a plain reading of the stored tables."""

from contextlib import contextmanager
from unittest.mock import patch

import networkx as nx
import numpy as np
import pyarrow as pa
from hypothesis import strategies as st

import graphsumm_core as gs
from graphsumm_core.features.summary.overlap import rounds
from tests.support import graphs, rows


def circles(nodes, count, noise, directed, seed):
    """Cliques and bipartite cores on random sets of nodes, with a share of the pairs flipped."""
    random, matrix = np.random.default_rng(seed), np.zeros((nodes, nodes), bool)
    for _ in range(count):
        first, second = random.random((2, nodes)) < random.uniform(0.1, 0.5)
        matrix |= np.outer(first, first if random.random() < 0.5 else second)
    matrix ^= random.random(matrix.shape) < noise
    np.fill_diagonal(matrix, random.random(nodes) < 0.2)
    kind = nx.DiGraph if directed else nx.Graph
    return nx.from_numpy_array(matrix if directed else np.triu(matrix | matrix.T), create_using=kind, edge_attr=None)


def grants(users, permissions, roles, noise, seed):
    """Each user has a few roles."""
    random = np.random.default_rng(seed)
    matrix = (random.random((users, roles)) < 0.3) @ (random.random((roles, permissions)) < 0.3)
    matrix ^= random.random(matrix.shape) < noise
    matrix[0, 0] = True
    return pa.table(list(np.nonzero(matrix)), ["user", "permission"])


NOISES, SEEDS = st.sampled_from([0, 0.01, 0.05]), st.integers(0, 999)
any_graphs = graphs() | st.builds(circles, st.integers(1, 60), st.integers(0, 6), NOISES, st.booleans(), SEEDS)
any_grants = st.builds(grants, st.integers(1, 40), st.integers(1, 40), st.integers(1, 6), NOISES, SEEDS)


@contextmanager
def in_small_tasks():
    """So that a small graph is searched in as many tasks as it has partitions."""
    with patch.object(rounds, "FEWEST_ENTRIES_PER_TASK", 1):
        yield


def overlap(edges, *output, **options):
    with in_small_tasks():
        return gs.summarize(edges, *output, overlap=True, **options)


def within(result):
    """By node and item, the number of ways from the item down to the node."""
    ways = np.eye(result.nodes, result.nodes + result.metrics["groups"], dtype=int)
    for parent, child in rows(result, "members"):
        assert child < parent
        ways[:, parent] += ways[:, child]
    return ways


def decoded(result):
    ways, matrix = within(result), np.zeros((result.nodes, result.nodes), int)
    loops = np.zeros(result.nodes, int)
    for src, dst, sign in rows(result, "superedges"):
        if src == dst < result.nodes:
            loops[src] += sign
            continue
        covered = np.outer(ways[:, src], ways[:, dst])
        assert src == dst or not covered.trace()
        matrix += sign * (covered if result.directed or src == dst else covered + covered.T)
    np.fill_diagonal(matrix, loops)
    return matrix
