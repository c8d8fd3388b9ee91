"""The ends are chosen by evidence."""

import random

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graphsumm_core as gs
from tests.formats.logs import REFUSED_LOGS
from tests.formats.other_forms import lines
from tests.formats.support import settled
from tests.formats.wide_tables import hidden_among_extras, plain_edges, real_edges, with_usual_extras
from tests.support import cli


def as_file(rows, path, separator=" "):
    path.write_text("".join(separator.join(map(str, row)) + "\n" for row in rows))
    return path


def in_some_form(rows, folder, chance):
    """Any names say nothing."""
    frame = pd.DataFrame(rows, columns=[f"field_{name}" for name in "qwertuiop"[: len(rows[0])]])
    form = chance.choice(["spaces", "commas", "Parquet", "JSON", "pandas"])
    if form == "Parquet":
        pq.write_table(pa.table(frame), folder / "table")
    elif form == "JSON":
        frame.to_json(folder / "table", orient="records", lines=True)
    else:
        as_file(rows, folder / "table", " " if form == "spaces" else ",")
    return frame if form == "pandas" else folder / "table"


@pytest.mark.slow
def test_a_hidden_edge_list_is_read_rightly_or_refused(tmp_path):
    read = pointed_out = 0
    for chance in map(random.Random, range(400)):
        edges = real_edges(chance)
        rows, kinds = hidden_among_extras(edges, chance)
        source, target = (at for at, kind in enumerate(kinds) if kind == "end")
        try:
            found = settled(in_some_form(rows, tmp_path, chance))
        except gs.InputError as refusal:
            assert (source, target) != (0, 1), kinds
            pointed_out += f"({str(edges[0][0])!r} to {str(edges[0][1])!r})" in str(refusal).partition("or else")[0]
        else:
            assert found == sorted(edges), kinds
            read += 1
    assert read > 30
    assert pointed_out > 0.9 * (400 - read)


@pytest.mark.slow
def test_plain_edge_lists_with_weights_and_times_are_read(tmp_path):
    for chance in map(random.Random, range(400)):
        shape, edges = plain_edges(chance)
        rows, _ = with_usual_extras(edges, chance)
        assert settled(as_file(rows, tmp_path / "edges")) == sorted(edges), shape


def test_counts_in_the_range_of_the_users_are_no_end(tmp_path):
    chance = random.Random(0)
    rows = [(chance.randint(1, 100), chance.randint(1001, 3000), chance.randint(1, 100)) for _ in range(3000)]
    assert settled(as_file(rows, tmp_path / "plays")) == sorted({row[:2] for row in rows})


def test_a_hub_may_fill_the_whole_sample(tmp_path):
    edges = [(1, 2 + row % 50) for row in range(9000)] + [(2, 3)]
    rows = [(*edge, row % 97, 1_700_000_000 + row) for row, edge in enumerate(edges)]
    assert settled(as_file(rows, tmp_path / "edges")) == sorted(set(edges))


def test_inspect_refuses_as_a_job_does(tmp_path):
    (tmp_path / "flows").write_text(REFUSED_LOGS["a flow log"].files)
    outcome = cli("inspect", tmp_path / "flows")
    assert (outcome.code, "--columns 3,4" in outcome.err) == (2, True)


@pytest.mark.spark
def test_a_spark_table_is_judged_too(spark):
    rows = [(row + 0.5, [row], row % 4, (row + 1) % 4) for row in range(8)]
    with pytest.raises(gs.InputError, match=r"fractions.*columns=\['up', 'down'\]"):
        settled(spark.createDataFrame(rows, "fee double, tags array<int>, up long, down long"))
    frame = spark.createDataFrame(rows, "fee double, tags array<int>, id_l long, id_r long")
    assert settled(frame) == [(0, 1), (1, 2), (2, 3), (3, 0)]


@pytest.mark.parametrize(
    ("header", "edges", "warns"),
    [
        ("userId,movieId", [(1, 2), (2, 5)], True),
        ("userId,movieId", [(1, 7), (2, 8)], False),
        ("user,friend", [(1, 2), (2, 5)], False),
        ("citing_paper,cited_paper", [(1, 2), (2, 5)], False),
        ("gene1,gene2", [(1, 2), (2, 5)], False),
    ],
)
def test_two_things_whose_ids_collide_get_a_warning(tmp_path, capsys, header, edges, warns):
    (tmp_path / "e.csv").write_text(lines("{},{}", edges, header + "\n"))
    settled(tmp_path / "e.csv", engine="embedded")
    assert ("`bipartite=True`" in capsys.readouterr().err) == warns


def test_so_do_ids_that_collide_only_below_the_sample(tmp_path, engine, capsys):
    edges = [(k, 100_000 + k) for k in range(1, 9000)] + [(5, 1)]
    (tmp_path / "e.csv").write_text(lines("{},{}", edges, "customer,product\n"))
    settled(tmp_path / "e.csv", engine=engine)
    assert "`bipartite=True`" in capsys.readouterr().err


def test_two_sides_keep_their_names_and_their_order(tmp_path):
    edges = [(user, permission) for user in range(1, 4) for permission in range(1, 9)]
    edges += [(user, 9) for user in range(4, 30)]
    (tmp_path / "e.csv").write_text(lines("{},{}", edges, "user,<permission>\n"))
    summary = gs.summarize(tmp_path / "e.csv", tmp_path / "out", bipartite=True)
    found = [structure for structure in summary.describe().structures if len(structure.sides) == 2]
    assert [[side.side for side in structure.sides] for structure in found] == [["user", "<permission>"]] * 2
    assert "user 1, user 2, user 3 link to <permission> 1" in str(summary.describe())
    assert "user (left) links to <permission> (right)" in cli("info", tmp_path / "out").out
    cli("report", tmp_path / "out", "-o", tmp_path / "page.html")
    assert "<code>&lt;permission&gt; 1" in (tmp_path / "page.html").read_text()
    with pytest.raises(gs.InputError, match=r"Did you mean 'left:1' or 'right:1'\?"):
        summary.neighbors(1)
