from contextlib import closing

import networkx as nx
import numpy as np
import pytest

import graphsumm_core as gs
from graphsumm_core.methods.merging import resident_rows
from graphsumm_core.methods.merging.grouping import singletons
from graphsumm_core.methods.merging.placement import place
from graphsumm_core.methods.merging.resident_rows import ResidentRows
from tests.support import EXAMPLE, internal_graph, rows


def contents(parts):
    return parts.collect(lambda part: [array.tolist() for array in part])


def test_each_partition_gets_its_rows_however_many_move(engine):
    random = np.random.default_rng(0)
    with (
        internal_graph(EXAMPLE, engine=engine, partitions=3) as (graph, _),
        closing(ResidentRows(graph, None)) as resident,
    ):
        for share in (0.1, 0.3, 1, 0.1, 0):
            moves, anywhere = random.random(graph.nodes) < share, random.integers(3, size=graph.nodes, dtype=np.int16)
            home = np.where(moves, anywhere, resident.home)
            assert contents(resident.moved_to(home, is_last=False)) == contents(graph.regrouped(home))


def test_only_the_rows_with_a_new_home_travel(monkeypatch):
    sent, split = [], resident_rows.split_rows
    monkeypatch.setattr(resident_rows, "split_rows", lambda part, *to: sent.extend(part.ids) or split(part, *to))
    with internal_graph(EXAMPLE, partitions=3) as (graph, _), closing(ResidentRows(graph, None)) as resident:
        for node in (0, 5):
            contents(resident.moved_to(np.where(singletons(graph.nodes) == node, 2, resident.home), is_last=False))
    assert sent == [0, 5]


def test_clusters_keep_their_homes():
    with internal_graph(nx.caveman_graph(60, 5), partitions=6) as (graph, context):
        last_home = (singletons(300) // 5 % 6).astype(np.int16)
        assert np.mean(place(graph, singletons(300), context, 0, last_home=last_home) == last_home) > 0.9


def test_a_stopped_search_goes_on_from_the_same_homes(tmp_path, monkeypatch):
    expected, moved_to = gs.summarize(EXAMPLE, partitions=6), ResidentRows.moved_to

    def stopping(self, home, is_last):
        if is_last:
            raise KeyboardInterrupt
        return moved_to(self, home, is_last)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ResidentRows, "moved_to", stopping)
        gs.summarize(EXAMPLE, tmp_path / "out", partitions=6)
    assert rows(gs.summarize(EXAMPLE, tmp_path / "out", partitions=6), "nodes") == rows(expected, "nodes")
