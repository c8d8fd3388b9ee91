"""What the jobs that follow on from an earlier result share."""

import numpy as np

from graphsumm_core.algorithms.updating.differences import changed_edges, changes_by_node, with_ids_for_the_rest
from graphsumm_core.algorithms.updating.job import Heritage
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.errors import InputError
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.rounds import Context
from graphsumm_core.results.contents import edge_parts, supernode_keys
from graphsumm_core.running.change_limit import knows_its_edges, limit_change
from graphsumm_core.running.source import Source
from graphsumm_core.settings import redacted
from graphsumm_core.storage.stored import Stored

MAKERS = {"summary": "summarize", "ranks": "pagerank"}


def previous_result(given: str | Stored, kind: str, source: Source) -> Stored:
    previous = source.open_result(given)
    if previous.kind != kind:
        raise InputError(
            f"--previous takes a result of {MAKERS[kind]}, and {redacted(previous.path)} is of kind {previous.kind}. "
            f"Run {MAKERS[kind]} without it once."
        )
    return previous


def heritage_of(previous: Stored, graph: Graph, source: Source, context: Context) -> Heritage:
    """For a graph that was read whole, so that its changes must be found."""
    engine = source.engine
    if previous.directed != graph.directed:
        was = "directed" if previous.directed else "undirected"
        raise InputError(
            f"The previous summary is {was}, and this graph is not. Pass --{was}, or leave out --previous."
        )
    with context.progress.stage("compare"):
        later_id, earlier_id = previous.labels(engine).ids_in(graph.labels), np.full(graph.nodes, -1, np.int32)
        earlier_id[later_id[later_id >= 0]] = np.flatnonzero(later_id >= 0)
        size = with_ids_for_the_rest(later_id, graph.nodes)
        edges = edge_parts(previous, engine, source.partitions_for(previous.nodes, previous.edges))
        changed = changed_edges(edges, graph.edge_parts(context), later_id, graph.directed, graph.partitions)
        changes = changes_by_node(changed, size)
        if knows_its_edges(previous):
            limit_change(int(changes.sum(dtype=np.int64)) // 2, previous, source)
        changes = changes[: graph.nodes]
        return Heritage(
            previous.node_vector(engine, "supernode"), supernode_keys(previous, engine), earlier_id, changes
        )


def earlier_ranks(previous: Stored, labels: Labels, source: Source) -> Array:
    """By today's node. A new one gets the least earlier rank, which is near that of a node that nothing links to."""
    ids, ranks = labels.ids_in(previous.labels(source.engine)), previous.node_vector(source.engine, "pagerank")
    start = np.append(ranks, ranks.min(initial=1))[ids]
    return start / start.sum() if start.sum() else np.full(labels.count, 1 / max(labels.count, 1))
