"""An index for single queries."""

import numpy as np

from graphsumm_core.compiled.arrays import Array


class Lookup:
    """The values paired with each key."""

    def __init__(self, keys: Array, *values: Array) -> None:
        order = np.argsort(keys, kind="stable")
        self._keys, self._values = keys[order], [column[order] for column in values]

    def __getitem__(self, key: int) -> list[Array]:
        start, stop = np.searchsorted(self._keys, np.array([key, key + 1], self._keys.dtype))
        return [column[start:stop] for column in self._values]
