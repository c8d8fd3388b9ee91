"""The kind `rankings`: for each seed, the highest ranks of the walk that restarts there."""

from functools import partial
from itertools import chain
from typing import cast

import numpy as np

from graphsumm_core.algorithms.ranking.job import DEFAULT_TOLERANCE, ROUNDING
from graphsumm_core.algorithms.ranking.seed_job import RANKINGS
from graphsumm_core.algorithms.ranking.seeds import SeededWalk, rank_seeds
from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.table import column
from graphsumm_core.questions.lists import RANKING, ranked_list
from graphsumm_core.result_objects.result import Result
from graphsumm_core.results.lookup import Lookup
from graphsumm_core.results.ranked_lists import WithRankedLists
from graphsumm_core.results.verification import Verdict, other_nodes, ranks_verdict

BYTES_PER_PAIR = 16


class Rankings(Result):
    """A personalized PageRank for each seed. Only each seed's highest ranks are kept."""

    def ranking(self, seed: Label) -> list[tuple[Label, float]]:
        """The highest ranks of `seed`, each as a label and its rank. A node that was no seed has none."""
        return cast(list[tuple[Label, float]], self._ask(RANKING, seed))


class StoredRankings(WithRankedLists):
    KIND = "rankings"
    TITLE = "PageRank for each seed"
    PAIRS = RANKINGS
    HEADINGS = ("seed", "label")

    def verify(self, graph: Graph, context: Context) -> Verdict:
        """Each list promises to be within the recorded bound of the converged ranks, and to leave out no higher one."""
        own_id = graph.labels.ids_in(self.labels)
        if (refusal := other_nodes(own_id, graph.labels, self.nodes)) is not None:
            return refusal
        graph_id, stored = inverse(own_id), self.pairs().fetch(BYTES_PER_PAIR * self.metrics["pairs"])
        seeds, nodes = graph_id[column(stored, "src")], graph_id[column(stored, "dst")]
        del own_id, graph_id
        bound, options = self.metrics["error_bound"], self.parameters
        tolerance = min(bound, DEFAULT_TOLERANCE) + ROUNDING
        walk = SeededWalk(options["damping"], options["dangling"] == "personalized", tolerance, None)
        read = partial(_distance, lists=Lookup(seeds, nodes, column(stored, "pagerank")), top=options["top"])
        outcomes = list(chain(*rank_seeds(graph, np.unique(seeds), walk, read, self.engine.cores, context)))
        allowed = bound + max(outcome.error_bound for outcome in outcomes) + ROUNDING
        return ranks_verdict(max(outcome.answer for outcome in outcomes), allowed, self)


def _distance(seed: int, rank: Array, lists: Lookup, top: int) -> float:
    """The L1 distance of the list from these ranks, or by how much an unlisted rank exceeds the end of the list."""
    nodes, listed = lists[seed]
    distance, end_of_list = np.abs(rank[nodes] - listed).sum(), listed.min() if len(listed) == top else 0
    rank[nodes] = 0
    return float(max(distance, rank.max() - end_of_list))


RANKING.answered_by(StoredRankings, ranked_list)
