"""The public functions. The command line and pipelines call these too."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, cast

from graphsumm_core.errors import InputError
from graphsumm_core.formats.edge_files import write_ids, write_labelled_edges
from graphsumm_core.formats.fields import as_fields
from graphsumm_core.formats.objects import SPARK_LIBRARIES, library_of
from graphsumm_core.formats.read_back import warn_of_doubts
from graphsumm_core.formats.table_files import draft_of, target_at, write_rows
from graphsumm_core.graph.generate import generate_edges
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.numbering import MAX_NODES
from graphsumm_core.graph.rounds import Context
from graphsumm_core.reporting.page import paired, write_report
from graphsumm_core.results.base import Result
from graphsumm_core.results.blocks import Blocks
from graphsumm_core.results.changes import Changes
from graphsumm_core.results.coarse import Coarse
from graphsumm_core.results.comparison import compare
from graphsumm_core.results.contents import edge_parts, stored_weights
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
from graphsumm_core.running.produce import adds_weights_in_place, finished_before, produce
from graphsumm_core.running.ranking import PageRank
from graphsumm_core.running.source import Source, as_path, opened
from graphsumm_core.running.update import Update
from graphsumm_core.settings import check_integer
from graphsumm_core.storage.stored import Stored, open_stored
from graphsumm_core.storage.writer import check_apart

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
    node_list: Path | None
    format: str | None
    bipartite: bool | None
    raw_labels: bool
    weights: str | int | None
    count_repeats: bool
    min_edges: int | None


def summarize(
    edges: EdgeInput,
    output: Path | None = None,
    *,
    algorithm: str = "default",
    effort: str = "normal",
    epsilon: float = 0.0,
    previous: Result | Path | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Summarize a graph: losslessly, or with each node's neighbours wrong in at most `epsilon` x degree places.

    With a `previous` summary, it starts from those groups, and they keep their keys.

    >>> import networkx
    >>> summarize(networkx.complete_bipartite_graph(20, 30)).metrics["cost"]
    1
    """
    return cast(
        Summary, _produce(tasks.Summarize(algorithm, effort, epsilon, as_path(previous)), edges, output, options)
    )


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
    task, path = Update(as_path(add), as_path(remove), effort), as_path(output)
    others = [listed for listed in task.inputs.values() if isinstance(listed, str)]
    frames = [listed for listed in task.inputs.values() if library_of(listed) in SPARK_LIBRARIES]
    with opened(frames[0] if frames else result, options, result, *others, output) as first:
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
    personalization: Mapping[Any, float] | Sequence[Label] | None = None,
    dangling: str = "uniform",
    previous: Result | Path | None = None,
    **options: Unpack[Options],
) -> Ranks:
    """Rank the nodes of a block store, a summary or any edges: to within 1e-6 in L1, unless told otherwise."""
    restarts: Any = dict(personalization) if isinstance(personalization, Mapping) else personalization
    task = PageRank(
        damping,
        tolerance,
        iterations,
        list(restarts) if isinstance(restarts, tuple | set) else restarts,
        dangling,
        as_path(previous),
    )
    return cast(Ranks, _produce(task, edges, output, options))


