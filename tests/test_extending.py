"""A new kind of result, its job and a new question take one file, and a line each in a registry."""

import csv
import json
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest

import graphsumm_core as gs
from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.cli.main import graphsumm
from graphsumm_core.cli.make import command_for
from graphsumm_core.compiled.arrays import inverse
from graphsumm_core.graph.joins import with_sums
from graphsumm_core.jobs.registry import JOBS, register_job
from graphsumm_core.options.declaring import option
from graphsumm_core.options.values import WholeNumber
from graphsumm_core.questions.by_node import by_node, node_ids
from graphsumm_core.questions.links import links_of_batch
from graphsumm_core.questions.question import NODE, QUESTIONS, Answer, Question, register_question
from graphsumm_core.results.abilities import WithEdges
from graphsumm_core.results.registry import KINDS, register_kind
from graphsumm_core.results.stored_result import BarChart, ExportedColumn, StoredResult
from graphsumm_core.running.job import Job
from tests.support import cli, tuples, write_undirected

GRAPH = nx.Graph([("hub", "a"), ("hub", "b"), ("hub", "c"), ("a", "b"), ("c", "c")])


class StoredPoints(StoredResult):
    """Each node gets points for its links."""

    KIND = "points"
    TITLE = "Points for links"

    def points(self):
        return self.node_vector("points")

    def exported_column(self):
        return ExportedColumn("points", self.points(), inverse(np.argsort(-self.points(), kind="stable")))

    def verify(self, graph, context):
        return gs.Verdict(np.array_equal(self.points(), graph.links * self.parameters["per_link"]), "Compared.")

    def charts(self):
        return [BarChart("All points", {"sum": self.metrics["all_points"]})]


class Points(gs.Result):
    pass


@dataclass(frozen=True, kw_only=True)
class Score(Job):
    """Give each node points for its links."""

    NAME = "score"
    KIND = "points"

    per_link: int = option(1, WholeNumber(1, 100), "The points for one link.")

    def draft(self, source, context):
        graph = source.graph()
        points = graph.links * np.int32(self.per_link)
        return Draft(graph, graph.labels, {"all_points": int(points.sum())}, {"points": points})


def loops_of_batch(result, nodes):
    loops = links_of_batch(result, nodes).map(lambda links: (links.src, links.src == links.dst))
    return with_sums(nodes, node_ids, loops, "answer", bool, result.partitions)


POINTS = Question("points", (NODE,), "the points of N", {StoredPoints: by_node(StoredPoints.points)})
HAS_LOOP = Question("has_loop", (NODE,), "whether N links to itself", {WithEdges: Answer(loops_of_batch)})


@pytest.fixture(autouse=True)
def registered():
    register_kind(StoredPoints, Points)
    register_job(Score)
    register_question(POINTS)
    register_question(HAS_LOOP)
    graphsumm.add_command(command_for(Score))  # the command line has listed its jobs already
    yield
    del KINDS["points"], JOBS["score"], QUESTIONS["points"], QUESTIONS["has_loop"], graphsumm.commands["score"]


@pytest.fixture
def edges(tmp_path):
    write_undirected(GRAPH, tmp_path / "edges.txt")
    return tmp_path / "edges.txt"


def test_the_commands_work_on_a_new_kind(tmp_path, edges, engine):
    out, on_engine = tmp_path / "out", ["--engine", engine]
    assert cli("score", edges, "-o", out, "--per-link", 10, *on_engine).code == 0
    assert json.loads(cli("info", out, "--json", *on_engine).out)["metrics"] == {"all_points": 80}
    assert cli("export", out, "-o", tmp_path / "points.csv", "--top", 2, *on_engine).code == 0
    with open(tmp_path / "points.csv") as file:
        assert list(csv.reader(file)) == [["label", "points"], ["hub", "30"], ["a", "20"]]
    assert cli("query", out, "points", "c", *on_engine).out == "10\n"
    assert cli("query", out, "points", "--nodes", "-", *on_engine, stdin=b"hub\na\n").out == "hub\t30\na\t20\n"
    assert cli("report", out, "-o", tmp_path / "report.html", *on_engine).code == 0
    assert all(words in (tmp_path / "report.html").read_text() for words in ("Points for links", "sum: 80"))
    assert isinstance(gs.load(out), Points)


def test_a_new_job_runs_in_a_pipeline_with_its_own_checks(tmp_path, edges):
    stages = '[{ job = "score", per_link = "${points}" }, { job = "verify" }]'
    plan = f'output = "{tmp_path}/out"\nvariables.points = 2\ninput.edges = "{edges}"\nstages = {stages}'
    (tmp_path / "plan.toml").write_text(plan)
    assert (cli("run", tmp_path / "plan.toml").code, cli("status", tmp_path / "out").code) == (0, 0)
    assert "`per_link` must be a whole number" in cli("run", tmp_path / "plan.toml", "--set", "points=0").err
    assert "It answers: points." in cli("query", tmp_path / "out/score", "degree", "a").err


@pytest.mark.parametrize("job", [gs.summarize, gs.compress, gs.reorder])
def test_a_question_with_only_a_batch_form_works_on_the_kinds_that_were_there(job):
    result = job(GRAPH)
    assert tuples(result.query("has_loop", ["hub", "c"])) == [("hub", False), ("c", True)]
    assert [cli("query", result.path, "has-loop", node).out for node in ("hub", "c")] == ["false\n", "true\n"]
    assert "has-loop N" in cli("query", "--help").out


def test_a_kind_that_is_not_registered_is_neither_read_nor_replaced(tmp_path, edges):
    assert cli("score", edges, "-o", tmp_path / "out").code == 0
    with pytest.MonkeyPatch.context() as patch:
        patch.delitem(KINDS, "points")
        for command in (["info", tmp_path / "out"], ["summarize", edges, "-o", tmp_path / "out", "--overwrite"]):
            outcome = cli(*command)
            assert (outcome.code, "kind points, which this graphsumm does not know" in outcome.err) == (2, True)
