"""The kind `similar`: each node's most alike nodes, by the Jaccard index of their neighbours."""

from functools import partial
from itertools import chain

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.rows import Rows
from graphsumm_core.graph.table import Table, column, with_column
from graphsumm_core.methods.similarity.pairs import Pairs, common_links, with_both_rows
from graphsumm_core.methods.similarity.search import PAIRS
from graphsumm_core.results.questions.lists import list_of, lists_of_batch, ranked_listing
from graphsumm_core.results.questions.question import NODE, Question, answers
from graphsumm_core.results.result import Result
from graphsumm_core.results.verification import EXAMPLES, Verdict

_Faults = tuple[int, list[tuple[int, int]]]
"""How many pairs are wrong, and the first few."""
SIMILAR = Question(
    "similar",
    (NODE,),
    "the nodes most like N, with their common neighbours and Jaccard index",
    "Run similar on the graph, and ask that result.",
    figures=("common", "jaccard"),
)


class Similar(Result):
    """Each node's most alike nodes. Their scores are exact."""

    KIND = "similar"
    TITLE = "Similar nodes"
    TABLES = ("nodes", "pairs")
    LISTINGS = (ranked_listing(PAIRS, "label", "other"),)
    USES_WEIGHTS = False

    @answers(SIMILAR, lists_of_batch)
    def similar(self, node: Label) -> list[tuple[Label, int, float]]:
        """The nodes most like `node`, the best first. Each comes with their common neighbours and Jaccard index."""
        return list_of(self, node)

    def verify_matched(self, graph: Graph, own_id: Array, context: Context) -> Verdict:
        """It promises that each pair's figures are exact."""
        if graph.edges != self.edges:
            return Verdict(False, f"The result is of {self.edges:,} edges, and the input has {graph.edges:,}.")
        pairs = self.stored_table("pairs", PAIRS).map(_in_other_ids, inverse(own_id))
        held = Table(context.hold(pairs.parts), pairs.schema)
        faults = with_both_rows(held, "src", graph, partial(_faults, links=graph.links), context)
        counts, examples = zip(*faults.collect(lambda part: part), strict=True)
        if not sum(counts):
            return Verdict(True, f"The scores of all {self.metrics['pairs']:,} pairs match the input.")
        ends = np.array(list(chain(*examples))[:EXAMPLES])
        names = zip(*(graph.labels.take(end).to_pylist() for end in ends.T), strict=True)
        shown = [f"with another score: {node!r} and {other!r}" for node, other in names]
        return Verdict(False, f"{sum(counts):,} pair(s) have another score in the input.", shown)


def _in_other_ids(rows: pa.Table, ids: Array) -> pa.Table:
    return with_column(with_column(rows, "src", ids[column(rows, "src")]), "dst", ids[column(rows, "dst")])


def _faults(listed: pa.Table, rows: Rows, links: Array) -> _Faults:
    src, dst = column(listed, "src"), column(listed, "dst")
    true = Pairs(src, dst, common_links(src, dst, rows))
    is_wrong = (true.common != column(listed, "common")) | (true.jaccard(links) != column(listed, "jaccard"))
    first = np.flatnonzero(is_wrong)[:EXAMPLES]
    return int(is_wrong.sum()), list(zip(src[first].tolist(), dst[first].tolist(), strict=True))


KINDS = (Similar,)
