"""Lists of changes give the graph of a fresh run on all the rows, however often they are applied."""

import os
from random import Random

import pandas as pd
import pytest

import graphsumm_core as gs
from tests.support import cli, tuples


def edges_of(result):
    return sorted(tuples(gs.load(result).to_table("edges")))


@pytest.fixture
def update(tmp_path):
    """Applies one list in place, to a summary in which a pays b 10."""
    (tmp_path / "first.csv").write_text("src,dst,weight\na,b,10\nb,c,1\n")
    gs.summarize(tmp_path / "first.csv", tmp_path / "summary")

    def apply(rows, *options, flag="--add"):
        (tmp_path / "list.csv").write_text(f"src,dst,weight\n{rows}")
        summary = tmp_path / "summary"
        outcome = cli("update", summary, flag, tmp_path / "list.csv", "-o", summary, "--overwrite", *options)
        return outcome, {row[:2]: row[2] for row in edges_of(summary)}.get(("a", "b"))

    return apply


def test_a_retry_is_skipped_and_a_replay_refused(update, tmp_path):
    assert update("a,b,5\nc,d,1\n")[1] == 15
    os.utime(tmp_path / "list.csv", (0, 0))
    outcome, amount = update("c,d,1.0\na,b,5\n")
    assert (outcome.code, amount, "only --period can tell" in outcome.err) == (0, 15, True), outcome.err
    assert update("a,b,2\n")[1] == 17
    outcome, amount = update("a,b,5\nc,d,1\n")
    assert (outcome.code, amount, "later ones since" in outcome.err) == (2, 17, True)


def test_periods_tell_a_new_night_from_a_retry(update):
    steps = [("01", 5, 0, 15), ("02", 5, 0, 20), ("02", 5, 0, 20), ("02", 6, 2, 20), ("01", 5, 2, 20), ("04", 1, 0, 21)]
    for day, amount, code, total in steps:
        outcome, found = update(f"a,b,{amount}\n", "--period", f"2027-01-{day}")
        assert (outcome.code, found) == (code, total), (day, outcome.err)


def test_a_replay_does_not_undo_a_removal_and_quiet_nights_may_repeat(update):
    assert [update(rows)[0].code for rows in ("", "a,b,1\n", "")] == [0, 0, 0]
    assert update("a,b,1\n", flag="--remove")[1] is None
    outcome, amount = update("a,b,1\n")
    assert (outcome.code, amount) == (2, None)


def test_the_history_outlasts_a_whole_list_and_a_night_without_a_period(update, tmp_path):
    summary = tmp_path / "summary"
    assert update("a,b,5\n", "--period", "2027-01-05")[1] == 15
    (tmp_path / "whole.csv").write_text("src,dst,weight\na,b,16\n")
    gs.summarize(tmp_path / "whole.csv", summary, previous=summary, period="2027-01-05", overwrite=True)
    assert update("a,b,5\n", "--period", "2027-01-05")[1] == 16
    assert update("a,b,1\n")[1] == 17
    outcome, amount = update("a,b,3\n", "--period", "2027-01-01")
    assert (outcome.code, amount) == (2, 17)


def test_a_table_is_not_added_twice(tmp_path, engine):
    table, summary = pd.DataFrame({"src": ["a"], "dst": ["b"], "weight": [5]}), tmp_path / "summary"
    gs.summarize(table, summary, engine="embedded")
    for on in ("embedded", engine):
        gs.update(summary, summary, add=table, overwrite=True, engine=on)
    assert edges_of(summary) == [("a", "b", 10)]


def test_both_ways_of_an_added_edge_count_as_the_summarys_did(tmp_path):
    added = pd.DataFrame([("a", "b", 7), ("b", "a", 7)], columns=["src", "dst", "weight"])
    for rows, total in (([("a", "b", 10)], 24), ([("a", "b", 10), ("b", "a", 10)], 17)):
        summary = gs.summarize(pd.DataFrame(rows, columns=added.columns), directed=False)
        assert tuples(gs.update(summary, add=added).to_table("edges")) == [("a", "b", total)]


def test_a_text_label_that_came_and_went_leaves_no_trace(tmp_path):
    for name, rows in {"first": "1,2\n2,3\n", "text": "x,y\n", "floats": "1.0,3.0\n"}.items():
        (tmp_path / f"{name}.csv").write_text(f"src,dst\n{rows}")
    summary = gs.update(gs.summarize(tmp_path / "first.csv"), add=tmp_path / "text.csv")
    summary = gs.update(gs.update(summary, remove=tmp_path / "text.csv"), add=tmp_path / "floats.csv")
    assert edges_of(summary.path) == [(1, 2), (1, 3), (2, 3)]


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_revoking_the_exported_grants_removes_them(tmp_path, ending):
    (tmp_path / "grants.csv").write_text("user,role\nann,1\nbob,1\nbob,2\n1,2\n")
    summary = gs.summarize(tmp_path / "grants.csv", bipartite=True)
    gs.export(summary, tmp_path / f"revoked.{ending}", table="edges", top=2, for_excel=ending == "csv")
    left = gs.update(summary, remove=tmp_path / f"revoked.{ending}")
    assert edges_of(left.path) == [("left:bob", "right:1"), ("left:bob", "right:2")]
    assert edges_of(gs.update(left, add=tmp_path / f"revoked.{ending}").path) == edges_of(summary.path)


