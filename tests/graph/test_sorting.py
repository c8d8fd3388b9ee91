import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphsumm_core.engines.embedded import EmbeddedEngine
from graphsumm_core.graph import sorting
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.table import Table
from graphsumm_core.results.tables.directory import Directory
from graphsumm_core.results.tables.listing import Listing, labelled


@given(st.integers(0, 300), st.sampled_from([None, 1, 40, 1000]), st.sampled_from([3, 25, 1000]), st.integers(0, 99))
def test_rows_come_in_order_and_by_label(count, top, rows_per_part, seed):
    random, engine = np.random.default_rng(seed), EmbeddedEngine()
    rows = pa.table({"score": random.integers(5, size=count) / 2, "node": random.permutation(count).astype(np.int32)})
    labels = Labels(engine.spread([LabelRange(0, pa.array(np.arange(count) * 10))]), count, is_text=False)
    table = Table(engine.spread([rows[first : first + 70] for first in range(0, count, 70)]), rows.schema)
    listing = Listing(table, ("node",), [("score", "descending"), ("node", "ascending")])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sorting, "ROWS_PER_PART", rows_per_part)
        patch.setattr(sorting, "SAMPLES_PER_PART", 2)
        with labelled(listing, Directory(labels, labels.as_table()), top) as named:
            found = named.fetch(0).to_pylist()
    expected = sorted(rows.to_pylist(), key=lambda row: (-row["score"], row["node"]))[:top]
    assert found == [row | {"node": row["node"] * 10} for row in expected]
