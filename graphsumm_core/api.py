"""The public functions. The command line and pipelines call these too."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, cast

from graphsumm_core.errors import InputError
from graphsumm_core.formats.edge_files import write_ids, write_labelled_edges
from graphsumm_core.formats.fields import as_fields
from graphsumm_core.formats.objects import SPARK_LIBRARIES, library_of
from graphsumm_core.formats.read_back import warn_of_doubts
from graphsumm_core.formats.table_files import Target, draft_of, target_at, write_rows
from graphsumm_core.graph.generate import generate_edges
from graphsumm_core.graph.numbering import MAX_NODES
from graphsumm_core.graph.rounds import Context
from graphsumm_core.reporting.page import paired, write_report
from graphsumm_core.results.base import Result, as_input
from graphsumm_core.results.blocks import Blocks
from graphsumm_core.results.changes import Changes
from graphsumm_core.results.coarse import Coarse
from graphsumm_core.results.comparison import compare
from graphsumm_core.results.contents import check_holds_edges, edge_parts, stored_weights
from graphsumm_core.results.figures import approximation_notice
from graphsumm_core.results.kinds import result_of
from graphsumm_core.results.node_table import node_table
from graphsumm_core.results.opened import OpenResult
from graphsumm_core.results.packed import Packed
from graphsumm_core.results.ranks import Ranks
from graphsumm_core.results.summary import Summary
from graphsumm_core.results.supergraph import GRAPHML_ENDINGS, Supergraph
from graphsumm_core.results.verification import Verdict
from graphsumm_core.running import tasks
from graphsumm_core.running.checks import check
from graphsumm_core.running.previous import is_glob, previous_for_report
from graphsumm_core.running.produce import adds_weights_in_place, finished_before, produce, with_previous
from graphsumm_core.running.ranking import PageRank
from graphsumm_core.running.source import Source, opened
from graphsumm_core.running.update import Update
from graphsumm_core.settings import check_flag, check_integer, checked_path, is_path
from graphsumm_core.storage.stored import Stored
from graphsumm_core.storage.writer import check_apart, check_is_folder

if TYPE_CHECKING:
    from typing_extensions import Unpack

Path: TypeAlias = str | os.PathLike[str]
EdgeInput: TypeAlias = Any
"""A path, a result, a Spark DataFrame, a GraphFrame, a pandas or Arrow table, a sparse matrix or a networkx graph."""


class Options(TypedDict, total=False):
    """The command line's shared options, as keyword arguments."""

    engine: str
    master: str | None
    conf: Mapping[str, str]
    partitions: int | None
    seed: int
    overwrite: bool
    quiet: bool
    verbose: bool
    directed: bool | None
    columns: Sequence[str | int] | None
    separator: str | None
    header: bool | None
    encoding: str | None
    comments: bool
    skip_bad_rows: bool
    node_list: Any
    format: str | None
    bipartite: bool | None
    raw_labels: bool
    weights: str | int | None
    count_repeats: bool
    min_edges: int | None
    max_change: float | str | None


def summarize(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    algorithm: str = "default",
    effort: str = "normal",
    epsilon: float = 0.0,
    previous: Result | Path | None = None,
    require_previous: bool = False,
    **options: Unpack[Options],
) -> Summary:
    """Summarize a graph: losslessly, or with each node's neighbours wrong in at most `epsilon` x degree places.

    With a `previous` summary, it starts from those groups, and they keep their keys. A glob means the latest one.

    >>> import networkx
    >>> summarize(networkx.complete_bipartite_graph(20, 30)).metrics["cost"]
    1
    """
    task = tasks.Summarize(algorithm, effort, epsilon, previous=as_input(previous), require_previous=require_previous)
    return cast(Summary, _produce(task, edges, output, options))


def update(
    result: Result | Path,
    output: Path | None = None,
    *,
    add: EdgeInput = None,
    remove: EdgeInput = None,
    effort: str = "normal",
    **options: Unpack[Options],
) -> Summary:
    """Add edges to a lossless summary and remove others, searching only around them. `output` may be the summary."""
    task, path = Update(as_input(add), as_input(remove), effort), _result_folder(output)
    frames = [listed for listed in task.inputs.values() if library_of(listed) in SPARK_LIBRARIES]
    with opened(frames[0] if frames else result, options, result, *task.inputs.values(), path) as first:
        source = first.on(result)
        # Run again after a kill, it would add the same weights twice.
        stored = finished_before(task, source, path) if path and adds_weights_in_place(task, source, path) else None
        if stored:
            source.progress.warn(f"{source.name} has these changes already.")
        return cast(
            Summary,
            result_of(stored or produce(task, source, path), first.engine, first.is_frame, first.settings.partitions),
        )


