import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from graphsumm_core.compiled.sorting import new_sorter, sort


@given(st.sampled_from([1, 64, 4096, 4097, 300_000]), st.integers(0, 200), st.integers(0, 999))
def test_sorting_agrees_with_numpy(limit, count, seed):
    values = np.random.default_rng(seed).integers(limit, size=min(count, limit), dtype=np.int32)
    expected = np.sort(values)
    sort(values, new_sorter(limit))
    assert values.tolist() == expected.tolist()
