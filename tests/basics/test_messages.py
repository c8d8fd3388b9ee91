"""A message names an option as its reader would write it, and an option without effect gets a warning."""

import logging
import re
import warnings

import networkx as nx
import pytest

import graphsumm_core as gs
from graphsumm_core.basics.options import commands
from graphsumm_core.basics.options.settings import SHARED_OPTIONS
from graphsumm_core.basics.options.wording import flag_for, with_flags, with_pipeline_keys
from graphsumm_core.features import jobs
from tests.running.pipeline.support import records
from tests.support import EXAMPLE, ROOT, cli

GRAPH = nx.path_graph(4)


@pytest.mark.parametrize(
    ("python", "flag", "key"),
    [
        ("`weights=`", "--weights", "`weights`"),
        ("`skip_bad_rows=True`", "--skip-bad-rows", "`skip_bad_rows = true`"),
        ("`header=False`", "--no-header", "`header = false`"),
        ("`directed=False`", "--undirected", "`directed = false`"),
        ("`min_edges=0`", "--min-edges 0", "`min_edges = 0`"),
        ("`columns=[2, 3]`", "--columns 2,3", "`columns = [2, 3]`"),
        ("`weights='a `b`; c'`", "--weights 'a `b`; c'", '`weights = "a `b`; c"`'),
        ("`conf={'a.b': 'c'}`", "--conf a.b=c", '`conf = { "a.b" = "c" }`'),
        *((text, text, text) for text in ("the column `weights`", "weights=3", "`x=os.system(1)`", "`x=[`")),
    ],
)
def test_the_three_spellings(python, flag, key):
    assert (with_flags(python), with_pipeline_keys(python)) == (flag, key)


def test_an_error_from_a_task_speaks_to_each_reader(tmp_path, engine):
    edges, out = tmp_path / "edges.txt", tmp_path / "out"
    edges.write_text("1 2\n2 3\n3 4\n4 5\n6\n")
    with pytest.raises(gs.InputError, match="`skip_bad_rows=True` leaves"):
        gs.summarize(edges, engine=engine)
    assert " --skip-bad-rows leaves" in cli("summarize", edges, "-o", out, "--engine", engine).err
    (tmp_path / "p.toml").write_text(f'output = "{out}"\ninput.edges = "{edges}"\nstages = [{{ job = "summarize" }}]')
    shown = cli("run", tmp_path / "p.toml", "--engine", engine).err
    assert all("`skip_bad_rows = true` leaves" in text for text in (shown, records(out)[-1]["error"]))


def test_no_message_below_the_command_line_has_a_flag_of_ours():
    own = [commands.ExportOptions, commands.BatchOptions, commands.ReportOptions, *jobs().values()]
    names = {name for options in own for name in options.options()} | SHARED_OPTIONS.keys()
    # Spark's own --conf appears, and a docstring may be the help of a command.
    flags = re.compile(rf"\"[^\"]*(--no-|--undirected|{'|'.join(map(flag_for, names - {'conf'}))})\b")
    for path in (ROOT / "graphsumm_core").rglob("*.py"):
        if path.parent.name != "cli" and path.name != "wording.py":
            assert not [line for line in path.read_text().splitlines() if '"""' not in line and flags.search(line)]


def test_notes_reach_logging_even_when_quiet(tmp_path, caplog, capsys):
    (tmp_path / "edges.txt").write_text("1 2 0.5\n2 1 0.5\n")
    with caplog.at_level(logging.INFO, "graphsumm"):
        summary = gs.summarize(tmp_path / "edges.txt", previous=tmp_path / "night-*")
    note = "It may have weights, which were left out. `weights='3'` reads them."
    assert ("graphsumm", logging.INFO, note) in caplog.record_tuples
    assert [level for _, level, text in caplog.record_tuples if "first night" in text] == [logging.WARNING]
    assert "weights" not in capsys.readouterr().err
    assert with_flags(note) in summary.manifest["notes"]


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda result, _: gs.load(result.path, directed=True), "directed"),
        (lambda result, _: gs.diff(result, result, overwrite=True), "overwrite"),
        (lambda result, _: gs.verify(result, GRAPH, seed=3), "seed"),
        (lambda result, folder: gs.export(result, folder / "x.csv", format="edges"), "format"),
        (lambda result, _: gs.pagerank(result, header=True), "header"),
        (lambda result, _: gs.pagerank(result, dangling="uniform"), "dangling"),
        (lambda result, _: gs.reorder(result, order="degree", hubs=2), "hubs"),
        (lambda result, _: gs.compress(result, method="wah", threshold=0.3), "threshold"),
        (lambda result, _: gs.summarize(GRAPH, algorithm="greedy", effort="high"), "effort"),
        (lambda result, _: gs.summarize(result, effort="high"), "effort"),
    ],
)
def test_an_option_without_effect_gets_a_warning_at_the_callers_line(tmp_path, call, name):
    with pytest.warns(UserWarning, match=f"`{name}=` has no effect") as caught:
        call(gs.summarize(GRAPH), tmp_path)
    assert [warning.filename for warning in caught] == [__file__]


def test_options_that_are_used_or_at_their_default_get_none():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        result = gs.reorder(EXAMPLE, hubs=2, header=True, seed=4, partitions=2)
        assert gs.load(result.path, seed=0, overwrite=False, directed=None, partitions=2).nodes == result.nodes


@pytest.mark.parametrize("flag", [["--seed", 3], ["--overwrite"]])
def test_a_command_has_no_flag_that_it_would_ignore(flag):
    outcome = cli("info", gs.summarize(GRAPH).path, *flag)
    assert (outcome.code, "No such option" in outcome.err) == (2, True)
