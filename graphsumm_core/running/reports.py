"""The work of `report`: find the communities for its map, join the attributes, and write the page."""

from contextlib import ExitStack
from dataclasses import replace

from graphsumm_core.basics.options.commands import AttributeOptions
from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.compiled.arrays import pack
from graphsumm_core.graph.rounds import Context
from graphsumm_core.methods.analytics.bundles import bundles_of_counts, supernode_sizes
from graphsumm_core.methods.leiden.search import divided
from graphsumm_core.methods.superedge_counts import count_superedges
from graphsumm_core.reporting.community_map import Division
from graphsumm_core.reporting.page import page_of
from graphsumm_core.results.comparing.matching import are_comparable, nothing_to_compare
from graphsumm_core.results.edges import EdgeResult
from graphsumm_core.results.groups import GroupResult
from graphsumm_core.results.result import Result
from graphsumm_core.running.capacity import SEARCH_DRIVER_BYTES_PER_NODE
from graphsumm_core.running.runtime import Runtime
from graphsumm_core.running.source import Source
from graphsumm_core.storage.commit import check_apart
from graphsumm_core.storage.exports import writing_file


def report_on(
    results: list[Result],
    earlier: list[Result | None],
    path: str,
    given: AttributeOptions,
    runtime: Runtime,
) -> None:
    """`earlier` has, for each result, any to compare it with."""
    storage, progress = runtime.engine.storage, runtime.progress
    check_apart(storage, path, given.paths)
    for result, old in zip(results, earlier, strict=True):
        if old and not are_comparable(old, result):
            raise nothing_to_compare(result.kind)
    with writing_file(storage, path, runtime.settings.overwrite) as draft, ExitStack() as cleanup:
        attributes = runtime.open_attributes(given, results[0].label_parts)
        division = _division(results, runtime, Context(runtime.engine.spread, progress=progress, cleanup=cleanup))
        with progress.stage("report"):
            page = page_of(results, earlier, division, attributes, progress)
        storage.write(draft, page.encode(errors="replace"))


def _division(results: list[Result], runtime: Runtime, context: Context) -> Division | None:
    """The communities among the results. Without any, they are found in the most exact result that holds edges."""
    for result in results:
        if isinstance(result, GroupResult) and result.HAS_BUNDLES and not result.MEMBERS_LINK_ALIKE:
            return Division(result, result.grouping, result.link_counts(), result.bundles())
    holders = [result for result in results if isinstance(result, EdgeResult)]
    if not holders:
        return None
    result = min(holders, key=lambda result: result.epsilon)
    graph = Source(runtime, result, ReadOptions()).graph(SEARCH_DRIVER_BYTES_PER_NODE)
    context.cleanup.callback(graph.rows.release)
    if graph.weights and graph.weights.has_negatives:
        graph = replace(graph, weights=None)
    community, _ = divided(graph, 1.0, context)
    counts = count_superedges(graph, community).map(lambda part: (pack(part.src, part.dst), part.edges))
    return Division(
        result, community, graph.links, counts.map(bundles_of_counts, supernode_sizes(community), graph.directed)
    )
