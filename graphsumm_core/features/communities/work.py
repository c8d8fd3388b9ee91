"""From a graph to its communities, and the graph of those."""

from graphsumm_core.features.communities.job import FindCommunities
from graphsumm_core.features.communities.result import MODULARITY_DIGITS
from graphsumm_core.graph.rounds import Context
from graphsumm_core.methods.leiden.search import divided
from graphsumm_core.methods.superedge_counts import count_superedges, superedge_table
from graphsumm_core.running.capacity import SEARCH_DRIVER_BYTES_PER_NODE
from graphsumm_core.running.source import Source
from graphsumm_core.storage.draft import Draft


def draft_communities(job: FindCommunities, source: Source, context: Context) -> Draft:
    graph = source.graph(SEARCH_DRIVER_BYTES_PER_NODE)
    community, quality = divided(graph, float(job.resolution), context)
    with context.progress.stage("count"):
        superedges = context.hold(count_superedges(graph, community))
        count = sum(superedges.collect(lambda part: len(part.src)))
    metrics = {
        "self_loops": graph.self_loops,
        "communities": int(community.max(initial=-1)) + 1,
        "largest_community": int((community == 0).sum()),
        "modularity": round(quality, MODULARITY_DIGITS),
        "superedges": count,
    }
    tables = {"superedges": superedge_table(superedges, graph, community)}
    return Draft(graph, metrics, {"community": community, "degree": graph.links}, tables)
