"""Draw items in proportion to weights that change, in logarithmic time (Algorithm 3 of Beg et al., 2018).

The tree is one array: the leaves are its second half, and entry k is the sum of entries 2k and 2k + 1.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array, uniform
from graphsumm_core.compiled.jit import helper


def new_tree(items: int) -> Array:
    return np.zeros(2 << items.bit_length())


@helper
def set_weight(tree: Array, item: int, weight: float) -> None:
    place = len(tree) // 2 + item
    tree[place] = weight
    while place > 1:
        place //= 2
        tree[place] = tree[2 * place] + tree[2 * place + 1]


@helper
def weight_of(tree: Array, item: int) -> float:
    return tree[len(tree) // 2 + item]


@helper
def draw(tree: Array, stream: Array) -> int:
    place, target = 1, uniform(stream) * tree[1]
    while place < len(tree) // 2:
        place *= 2
        if target >= tree[place] and tree[place + 1] > 0:
            place, target = place + 1, target - tree[place]
    return place - len(tree) // 2
