import json

import graphsumm_core as gs
from tests.support import EXAMPLE, ROOT, cli

UPDATE = """
output = "${here}/out"
input = { edges = "${here}/out/update", separator = "comma" }
stages = [{ job = "update", add = "${here}/add.csv" }, { job = "compress" }, { job = "verify" }]
"""


def test_the_nightly_pipeline(tmp_path):
    nightly = (ROOT / "conf/nightly.toml").read_text().replace("hdfs://", str(tmp_path))
    (tmp_path / "nightly.toml").write_text(
        nightly.replace("1_000_000", "1").replace("partitions = 256", "partitions = 2")
    )
    edges = ["follower,followee", *EXAMPLE.read_text().splitlines()[1:]]
    for day, lines in (("2", edges), ("3", [*edges[:-3], "<b>new</b>,os"])):
        (folder := tmp_path / f"warehouse/follows/date={day}").mkdir(parents=True)
        (folder / "part-0.csv").write_text("\n".join(lines))
        command = ["run", tmp_path / "nightly.toml", "--set", f"date={day}", "--set", f"yesterday={int(day) - 1}"]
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
