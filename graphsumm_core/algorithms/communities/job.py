"""From a graph to its communities, and the graph of those."""

from graphsumm_core.algorithms.communities.leiden import find_communities
from graphsumm_core.algorithms.communities.levels import first_level, modularity
from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.algorithms.merging.grouping import numbered_by_size
from graphsumm_core.algorithms.superedge_counts import count_superedges, superedge_table
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context

MODULARITY_DIGITS = 6


def divided(graph: Graph, resolution: float, context: Context) -> tuple[Array, float]:
    """Each node's community, numbered from the largest, and their modularity."""
    with context.progress.stage("divide"):
        level = first_level(graph)
        try:
            community = numbered_by_size(find_communities(level, int(graph.links.sum()), resolution, context))
            return community, modularity(level, community, resolution)
        finally:
            level.rows.release()


def draft_communities(graph: Graph, resolution: float, context: Context) -> Draft:
    community, quality = divided(graph, resolution, context)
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
    return Draft(graph, graph.labels, metrics, {"community": community, "degree": graph.links}, tables)