def coarsen(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    supernodes: int | float | str,
    algorithm: str = "default",
    samples: str = "log",
    sketch_width: int | None = None,
    sketch_depth: int = 2,
    **options: Unpack[Options],
) -> Coarse:
    """Shrink a graph to exactly `supernodes` supernodes: a count, or a share of the nodes such as 0.05 or "5%"."""
    task = tasks.Coarsen(supernodes, algorithm, samples, sketch_width, sketch_depth)
    return cast(Coarse, _produce(task, edges, output, options))


def compress(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    method: str = "greedy-cs",
    threshold: float = 0.1,
    **options: Unpack[Options],
) -> Packed:
    """Pack a graph losslessly into few bytes that can still be queried."""
    return cast(Packed, _produce(tasks.Compress(method, threshold), edges, output, options))


def reorder(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    order: str = "slashburn",
    hubs: int | float | str = 0.005,
    block_width: int | None = None,
    **options: Unpack[Options],
) -> Blocks:
    """Reorder a graph and store it as blocks. `hubs` is SlashBurn's k: a count, or a share of the nodes."""
    return cast(Blocks, _produce(tasks.Reorder(order, hubs, block_width), edges, output, options))


def pagerank(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    damping: float = 0.85,
    tolerance: float | None = None,
    iterations: int | None = None,
    personalization: Any = None,
    dangling: str = "uniform",
    previous: Result | Path | None = None,
    require_previous: bool = False,
    **options: Unpack[Options],
) -> Ranks:
    """Rank the nodes of a block store, a summary or any edges: to within 1e-6 in L1, unless told otherwise."""
    task = PageRank(
        damping,
        tolerance,
        iterations,
        personalization,
        dangling,
        previous=as_input(previous),
        require_previous=require_previous,
    )
    return cast(Ranks, _produce(task, edges, output, options))


def load(path: Path, **options: Unpack[Options]) -> Result:
    """Open a stored result. A local one needs no Spark, unless `engine="spark"` asks for DataFrames."""
    with opened(None, options, _given_result(path)) as source:
        return result_of(
            source.open_result(path), source.engine, options.get("engine") == "spark", source.settings.partitions
        )


def reconstruct(
    result: Result | Path,
    output: Path,
    *,
    escape_formulas: bool = False,
    parts: bool = False,
    **options: Unpack[Options],
) -> None:
    """Write a result's edges, with their labels and weights, to .txt, .tsv or .csv (each may add .gz) or .parquet.

    With `parts`, or a final slash, the output is a folder of such files, written in parallel. `table:NAME` is a table
    of the Spark session.
    """
    check_flag("escape_formulas", escape_formulas)
    target = _target(output, parts, options)
    with opened(None, options, _given_result(result), target.path) as source, source.progress.stage("reconstruct"):
        stored, engine, progress = source.open_result(result), source.engine, source.progress
        check_holds_edges(stored)
        partitions = source.partitions_for(stored.nodes, stored.edges)
        _check_apart(target.path, stored, source)
        if notice := approximation_notice(stored.manifest):
            progress.warn(notice)
        with draft_of(engine, target, progress) as draft:
            edges = (stored_weights if stored.weight_kind else edge_parts)(stored, engine, partitions)
            labels = stored.labels(engine)
            if labels.is_text and target.separator:
                labels = as_fields(labels, target.separator, escape_formulas, progress)
            write_labelled_edges(engine, edges, labels, stored.directed, partitions, target, draft)
        if target.separator:
            first = engine.storage.walk(target.path)[0].path if target.in_parts else target.path
            warn_of_doubts(engine.storage, first, stored.nodes, stored.edges, bool(stored.weight_kind), progress)


def export(
    result: Result | Path,
    output: Path,
    *,
    top: int | None = None,
    for_excel: bool = False,
    escape_formulas: bool = False,
    parts: bool = False,
    **options: Unpack[Options],
) -> None:
    """Write each node's rank, supernode or position, with a header, to .csv, .tsv or .parquet, as `reconstruct` would.

    An output that ends in .graphml gets the supernodes of a summary or a coarse graph instead.
    """
    if top is not None:
        check_integer("top", top, 1, 2**31 - 1)
    check_flag("for_excel", for_excel)
    check_flag("escape_formulas", escape_formulas)
    path = checked_path("output", output)
    with opened(None, options, _given_result(result), path) as source, source.progress.stage("export"):
        stored, engine = source.open_result(result), source.engine
        _check_apart(path, stored, source)
        if is_path(path) and path.lower().endswith(GRAPHML_ENDINGS):
            if not isinstance(drawn := result_of(stored, engine), Supergraph):
                raise InputError(
                    f"A result of kind {stored.kind} has no supernodes to draw. Export it to .csv instead."
                )
            drawn.to_graphml(path, source.settings.overwrite)
            return
        target, nodes = _target(path, parts, options, ", .graphml"), OpenResult(stored, engine)
        with draft_of(engine, target, source.progress) as draft:
            if nodes.labels.is_text and target.separator:
                nodes.labels = as_fields(nodes.labels, target.separator, escape_formulas or for_excel, source.progress)
            write_rows(engine, node_table(nodes, top), target, draft, has_header=True, has_mark=for_excel)


