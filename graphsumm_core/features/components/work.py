"""The work of `components`, from whichever form of the graph it is given."""

from typing import cast

from graphsumm_core.features.components.job import FindComponents
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context
from graphsumm_core.methods.analytics import reach
from graphsumm_core.methods.components import components_of
from graphsumm_core.methods.merging.grouping import numbered_by_size
from graphsumm_core.results.edges import EdgeResult
from graphsumm_core.results.groups import GroupResult
from graphsumm_core.running.capacity import DRIVER_BYTES_PER_NODE, HEAVY_DRIVER_BYTES_PER_NODE
from graphsumm_core.running.nights.keys import keys_from
from graphsumm_core.running.nights.previous import previous_result
from graphsumm_core.running.source import Source
from graphsumm_core.storage.draft import Draft


def draft_components(job: FindComponents, source: Source, context: Context) -> Draft:
    """A stored result is walked as it is, without rebuilding its edges."""
    previous = cast(GroupResult | None, previous_result(job, source.runtime))
    stored, driver_bytes = source.result, HEAVY_DRIVER_BYTES_PER_NODE if previous else DRIVER_BYTES_PER_NODE
    graph = stored if isinstance(stored, EdgeResult) and source.keeps_stored_direction else source.graph(driver_bytes)
    with context.progress.stage("connect"):
        if isinstance(graph, Graph):
            component, links = numbered_by_size(components_of(graph)), graph.links
        else:
            graph = graph.in_partitions(source.runtime.partitions_for(graph.nodes, graph.edges, driver_bytes))
            component = reach.components(graph.regions(both_ways=True), graph.nodes)
            links = graph.link_counts()
    metrics = {"components": int(component.max(initial=-1)) + 1, "largest_component": int((component == 0).sum())}
    draft = Draft(graph, metrics, {"component": component, "degree": links})
    if previous:
        with context.progress.stage("compare"):
            draft.keys = keys_from(previous, draft.labels, component)
    return draft
