"""Lists of changes spell their labels as the summary's own input did."""

import json
from pathlib import Path

import pandas as pd
import pytest

import graphsumm_core as gs
from tests.support import as_released


@pytest.fixture
def written(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def edges_of(result):
    return sorted(result.to_pandas().itertuples(index=False, name=None))


@pytest.mark.parametrize(
    "make",
    [
        lambda path: gs.summarize(path, raw_labels=True, directed=True),
        lambda path: gs.summarize(pd.read_csv(path, dtype=str, names=["src", "dst"]), directed=True),
        lambda path: gs.summarize(gs.compress(path, raw_labels=True, directed=True)),
        lambda path: gs.load(as_released(gs.summarize(path, raw_labels=True, directed=True).path)),
    ],
)
def test_text_that_looks_like_floats_stays_text(written, make):
    summary = make(written("edges.csv", "1.0,2.0\n4.0,1.0\n"))
    first = gs.update(summary, remove=written("gone.csv", "1.0,2.0\n"))
    second = gs.update(first, add=written("new.csv", "2.0,3.0\n"))
    assert edges_of(second) == [("2.0", "3.0"), ("4.0", "1.0")]
    assert gs.verify(second, written("all.csv", "2.0,3.0\n4.0,1.0\n"))


def test_on_both_engines(written, engine):
    summary = gs.summarize(written("edges.csv", "1.0,2.0\n1.5,2.5\nv1,v2\n"), directed=True, header=False)
    updated = gs.update(summary, remove=written("gone.csv", "1.0,2.0\n"), engine=engine)
    assert edges_of(updated) == [("1.5", "2.5"), ("v1", "v2")]


def test_an_end_that_was_read_as_integers_is_read_so_again(written):
    summary = gs.summarize(written("edges.csv", "ann,1.0\nbob,2.0\n"), directed=True, header=False)
    assert json.loads(Path(summary.path, "manifest.json").read_text())["input"]["text_ends"] == [True, False]
    updated = gs.update(summary, add=written("new.csv", "7.0,2.0\n"), header=False)
    assert edges_of(updated) == [("7.0", "2"), ("ann", "1"), ("bob", "2")]
