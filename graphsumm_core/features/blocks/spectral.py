"""Spectral order: the giant component by its normalized-cut eigenvector (Shi and Malik), then the other components."""

from typing import Any

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.features.blocks.one_machine import adjacency_matrix
from graphsumm_core.graph.graph import Graph

TOLERANCE = 1e-4
DENSE_UP_TO = 64


def spectral_order(graph: Graph, seed: int) -> Array:
    from scipy.sparse.csgraph import connected_components

    matrix = adjacency_matrix(graph, "spectral")
    if matrix.nnz == 0:
        return np.arange(graph.nodes)
    matrix = matrix.maximum(matrix.T).tocsr()
    component = connected_components(matrix, directed=False)[1]
    size, coordinate = np.bincount(component), np.zeros(graph.nodes)
    giant = np.flatnonzero(component == size.argmax())
    coordinate[giant] = _second_eigenvector(matrix[giant][:, giant], seed)
    return np.lexsort((coordinate, component, -size[component]))


def _second_eigenvector(matrix: Any, seed: int) -> Array:
    from scipy.sparse.linalg import eigsh

    scale = 1 / np.sqrt(matrix.sum(axis=1))
    normalized = matrix.multiply(scale[:, None]).multiply(scale[None, :]).tocsr()
    if len(scale) <= DENSE_UP_TO:
        vectors = np.linalg.eigh(normalized.toarray())[1]
    else:
        start = np.random.default_rng(seed).random(len(scale))
        vectors = eigsh(normalized, k=2, which="LA", tol=TOLERANCE, v0=start)[1]
    return vectors[:, -2] * scale
