from contextlib import ExitStack

from graphsumm_core.graph.rows import concatenate_edges
from graphsumm_core.inputs.read import edges_in
from graphsumm_core.inputs.settling.settle import settle
from tests.support import internal_graph, opened


def read(path, **options):
    """The edges by label, as they are written."""
    with internal_graph(path, directed=True, **options) as (graph, context):
        ends = concatenate_edges(graph.edge_parts(context).collect(lambda edges: edges))
        labels = [label for part in graph.labels.parts.collect(lambda part: part.labels) for label in part.to_pylist()]
        return sorted((labels[src], labels[dst]) for src, dst in zip(*ends, strict=True))


def settled(path, **options):
    """The same without building the graph, which takes most of Spark's time."""
    with opened(path, {"directed": True} | options) as source, ExitStack() as cleanup:
        runtime = source.runtime
        found = settle(runtime.engine, source.open(), source.name, source.reading, runtime.progress, cleanup)
        found.check_is_certain(source.name)
        return sorted(set(edges_in(found.chunks.collect(lambda chunk: chunk))))