def verify(result: Result | Path, edges: EdgeInput, **options: Unpack[Options]) -> Verdict:
    """Check that a result keeps its promise about these edges."""
    with opened(edges, options, _given_result(result)) as source:
        return check(source.open_result(result), source)


def diff(old: Result | Path, new: Result | Path, *, top: int = 5, **options: Unpack[Options]) -> Changes:
    """What changed: nodes, edges and groups, or ranks. It names the `top` of each kind."""
    with opened(None, options, _given_result(old), _given_result(new)) as source, source.progress.stage("diff"):
        both = [OpenResult(source.open_result(one), source.engine, source.settings.partitions) for one in (old, new)]
        for notice in {approximation_notice(one.stored.manifest) for one in both} - {None}:
            source.progress.warn(str(notice))
        return compare(both[0], both[1], top)


Results: TypeAlias = Result | Path | Sequence[Result | Path]


def report(
    results: Results,
    output: Path,
    *,
    previous: Results | None = (),
    require_previous: bool = False,
    **options: Unpack[Options],
) -> None:
    """Write one self-contained HTML page, with a section for each result and what changed since a `previous` one."""
    check_flag("require_previous", require_previous)
    listed, earlier, path = _listed(results), _listed(previous), checked_path("output", output)
    if not listed or not path.lower().endswith((".html", ".htm")):
        raise InputError("A report takes at least one result, and an output that ends in .html.")
    if require_previous and not earlier:
        raise InputError("require_previous goes with previous, which says where to look.")
    with opened(None, options, *listed, *earlier, path) as source:
        stored = [source.open_result(result) for result in listed]
        found = [old for given in earlier for old in previous_for_report(given, stored, require_previous, source)]
        write_report(stored, paired(stored, found), path, source.engine, source.settings.overwrite, source.progress)


def generate(output: Path, *, nodes: int, edges: int, **options: Unpack[Options]) -> None:
    """Write a seeded, directed power-law graph with link copying."""
    check_integer("nodes", nodes, 2, MAX_NODES)
    check_integer("edges", edges, 0, int(nodes) * (int(nodes) - 1))
    target = _target(output, False, options)
    with (
        opened(None, options, target.path) as source,
        source.progress.stage("generate"),
        draft_of(source.engine, target, source.progress) as draft,
    ):
        drawn = generate_edges(int(nodes), int(edges), Context(source.engine.spread, source.settings.seed))
        write_ids(source.engine, drawn, target, draft)


def _produce(task: tasks.Task, edges: EdgeInput, output: Path | None, options: Options) -> Result:
    folder, warnings = _result_folder(output), list[str]()
    with opened(edges, options, *task.inputs.values(), folder) as source:
        if isinstance(task, tasks.NightlyTask) and is_glob(task.previous, source):
            task, warnings = with_previous(task, source, folder)
        stored = produce(task, source, folder, warnings)
        return result_of(stored, source.engine, source.is_frame, source.settings.partitions)


def _result_folder(output: Result | Path | None) -> str | None:
    if output is None:
        return None
    folder = output.path if isinstance(output, Result) else checked_path("output", output)
    check_is_folder(folder)
    return folder


def _given_result(result: Result | Path) -> Result | str:
    return result if isinstance(result, Result) else checked_path("A result", result)


def _listed(results: Results | None) -> list[Result | str]:
    if results is None:
        return []
    if isinstance(results, Iterable) and not isinstance(results, str):
        return [_given_result(result) for result in results]
    return [_given_result(results)]


def _target(output: Path, parts: bool, options: Options, other_endings: str = "") -> Target:
    check_flag("parts", parts)
    return target_at(checked_path("output", output), options.get("overwrite", False), parts, other_endings)


def _check_apart(output: str, result: Stored, source: Source) -> None:
    if is_path(output):
        check_apart(source.engine.storage, output, [result.location])