def load(path: Path, **options: Unpack[Options]) -> Result:
    """Open a stored result. A local one needs no Spark, unless `engine="spark"` asks for DataFrames."""
    with opened(None, options, path) as source:
        return result_of(
            _open(path, source), source.engine, options.get("engine") == "spark", source.settings.partitions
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

    With `parts`, or a final slash, the output is a folder of such files, written in parallel.
    """
    target = target_at(as_path(output), parts)
    with opened(None, options, result, output) as source, source.progress.stage("reconstruct"):
        stored, engine, progress = _open(result, source), source.engine, source.progress
        partitions = source.partitions_for(stored.nodes, stored.edges)
        edges = edge_parts(stored, engine, partitions)
        weights = stored_weights(stored, engine, partitions) if stored.weight_kind else None
        check_apart(engine.storage, target.path, [stored.path])
        if notice := approximation_notice(stored.manifest):
            progress.warn(notice)
        labels, overwrite = stored.labels(engine), source.settings.overwrite
        write_labelled_edges(
            engine, weights or edges, labels, stored.directed, partitions, target, overwrite, progress, escape_formulas
        )
        if target.separator:
            first = engine.storage.walk(target.path)[0].path if target.in_parts else target.path
            warn_of_doubts(engine.storage, first, stored.nodes, stored.edges, bool(weights), progress)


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
    with opened(None, options, result, output) as source, source.progress.stage("export"):
        stored, engine, path = _open(result, source), source.engine, as_path(output)
        check_apart(engine.storage, path, [stored.path])
        if path.lower().endswith(GRAPHML_ENDINGS):
            if not isinstance(drawn := result_of(stored, engine), Supergraph):
                raise InputError(
                    f"A result of kind {stored.kind} has no supernodes to draw. Export it to .csv instead."
                )
            drawn.to_graphml(path, source.settings.overwrite)
            return
        target, nodes = target_at(path, parts, ", .graphml"), OpenResult(stored, engine)
        with draft_of(engine, target, source.settings.overwrite) as draft:
            if nodes.labels.is_text and target.separator:
                nodes.labels = as_fields(nodes.labels, target.separator, escape_formulas or for_excel, source.progress)
            write_rows(engine, node_table(nodes, top), target, draft, has_header=True, has_mark=for_excel)


def verify(result: Result | Path, edges: EdgeInput, **options: Unpack[Options]) -> Verdict:
    """Check that a result keeps its promise about these edges."""
    with opened(edges, options, result) as source:
        return check(_open(result, source), source)


def diff(old: Result | Path, new: Result | Path, *, top: int = 5, **options: Unpack[Options]) -> Changes:
    """What changed: nodes, edges and groups, or ranks. It names the `top` of each kind."""
    with opened(None, options, old, new) as source, source.progress.stage("diff"):
        both = [OpenResult(_open(one, source), source.engine, source.settings.partitions) for one in (old, new)]
        for notice in {approximation_notice(one.stored.manifest) for one in both} - {None}:
            source.progress.warn(str(notice))
        return compare(both[0], both[1], top)


Results: TypeAlias = Result | Path | Sequence[Result | Path]


def report(results: Results, output: Path, *, previous: Results = (), **options: Unpack[Options]) -> None:
    """Write one self-contained HTML page, with a section for each result and what changed since a `previous` one."""
    listed, earlier = (
        [one] if isinstance(one, Result | str | os.PathLike) else list(one) for one in (results, previous)
    )
    if not listed or not as_path(output).lower().endswith((".html", ".htm")):
        raise InputError("A report takes at least one result, and an output that ends in .html.")
    with opened(None, options, *listed, *earlier, output) as source:
        stored = [_open(result, source) for result in listed]
        pairs = paired(stored, [_open(one, source) for one in earlier])
        write_report(stored, pairs, as_path(output), source.engine, source.settings.overwrite, source.progress)


def generate(output: Path, *, nodes: int, edges: int, **options: Unpack[Options]) -> None:
    """Write a seeded, directed power-law graph with link copying."""
    check_integer("nodes", nodes, 2, MAX_NODES)
    check_integer("edges", edges, 0, nodes * (nodes - 1))
    with opened(None, options, output) as source, source.progress.stage("generate"):
        drawn = generate_edges(nodes, edges, Context(source.engine.spread, source.settings.seed))
        write_ids(source.engine, drawn, target_at(as_path(output)), source.settings.overwrite)


def _produce(task: tasks.Task, edges: EdgeInput, output: Path | None, options: Options) -> Result:
    with opened(edges, options, *task.inputs.values(), output) as source:
        return result_of(
            produce(task, source, as_path(output)), source.engine, source.is_frame, source.settings.partitions
        )


def _open(result: Result | Path, source: Source) -> Stored:
    return open_stored(source.engine.storage, as_path(result))
