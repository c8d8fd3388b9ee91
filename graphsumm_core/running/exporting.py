"""Write what other programs read: a result's edges, its table of nodes, or a generated graph."""

from graphsumm_core.errors import InputError
from graphsumm_core.formats.edge_files import write_ids, write_labelled_edges
from graphsumm_core.formats.fields import as_fields
from graphsumm_core.formats.read_back import warn_of_doubts
from graphsumm_core.formats.table_files import Target, draft_of, target_at, write_rows
from graphsumm_core.graph.generate import generate_edges
from graphsumm_core.graph.rounds import Context
from graphsumm_core.options.commands import ExportOptions, GenerateOptions, TableOptions
from graphsumm_core.paths import is_path
from graphsumm_core.results.abilities import WithSupergraph, with_edges
from graphsumm_core.results.figures import approximation_notice
from graphsumm_core.results.listing import labelled
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.results.supergraph import GRAPHML_ENDINGS, write_graphml
from graphsumm_core.running.runtime import Runtime
from graphsumm_core.storage.writer import check_apart


def write_edges(stored: StoredResult, target: Target, options: TableOptions, runtime: Runtime) -> None:
    result, engine, progress = with_edges(stored), runtime.engine, runtime.progress
    partitions = runtime.partitions_for(result.nodes, result.edges)
    _check_apart(target.path, result)
    if notice := approximation_notice(result.manifest):
        progress.warn(notice)
    with draft_of(engine, target, progress) as draft:
        edges, labels = result.weights() if result.weight_kind else result.edge_parts(), result.labels
        if labels.is_text and target.separator:
            labels = as_fields(labels, target.separator, options.escape_formulas, progress)
        write_labelled_edges(engine, edges, labels, result.directed, partitions, target, draft)
    if target.separator:
        first_file = engine.storage.walk(target.path)[0].path if target.in_parts else target.path
        warn_of_doubts(engine.storage, first_file, result.nodes, result.edges, bool(result.weight_kind), progress)


def write_nodes(result: StoredResult, path: str, options: ExportOptions, runtime: Runtime) -> None:
    """A table with a row for each node, or the supernodes as GraphML."""
    _check_apart(path, result)
    if is_path(path) and path.lower().endswith(GRAPHML_ENDINGS):
        if not isinstance(result, WithSupergraph):
            raise InputError(f"A result of kind {result.kind} has no supernodes to draw. Export it to .csv instead.")
        write_graphml(result, path, runtime.settings.overwrite)
        return
    target = target_at(path, runtime.settings.overwrite, options.parts, other_endings=", .graphml")
    with draft_of(runtime.engine, target, runtime.progress) as draft:
        labels = result.labels
        if labels.is_text and target.separator:
            labels = as_fields(labels, target.separator, options.escape_formulas or options.for_excel, runtime.progress)
        with labelled(result.main_listing(), labels.as_table(), result.nodes, options.top) as rows:
            write_rows(runtime.engine, rows, target, draft, has_header=True, has_mark=options.for_excel)


def write_generated(size: GenerateOptions, target: Target, runtime: Runtime) -> None:
    with draft_of(runtime.engine, target, runtime.progress) as draft:
        edges = generate_edges(size.nodes, size.edges, Context(runtime.engine.spread, runtime.settings.seed))
        write_ids(runtime.engine, edges, target, draft)


def _check_apart(output: str, result: StoredResult) -> None:
    if is_path(output):
        check_apart(result.storage, output, [result.location])
