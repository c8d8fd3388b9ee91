"""Anderson's extrapolation, as in Walker and Ni, SIAM J. Numer. Anal., 2011.

A round changes the shares less the nearer they are to the ranks, and that change is linear in them. So the mix of the
last few outcomes whose changes cancel best is a better start than any one of them.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import helper, kernel

REGULARIZATION = 1e-8
"""It keeps the weights small where the changes are nearly alike, so that rounding stays negligible."""


def mix_of(overlaps: Array) -> Array:
    """From the inner products of the changes: the weights, with the sum 1, whose sum of changes is shortest."""
    lengths = np.sqrt(np.diag(overlaps))
    if not lengths.all():
        return np.eye(len(lengths))[lengths.argmin()]
    cosines = overlaps / np.outer(lengths, lengths) + REGULARIZATION * np.eye(len(lengths))
    weights = _solved(cosines, 1 / lengths) / lengths
    return weights / weights.sum()


def _solved(matrix: Array, vector: Array) -> Array:
    """Gauss-Jordan, for a positive definite matrix. LAPACK's last bits depend on the processor and on its threads."""
    rows = np.column_stack([matrix, vector])
    for k in range(len(rows)):
        pivot_row = rows[k] / rows[k, k]
        rows -= np.outer(rows[:, k], pivot_row)
        rows[k] = pivot_row
    return rows[:, -1]


@kernel
def change_between(old: Array, new: Array, strength: Array) -> Array:
    """Scaled so that a step on an undirected graph is symmetric. It only chooses the weights, so 32 bits do."""
    change = np.empty(len(new), np.float32)
    for node in range(len(new)):
        change[node] = (new[node] - old[node]) * np.sqrt(max(strength[node], 1.0))
    return change


@helper
def inner_product(a: Array, b: Array) -> float:
    """Added up in order, so that every processor gives the same bits."""
    total = 0.0
    for k in range(len(a)):
        total += np.float64(a[k]) * b[k]
    return total


@helper
def add_scaled(total: Array, weight: float, values: Array) -> None:
    for k in range(len(total)):
        total[k] += weight * values[k]
