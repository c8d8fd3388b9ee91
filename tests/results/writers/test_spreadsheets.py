"""Text stays text in what a spreadsheet opens."""

import csv

import networkx as nx
import openpyxl
import pytest

import graphsumm_core as gs
from tests.support import cli

LIVE = ['=HYPERLINK("http://example.com")', "+A1", "-2+3", "@SUM(1,2)", " =1", "-cmd|' /C calc'!A0"]
PLAIN = ["@ann", "@ann@example.com", "+4412", "-5", "-0.5", "-", "x;=2+2", "00123", "two\nlines", "a\rb", "<r>x</r>"]


def star(labels):
    return nx.DiGraph([("hub", label) for label in labels])


def first_column(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return {row[0] for row in list(csv.reader(file))[1:]} - {"hub"}


def test_a_csv_file_has_no_live_cell_and_plain_labels_stay_exact(tmp_path, engine):
    summary = gs.summarize(star(LIVE + PLAIN), raw_labels=True, engine="embedded")
    gs.export(summary, tmp_path / "nodes.csv", engine=engine)
    assert first_column(tmp_path / "nodes.csv") == {*PLAIN, *(f"'{label}" for label in LIVE)}
    assert '"x;=2+2"' in (tmp_path / "nodes.csv").read_text()


def test_no_formula_is_left_for_a_spreadsheet_that_splits_at_semicolons(tmp_path):
    summary = gs.summarize(star(["x;=2+2;y"]), raw_labels=True)
    gs.export(summary, tmp_path / "edges.csv", table="edges")
    assert (tmp_path / "edges.csv").read_text().split(";")[1] == "'=2+2"
    with pytest.raises(gs.InputError, match="would run as formulas"):
        gs.reconstruct(summary, tmp_path / "exact.csv")


def test_diff_makes_cells_inert_unless_told_not_to(tmp_path):
    old, new = gs.summarize(star(["a"])), gs.summarize(star(["a", "=1+1"]))
    for escapes, label in ((None, "'=1+1"), (False, "=1+1")):
        gs.diff(old, new, tmp_path / "changes.csv", table="nodes", escape_formulas=escapes, overwrite=True)
        assert first_column(tmp_path / "changes.csv") == {label}


@pytest.mark.parametrize("labels", [["00123", "1E5", "3-4", "+4412"], [7300000000000017, 7300000000000018]])
def test_for_excel_keeps_ids_from_becoming_numbers(tmp_path, labels):
    gs.export(gs.summarize(nx.DiGraph([(7, label) for label in labels])), tmp_path / "nodes.csv", for_excel=True)
    assert first_column(tmp_path / "nodes.csv") == {"7", *(f"'{label}" for label in labels)}


def test_reconstruct_asks(tmp_path):
    gs.summarize(star(["=1+1", "@ann"]), tmp_path / "summary")
    command = "reconstruct", tmp_path / "summary", "-o", tmp_path / "edges.csv"
    outcome = cli(*command)
    assert (outcome.code, "--no-escape-formulas" in outcome.err, (tmp_path / "edges.csv").exists()) == (2, True, False)
    assert cli(*command, "--no-escape-formulas").code == 0
    assert (tmp_path / "edges.csv").read_text() == "src,dst\nhub,=1+1\nhub,@ann\n"


@pytest.mark.parametrize("labels", [[*LIVE, *PLAIN[:-2], PLAIN[-1]], [7300000000000017, 5]])
def test_a_workbook_has_ids_as_text_under_a_header_that_stays(tmp_path, labels, engine):
    ranks = gs.pagerank(nx.DiGraph([(1, label) for label in labels]), raw_labels=True, engine="embedded")
    gs.export(ranks, tmp_path / "ranks.xlsx", engine=engine)
    sheet = openpyxl.load_workbook(tmp_path / "ranks.xlsx").active
    header, *rows = sheet.rows
    assert ([cell.value for cell in header], sheet.freeze_panes) == (["label", "pagerank"], "A2")
    assert {(label.data_type, rank.data_type) for label, rank in rows} == {("s", "n")}
    expected = {str(label): rank for label, rank in ranks.top(None)}
    assert {label.value: rank.value for label, rank in rows} == pytest.approx(expected)


def test_a_workbook_of_changes_drops_nothing(tmp_path, monkeypatch):
    old, new = gs.summarize(star(["a"])), gs.summarize(star(["b", "c"]))
    gs.diff(old, new, tmp_path / "changes.xlsx")
    rows = set(openpyxl.load_workbook(tmp_path / "changes.xlsx").active.values)
    assert rows == {("src", "dst", "change"), ("hub", "a", "removed"), ("hub", "b", "added"), ("hub", "c", "added")}
    with pytest.raises(gs.InputError, match="A cell holds 32,767"):
        gs.export(gs.summarize(star(["x" * 40_000])), tmp_path / "long.xlsx")
    monkeypatch.setattr("graphsumm_core.results.writers.workbook.MOST_ROWS", 2)
    with pytest.raises(gs.InputError, match="The table has 3 rows"):
        gs.diff(old, new, tmp_path / "many.xlsx")
    assert [path.name for path in tmp_path.iterdir()] == ["changes.xlsx"]
