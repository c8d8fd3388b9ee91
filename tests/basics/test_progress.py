import re
from functools import partial

import pytest

import graphsumm_core as gs
from graphsumm_core.basics import progress
from graphsumm_core.graph import slices
from tests.support import EXAMPLE, rows

SLOW_JOBS = {
    "greedy": partial(gs.summarize, algorithm="greedy"),
    "randomized": partial(gs.summarize, algorithm="randomized"),
    "sampled": partial(gs.coarsen, algorithm="sampled", supernodes=20),
}


def test_the_estimate_follows_the_pace_since_the_run_resumed(monkeypatch, capsys):
    now = [0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    with progress.Progress(quiet=False).meter("search") as tell:
        for now[0], share in [(0, 0.5), (1, 0.51), (60, 0.6), (160, 0.9)]:
            tell(share)
    lines = [line.partition(" ")[2] for line in capsys.readouterr().err.splitlines()]
    assert lines == ["search: 60% done, about 4 min left", "search: 90% done, about 40 s left"]


def assert_same_in_slices(name, monkeypatch, capsys, **options):
    whole = SLOW_JOBS[name](EXAMPLE, engine="embedded")
    monkeypatch.setattr(slices, "SLICE_SECONDS", 0)
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LOG_LINES", 0)
    sliced = SLOW_JOBS[name](EXAMPLE, quiet=False, **options)
    assert len(set(re.findall(r"(\d+)% done, about \d+ s left", capsys.readouterr().err))) >= 2
    assert rows(sliced, "nodes") == rows(whole, "nodes")


@pytest.mark.parametrize("name", SLOW_JOBS)
def test_a_slow_algorithm_says_how_far_it_is_and_gives_the_same_result(name, monkeypatch, capsys):
    assert_same_in_slices(name, monkeypatch, capsys)


@pytest.mark.spark
def test_so_it_does_on_spark(spark, monkeypatch, capsys):
    assert_same_in_slices("randomized", monkeypatch, capsys, engine="spark")
