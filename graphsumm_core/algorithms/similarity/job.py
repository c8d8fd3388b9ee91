"""From a graph to the table of each node's most alike nodes."""

import pyarrow as pa

from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.algorithms.similarity.hubs import MOST_LINKS_OF_A_PLAIN_NODE
from graphsumm_core.algorithms.similarity.pairs import Pairs
from graphsumm_core.algorithms.similarity.search import find_similar
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.table import Table

PAIRS = pa.schema({"src": pa.int32(), "dst": pa.int32(), "common": pa.int32(), "jaccard": pa.float64()})


def draft_similar(graph: Graph, top: int, context: Context) -> Draft:
    with context.progress.stage("search"):
        pairs = similar_pairs(graph, top, context)
        count = sum(pairs.parts.collect(len))
    metrics = {"pairs": count, "hubs": int((graph.links > MOST_LINKS_OF_A_PLAIN_NODE).sum())}
    return Draft(graph, graph.labels, metrics, {}, {"pairs": pairs})


def similar_pairs(graph: Graph, top: int, context: Context) -> Table:
    return Table(find_similar(graph, top, context).map(_as_table, graph.links), PAIRS)


def _as_table(pairs: Pairs, links: Array) -> pa.Table:
    return pa.table([*pairs, pairs.jaccard(links)], schema=PAIRS)