def test_a_label_that_we_escaped_is_not_taken_for_another(tmp_path):
    summary = gs.summarize(pd.DataFrame({"src": ["=1+1", "a"], "dst": ["b", "b"]}))
    gs.export(summary, tmp_path / "revoked.csv", table="edges")
    other = gs.summarize(pd.DataFrame({"src": ["90s"], "dst": ["b"]}))
    for result, use in ((summary, "remove"), (other, "add")):
        with pytest.raises(gs.InputError, match="may have escaped"):
            gs.update(result, **{use: tmp_path / "revoked.csv"})
    assert gs.update(other, add=tmp_path / "revoked.csv", raw_labels=True).edges == 3
    assert gs.update(other, add=pd.DataFrame({"src": ["'90s"], "dst": ["b"]})).edges == 2


WRITINGS = {
    "plain": ({}, "src,dst,weight\n", "{0},{1},{2}\n"),
    "encoding": ({"encoding": "cp1252"}, "src,dst,weight\n", "é{0},é{1},{2}\n"),
    "no comments": ({"comments": False}, "src,dst,weight\n", "#{0},#{1},{2}\n"),
    "comments": ({"comments": True}, "src,dst,weight\n", "{0},{1},{2}\n#{0},x,1\n"),
    "no header": ({"header": False, "weights": 3}, "", "n{0},n{1},{2}\n"),
    "header": ({"header": True, "weights": 3}, "p,q,r\n", "n{0},n{1},{2}\n"),
    "columns": ({"columns": ["b", "a"], "weights": "w"}, "w,a,note,b\n", "{2},{1},hi,{0}\n"),
    "separator": ({"separator": "|"}, "src|dst|weight\n", "a,{0}|a,{1}|{2}\n"),
    "quote": ({"quote": "'"}, "src,dst,weight\n", "'a,{0}','a,{1}',{2}\n"),
    "escape": ({"escape": "\\"}, "src,dst,weight\n", "a\\,{0},a\\,{1},{2}\n"),
    "decimal": ({"decimal": "comma"}, "src;dst;weight\n", "{0};{1};{2},500\n"),
    "lists": ({"list_separator": "|"}, "src,dst,weight\n", "n{0},n{1}|m{0}-{1},{2}\n"),
    "text": ({"labels": "text"}, "src,dst,weight\n", "{0},{1},{2}\n"),
    "raw labels": ({"raw_labels": True}, "src,dst,weight\n", "{0}.0,{1}.0,{2}\n"),
    "repeats": ({"count_repeats": True}, "src,dst\n", "{0},{1}\n"),
    "no weights": ({"weights": False}, "src,dst,weight\n", "{0},{1},{2}\n"),
}
SHAPES = [{"directed": True}, {"directed": False}, {"bipartite": True}]


@pytest.mark.parametrize("shape", SHAPES, ids=["directed", "undirected", "two sides"])
@pytest.mark.parametrize("writing", WRITINGS)
def test_random_lists_give_the_graph_of_a_fresh_run(tmp_path, writing, shape):
    random, (options, header, line) = Random(f"{writing}{shape}"), WRITINGS[writing]
    is_unordered = shape == {"directed": False}

    def written(name, rows):
        text = header + "".join(line.format(*row) for row in rows)
        (tmp_path / name).write_text(text, options.get("encoding", "utf-8"))
        return tmp_path / name

    def pair(row):
        return frozenset(row[:2]) if is_unordered and writing != "lists" else row[:2]

    def some_rows(count):
        return [(random.randrange(7), random.randrange(7), random.randint(1, 3)) for _ in range(count)]

    rows, summary = [(8, 9, 1), *some_rows(12)], tmp_path / "summary"
    gs.summarize(written("first.csv", rows), summary, **options, **shape)
    for day in range(1, 4):
        removed = random.sample(rows[1:], 2)
        gone = set(map(pair, removed))
        if writing == "lists" and is_unordered:  # an edge goes with all its rows, of which each has another edge too
            removed += [(b, a, weight) for a, b, weight in removed]
            gone |= set(map(pair, removed))
        added = some_rows(random.randint(2, 4))
        added = [row for row in added + [(b, a, weight) for a, b, weight in added] * (day % 2) if pair(row) not in gone]
        rows = [row for row in rows if pair(row) not in gone] + added
        lists = {"add": written("add.csv", added), "remove": written("remove.csv", removed)}
        gs.update(summary, summary, **lists, period=f"2027-01-0{day}", overwrite=True)
    assert edges_of(summary) == edges_of(gs.summarize(written("all.csv", rows), **options, **shape).path)
