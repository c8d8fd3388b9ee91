"""The kinds `ranks`, with each node's PageRank, and `rankings`, with the highest ranks of each seed's walk."""

import sys
from functools import cached_property, partial
from itertools import chain

import numpy as np
import pyarrow as pa

from graphsumm_core.basics.options.values import WholeNumber
from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.features.ranks.loading import shards_of_graph
from graphsumm_core.features.ranks.pagerank import DEFAULT_TOLERANCE, ROUNDING, Walk, rank_nodes
from graphsumm_core.features.ranks.restarts import Restart, restart_at
from graphsumm_core.features.ranks.seed_lists import RANKINGS
from graphsumm_core.features.ranks.seeds import rank_seeds
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.sorting import ASCENDING, DESCENDING
from graphsumm_core.graph.table import column
from graphsumm_core.results.lookup import Lookup
from graphsumm_core.results.questions.links import CENTRALITY
from graphsumm_core.results.questions.lists import list_of, lists_of_batch, ranked_listing
from graphsumm_core.results.questions.question import COUNT, NODE, Question, answers, by_node
from graphsumm_core.results.result import Result
from graphsumm_core.results.tables.listing import StoredListing
from graphsumm_core.results.verification import Verdict, ranks_verdict

DEFAULT_TOP = 10
SHORT_LIST = 1000
"""Up to this many of the highest ranks are chosen in the partitions. More need all the nodes in this process."""

BYTES_PER_PAIR = 16
TOP = Question("top", (COUNT,), "the highest ranks", "Run pagerank on the graph, and ask the ranks.")
RANKING = Question(
    "ranking",
    (NODE,),
    "the highest ranks of the walk that restarts at the seed N",
    "Run pagerank on the graph with `each=`, and ask that result.",
    figures=("pagerank",),
)
_RANKS = pa.schema({"id": pa.int32(), "pagerank": pa.float64()})


class Ranks(Result):
    """Each node's PageRank. The ranks sum to 1."""

    KIND = "ranks"
    TITLE = "PageRank"
    LISTINGS = (StoredListing("nodes", "nodes", _RANKS, [("pagerank", DESCENDING), ("label", ASCENDING)]),)
    HAS_SCORES = True

    @answers(CENTRALITY, by_node(lambda ranks: ranks.scores()))
    def centrality(self, node: Label) -> float:
        """The PageRank of `node`."""
        return float(self.value_at(Ranks.scores, node))

    @answers(TOP)
    def top(self, count: int | None = DEFAULT_TOP) -> list[tuple[Label, float]]:
        """The `count` highest ranks as pairs of a label and its rank, the highest first. None gives all."""
        return self.top_nodes(count)

    def scores(self) -> Array:
        return self.node_vector("pagerank", float)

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

    def verify_matched(self, graph: Graph, own_id: Array, context: Context) -> Verdict:
        """Ranks promise to be within their recorded bound of the converged ones."""
        bound, damping = self.metrics["error_bound"], self.parameters["damping"]
        restart, tolerance = self._restart(own_id), min(bound, DEFAULT_TOLERANCE) + ROUNDING
        fresh = rank_nodes(shards_of_graph(graph, context), restart, Walk(damping, tolerance), context)
        gaps = self.scores()
        np.subtract.at(gaps, own_id, fresh.rank)
        return ranks_verdict(float(np.abs(gaps, out=gaps).sum()), bound + fresh.error_bound + ROUNDING, self)

    def _restart(self, own_id: Array) -> Restart:
        """Where the walk restarted, in the ids of the graph whose nodes have `own_id` here."""
        if not self.parameters["personalized"]:
            return Restart(self.nodes)
        chances = self.node_vector("restart", float)[own_id]
        return restart_at(self.nodes, np.flatnonzero(chances), chances[chances > 0], self.parameters["dangling"])


def _highest(nodes: pa.Table, count: int | None) -> pa.Table:
    return nodes.take(np.lexsort((nodes["id"].to_numpy(), -nodes["pagerank"].to_numpy()))[:count])


class Rankings(Result):
    """A personalized PageRank for each seed. Only each seed's highest ranks are kept."""

    KIND = "rankings"
    TITLE = "PageRank for each seed"
    TABLES = ("nodes", "pairs")
    LISTINGS = (ranked_listing(RANKINGS, "seed", "label"),)

    @answers(RANKING, lists_of_batch)
    def ranking(self, seed: Label) -> list[tuple[Label, float]]:
        """The highest ranks of `seed`, each as a label and its rank. A node that was no seed has none."""
        return list_of(self, seed)

    def verify_matched(self, graph: Graph, own_id: Array, context: Context) -> Verdict:
        """Each list promises to be within the recorded bound of the converged ranks, and to leave out no higher one."""
        graph_id, stored = (
            inverse(own_id),
            self.stored_table("pairs", RANKINGS).fetch(BYTES_PER_PAIR * self.metrics["pairs"]),
        )
        seeds, nodes = graph_id[column(stored, "src")], graph_id[column(stored, "dst")]
        del graph_id
        bound, options = self.metrics["error_bound"], self.parameters
        tolerance = min(bound, DEFAULT_TOLERANCE) + ROUNDING
        walk, dangling = Walk(options["damping"], tolerance), options["dangling"]
        read = partial(_distance, lists=Lookup(seeds, nodes, column(stored, "pagerank")), top=options["top"])
        outcomes = list(chain(*rank_seeds(graph, np.unique(seeds), dangling, walk, read, self.engine.cores, context)))
        allowed = bound + max(outcome.error_bound for outcome in outcomes) + ROUNDING
        return ranks_verdict(max(outcome.answer for outcome in outcomes), allowed, self)


def _distance(seed: int, rank: Array, lists: Lookup, top: int) -> float:
    """The L1 distance of the list from these ranks, or by how much an unlisted rank exceeds the end of the list."""
    nodes, listed = lists[seed]
    distance, end_of_list = np.abs(rank[nodes] - listed).sum(), listed.min() if len(listed) == top else 0
    rank[nodes] = 0
    return float(max(distance, rank.max() - end_of_list))


KINDS = (Ranks, Rankings)
