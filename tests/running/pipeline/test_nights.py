import json
import os
from random import Random

import pytest

import graphsumm_core as gs
from tests.running.pipeline.support import records, statuses
from tests.support import EXAMPLE, ROOT, cli, columns

UPDATE = """
output = "${here}/out"
input = { edges = "${here}/out/update", separator = "comma" }
stages = [{ job = "update", add = "${here}/add.csv" }, { job = "compress" }, { job = "verify" }]
"""


@pytest.fixture
def night(tmp_path):
    """Runs conf/nightly.toml, scaled down, on a day's edges. The days' outputs are in `graphs/follows`."""
    nightly = (ROOT / "conf/nightly.toml").read_text().replace("hdfs://", str(tmp_path))
    (tmp_path / "nightly.toml").write_text(
        nightly.replace("1_000_000", "1").replace("partitions = 256", "partitions = 2")
    )

    def run(day, edges, *more):
        if edges is not None:
            (folder := tmp_path / f"warehouse/follows/date={day}").mkdir(parents=True, exist_ok=True)
            (folder / "part-0.csv").write_text("follower,followee\n" + "".join(f"{u},{v}\n" for u, v in edges))
        return cli("run", tmp_path / "nightly.toml", "--set", f"date={day}", *more)

    return run


def keys_by_label(summary):
    nodes = columns(gs.load(summary), "nodes")
    return dict(zip(nodes["label"].tolist(), nodes["supernode_key"].tolist(), strict=True))


def test_a_week_with_two_missed_nights_keeps_the_keys(night, tmp_path):
    random, days = Random(0), tmp_path / "graphs/follows"
    edges, touched = {tuple(line.split(",")) for line in EXAMPLE.read_text().splitlines()[1:]}, set()
    labels = sorted({label for edge in edges for label in edge})
    for day in range(1, 8):
        if day > 1:
            changed = {*random.sample(sorted(edges), 8), *(tuple(random.sample(labels, 2)) for _ in range(8))}
            changed.add((f"_new{day}", "os"))  # sorts early, which shifts the ids and the supernodes' numbers
            edges ^= changed
            touched.update(*changed)
        if day not in (3, 6):
            outcome = night(day, sorted(edges), "--quiet", "--set", f"require_previous={str(day > 1).lower()}")
            assert (outcome.code, "first night" in outcome.err) == (0, day == 1), outcome.err
            (record,) = records(days / str(day))
            assert (record["first_night"], bool(record["warnings"])) == (day == 1, day == 1)
    assert record["stages"][0]["previous"] == str(days / "5/summarize")
    first, last = keys_by_label(days / "1/summarize"), keys_by_label(days / "7/summarize")
    untouched = first.keys() - touched
    assert len(untouched) > 500
    assert sum(first[label] == last[label] for label in untouched) >= 0.95 * len(untouched)
    for day in (1, 4):  # later nights do not make an old one out of date
        assert night(day, None).code == 0
        assert set(statuses(days / str(day)).values()) == {"skipped"}
        assert ("first night" in cli("status", days / str(day)).out) == (day == 1)


def test_a_night_that_lost_half_its_rows_or_its_history_fails(night, tmp_path):
    edges = [(node, node + step) for node in range(50) for step in (1, 2)]
    required = night(1, edges, "--set", "require_previous=true")
    assert (required.code, "require_previous" in required.err) == (2, True)
    assert night(1, edges).code == 0
    halved = night(2, edges[::2])
    assert (halved.code, "50 edge(s) came or went" in halved.err) == (2, True)
    assert not (tmp_path / "graphs/follows/2/summarize").exists()
    assert cli("status", tmp_path / "graphs/follows/2").out.startswith("failed")
    assert night(2, None, "--max-change", "50%").code == 0


def test_a_stage_may_have_its_own_limit(tmp_path):
    stages = 'stages = [{ job = "compress", max_change = "${limit}" }]\nvariables.limit = 0.1'
    (tmp_path / "p.toml").write_text(f'output = "${{here}}/out"\ninput.edges = "${{here}}/e.txt"\n{stages}')
    for text, more, code in [("1 2\n", [], 0), ("1 2\n2 3\n", [], 2), ("1 2\n2 3\n", ["--set", "limit=1"], 0)]:
        (tmp_path / "e.txt").write_text("src dst\n" + text)
        assert cli("run", tmp_path / "p.toml", *more).code == code


