"""Run by test_extending.py, on a copy of the package that has the feature `points`. The argument is the engine."""

import csv
import json
import sys
from pathlib import Path

import duckdb

import graphsumm_core as gs
from tests.support import cli, tuples

on_engine = ["--engine", sys.argv[1]]
Path("edges.txt").write_text("# Undirected graph\nhub a\nhub b\nhub c\na b\nc c\n")
EXPECTED = [("hub", 30), ("a", 20), ("b", 20), ("c", 10)]

assert cli("score", "edges.txt", "-o", "out", "--per-link", 10, *on_engine).code == 0
assert json.loads(cli("info", "out", "--json", *on_engine).out)["metrics"] == {"all_points": 80}
assert cli("export", "out", "-o", "points.csv", "--top", 2, *on_engine).code == 0
assert list(csv.reader(Path("points.csv").read_text().splitlines())) == [
    ["label", "points"],
    ["hub", "30"],
    ["a", "20"],
]
assert sorted(duckdb.sql(cli("sql", "out").out + "FROM nodes").fetchall()) == sorted(EXPECTED)
assert cli("query", "out", "points", "c", *on_engine).out == "10\n"
assert cli("query", "out", "points", "--nodes", "-", *on_engine, stdin=b"hub\na\n").out == "hub\t30\na\t20\n"
assert "It answers: points." in cli("query", "out", "degree", "a").err
assert "points N" in cli("query", "--help").out
assert cli("report", "out", "-o", "report.html", *on_engine).code == 0
assert all(words in Path("report.html").read_text() for words in ("Points for links", "sum: 80"))

points = gs.score("edges.txt", per_link=10, engine=sys.argv[1])
assert (points.points("a"), tuples(points.to_table())) == (20, EXPECTED)

stages = '[{ job = "score", per_link = "${points}" }, { job = "verify" }]'
Path("plan.toml").write_text(f'output = "night"\nvariables.points = 2\ninput.edges = "edges.txt"\nstages = {stages}')
assert (cli("run", "plan.toml", *on_engine).code, cli("status", "night").code) == (0, 0)
assert "`per_link` must be a whole number" in cli("run", "plan.toml", "--set", "points=0").err
