"""The kind `ranks`: each node's PageRank."""

import sys
from functools import cached_property
from typing import cast

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.ranking.job import DEFAULT_TOLERANCE, ROUNDING, product_of_graph, restart_at
from graphsumm_core.algorithms.ranking.pagerank import ANYWHERE, Restart, power_iteration
from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context
from graphsumm_core.options.values import WholeNumber
from graphsumm_core.questions.by_node import by_node
from graphsumm_core.questions.links import CENTRALITY
from graphsumm_core.questions.question import Answer
from graphsumm_core.questions.whole_graph import TOP
from graphsumm_core.result_objects.result import Result
from graphsumm_core.results.abilities import WithScores
from graphsumm_core.results.sql import Sql
from graphsumm_core.results.stored_result import ExportedColumn
from graphsumm_core.results.verification import Verdict, other_nodes, ranks_verdict

DEFAULT_TOP = 10
SHORT_LIST = 1000
"""Up to this many of the highest ranks are chosen in the partitions. More need all the nodes in this process."""


class Ranks(Result):
    """Each node's PageRank. The ranks sum to 1."""

    def centrality(self, node: Label) -> float:
        """The PageRank of `node`."""
        return cast(float, self._ask(CENTRALITY, node))

    def top(self, count: int | None = DEFAULT_TOP) -> list[tuple[Label, float]]:
        """The `count` highest ranks as pairs of a label and its rank, the highest first. None gives all."""
        return cast(list[tuple[Label, float]], self._ask(TOP, count))


class StoredRanks(WithScores):
    KIND = "ranks"
    TITLE = "PageRank"

    def scores(self) -> Array:
        return self.node_vector("pagerank", float)

    def views(self, sql: Sql) -> dict[str, str]:
        return {"nodes": f"SELECT label, pagerank FROM {sql.stored('nodes')}"}

    def exported_column(self) -> ExportedColumn:
        rank = self.scores()
        return ExportedColumn("pagerank", rank, row=inverse(np.argsort(-rank, kind="stable")))

    def top_nodes(self, count: int | None = DEFAULT_TOP) -> list[tuple[Label, float]]:
        if count is not None:
            WholeNumber(0, sys.maxsize).check("The count of top", count)
        if count is not None and count <= SHORT_LIST:
            best = self._short_list[:count]
        else:
            best = _highest(self.loaded_nodes, count)
        return list(zip(best["label"].to_pylist(), best["pagerank"].to_pylist(), strict=True))

    @cached_property
    def _short_list(self) -> pa.Table:
        with self.at_work() as result:
            lists = result.parts("nodes").map(_highest, SHORT_LIST)
            return lists.reduce(lambda a, b: _highest(pa.concat_tables([a, b], promote_options="default"), SHORT_LIST))

    def verify(self, graph: Graph, context: Context) -> Verdict:
        """Ranks promise to be within their recorded bound of the converged ones."""
        own_id = graph.labels.ids_in(self.labels)
        if (refusal := other_nodes(own_id, graph.labels, self.nodes)) is not None:
            return refusal
        bound, damping = self.metrics["error_bound"], self.parameters["damping"]
        restart, tolerance = self._restart(own_id), min(bound, DEFAULT_TOLERANCE) + ROUNDING
        fresh = power_iteration(product_of_graph(graph, context), restart, damping, tolerance, None, context)
        gaps = self.scores()
        np.subtract.at(gaps, own_id, fresh.rank)
        return ranks_verdict(float(np.abs(gaps, out=gaps).sum()), bound + fresh.error_bound + ROUNDING, self)

    def _restart(self, own_id: Array) -> Restart:
        """Where the walk restarted, in the ids of the graph whose nodes have `own_id` here."""
        if not self.parameters["personalized"]:
            return ANYWHERE
        chances = self.node_vector("restart", float)[own_id]
        return restart_at(np.flatnonzero(chances), chances[chances > 0], self.parameters.get("dangling", "uniform"))


def _highest(nodes: pa.Table, count: int | None) -> pa.Table:
    return nodes.take(np.lexsort((nodes["id"].to_numpy(), -nodes["pagerank"].to_numpy()))[:count])


CENTRALITY.answered_by(StoredRanks, by_node(StoredRanks.scores))
TOP.answered_by(StoredRanks, Answer(single=StoredRanks.top_nodes))