def test_a_new_list_with_the_last_ones_size_and_time_is_applied(tmp_path):
    out, added = tmp_path / "out/update", tmp_path / "add.csv"
    gs.summarize(EXAMPLE, out, count_repeats=True)
    (tmp_path / "p.toml").write_text(UPDATE)
    for row in ("a,b\n", "a,c\n"):
        added.write_text(row)
        os.utime(added, (1e9, 1e9))
        assert cli("run", tmp_path / "p.toml").code == 0
    added.write_text("a,d\n")
    os.utime(added, (1e9, 1e9))
    assert gs.update(out, out, add=added, overwrite=True).neighbors("a") == ["b", "c", "d"]


def test_a_new_input_with_the_last_ones_size_and_time_is_read(tmp_path):
    (tmp_path / "p.toml").write_text('output = "${here}/out"\ninput.edges = "${here}/e"\nstages = [{job="compress"}]')
    for row in ("src dst\n1 2\n", "src dst\n1 3\n"):
        (tmp_path / "e").write_text(row)
        os.utime(tmp_path / "e", (1e9, 1e9))
        assert cli("run", tmp_path / "p.toml").code == 0
    assert gs.load(tmp_path / "out/compress").neighbors(1) == [3]


@pytest.mark.usefixtures("night")
def test_nights_that_name_the_one_before(tmp_path):
    edges = ["follower,followee", *EXAMPLE.read_text().splitlines()[1:]]
    for day, yesterday, lines in (("2", "*", edges), ("3", "2", [*edges[:-3], "<b>new</b>,os"])):
        (folder := tmp_path / f"warehouse/follows/date={day}").mkdir(parents=True)
        (folder / "part-0.csv").write_text("\n".join(lines))
        command = ["run", tmp_path / "nightly.toml", "--set", f"date={day}", "--set", f"yesterday={yesterday}"]
        outcome = cli(*command)
        assert (outcome.code, "so this is a first night" in outcome.err) == (0, day == "2")
    output = tmp_path / "graphs/follows/3"
    changes = json.loads((output / "diff.json").read_text())
    assert (changes["summarize"]["edges_added"], changes["summarize"]["edges_removed"]) == (1, 3)
    assert changes["pagerank"]["movers"]
    page = (output / "report.html").read_text()
    assert ("Edges: 1 added, 3 removed." in page, "&lt;b&gt;new&lt;/b&gt;" in page, "<b>new" in page) == (
        True,
        True,
        False,
    )
    assert {stage["status"] for stage in json.loads(cli(*command, "--json").out)["stages"]} == {"skipped"}
    assert cli("status", output).code == 0


def test_an_update_in_place_is_applied_once_for_each_list(tmp_path):
    gs.summarize(EXAMPLE, tmp_path / "out/update", count_repeats=True)
    (tmp_path / "p.toml").write_text(UPDATE)
    for rows, weight in (("a,b\n", 1), (None, 1), ("a,b\na,b\n", 3)):
        if rows:
            (tmp_path / "add.csv").write_text(rows)
        assert cli("run", tmp_path / "p.toml").code == 0
        assert [gs.load(tmp_path / "out" / name).weight("a", "b") for name in ("update", "compress")] == [weight] * 2


def test_what_is_made_from_an_update_is_verified_against_it(tmp_path):
    gs.summarize(EXAMPLE, tmp_path / "first")
    (tmp_path / "add.csv").write_text("a,b\n")
    pipeline = UPDATE.replace("out/update", "first").replace('"compress"', '"compress", from = "update"')
    (tmp_path / "p.toml").write_text(pipeline)
    outcome = cli("run", tmp_path / "p.toml")
    assert (outcome.code, "update: Its files are whole" in outcome.err, "compress: " in outcome.err) == (0, True, True)


def test_a_result_is_not_compared_with_itself(tmp_path):
    (tmp_path / "p.toml").write_text(UPDATE.replace('"verify"', '"diff", previous = "${here}/out/"'))
    outcome = cli("run", tmp_path / "p.toml")
    assert (outcome.code, "compare each result with itself" in outcome.err) == (2, True)
