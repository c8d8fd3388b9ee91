"""From a graph to the table of each node's most alike nodes."""

from graphsumm_core.features.similar.job import FindSimilar
from graphsumm_core.graph.rounds import Context
from graphsumm_core.methods.similarity.hubs import MOST_LINKS_OF_A_PLAIN_NODE
from graphsumm_core.methods.similarity.search import similar_pairs
from graphsumm_core.running.capacity import SEARCH_DRIVER_BYTES_PER_NODE
from graphsumm_core.running.source import Source
from graphsumm_core.storage.draft import Draft


def draft_similar(job: FindSimilar, source: Source, context: Context) -> Draft:
    graph = source.graph(SEARCH_DRIVER_BYTES_PER_NODE)
    with context.progress.stage("search"):
        pairs = similar_pairs(graph, job.top, context)
        count = sum(pairs.parts.collect(len))
    metrics = {"pairs": count, "hubs": int((graph.links > MOST_LINKS_OF_A_PLAIN_NODE).sum())}
    return Draft(graph, metrics, {}, {"pairs": pairs})
