import pickle
import re
from contextlib import ExitStack

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphsumm_core as gs
from graphsumm_core.engines.threads import ThreadParts, Threads
from graphsumm_core.features.ranks import result as ranks
from graphsumm_core.graph import numbering, vectors
from graphsumm_core.graph.chunks import chunk_of
from graphsumm_core.graph.rows import concatenate_edges

THREADS, CLEANUP = Threads(2), ExitStack()
integers, texts = st.integers(-5, 30) | st.integers(-(2**63), 2**63 - 1), st.text("7aé\U0001f600", max_size=3)
blocks = st.lists(st.sampled_from([integers, texts]).flatmap(lambda kind: st.lists(st.tuples(kind, kind), min_size=1)))


@pytest.fixture(autouse=True)
def small_buckets(monkeypatch):
    monkeypatch.setattr(numbering, "LEAST_BUCKET_BYTES", 40)
    monkeypatch.setattr(vectors, "IDS_PER_TASK", 7)
    with CLEANUP:
        yield


def chunks_of(blocks):
    return THREADS.spread([chunk_of(*map(pa.array, zip(*block, strict=True))) for block in blocks])


def numbered(blocks, tasks=3):
    chunks = chunks_of(blocks)
    return numbering.number_labels(chunks, numbering.totals_of(chunks), tasks, CLEANUP)


def listed(labels):
    return labels.take(np.arange(labels.count)).to_pylist()


@given(blocks, st.integers(1, 9))
def test_ids_follow_the_sorted_labels_in_any_number_of_buckets(blocks, tasks):
    labels, edges, mentions, _ = numbered(blocks, tasks)
    rows = [tuple(map(str if labels.is_text else int, row)) for block in blocks for row in block]
    ends, names = [end for row in rows for end in row], listed(labels)
    assert names == sorted(set(ends))
    assert mentions.tolist() == [ends.count(name) for name in names]
    found = concatenate_edges(list(edges))
    assert sorted((names[src], names[dst]) for src, dst in zip(*found, strict=True)) == sorted(rows)
    assert labels.ids_of(names[::-1]).tolist() == list(range(len(names)))[::-1]


@given(blocks, blocks)
def test_labels_are_matched_as_they_print(ours, others):
    ours, theirs = numbered(ours).labels, numbered(others + ours[:1]).labels
    known = {str(label): id_ for id_, label in enumerate(listed(theirs))}
    assert ours.ids_in(theirs).tolist() == [known.get(str(label), -1) for label in listed(ours)]


def test_an_input_that_reads_otherwise_the_second_time_fails():
    block = [(1, 2), (3, 4)]
    chunks = THREADS.lazily(lambda: chunks_of([block]))
    edges = numbering.number_labels(chunks, numbering.totals_of(chunks), 1, CLEANUP).edges
    block.reverse()
    with pytest.raises(gs.GraphsummError, match="came out otherwise"):
        list(edges)


@given(st.lists(st.lists(st.tuples(st.integers(0, 29), st.integers(-9, 9)))))
def test_folding_agrees_with_a_loop(parts):
    sparse = THREADS.spread([tuple(np.array(part, np.int32).reshape(-1, 2).T.copy()) for part in parts])
    by_id = [[value for part in parts for key, value in part if key == id_] for id_ in range(30)]
    assert vectors.fold(sparse, 30).tolist() == list(map(sum, by_id))
    assert vectors.fold(sparse, 30, np.minimum, 99).tolist() == [min(values, default=99) for values in by_id]


def test_the_driver_sees_only_a_sample_of_the_labels(tmp_path, monkeypatch):
    monkeypatch.setattr(vectors, "IDS_PER_TASK", 2000)
    monkeypatch.setattr(ranks, "SHORT_LIST", 10)
    graph, seen = nx.relabel_nodes(nx.gnm_random_graph(6000, 12_000, seed=1), "<{}>".format), set()

    def spying(method):
        def spy(parts, *arguments):
            answers = method(parts, *arguments)
            answers = list(answers) if method.__name__ == "fetch" else answers
            seen.update(re.findall(rb"<\d+>", pickle.dumps(answers)))
            return answers

        return spy

    for name in ("collect", "fetch", "reduce"):
        monkeypatch.setattr(ThreadParts, name, spying(getattr(ThreadParts, name)))
    summary = gs.summarize(graph, partitions=3, effort="low")
    assert gs.verify(summary, graph)
    assert len(gs.pagerank(summary, personalization=["<5>"]).top()) == 10
    gs.reconstruct(summary, tmp_path / "edges.csv")
    assert 0 < len(seen) < 500
