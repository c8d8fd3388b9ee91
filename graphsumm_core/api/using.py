"""The functions that open, check, compare and write out results."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias, cast

from graphsumm_core.api.arguments import EdgeInput, Options, Path, Unpack, with_help_on
from graphsumm_core.errors import InputError
from graphsumm_core.formats.table_files import target_at
from graphsumm_core.options.commands import ExportOptions, GenerateOptions, ListingOptions, ReportOptions, TableOptions
from graphsumm_core.options.settings import TO_GENERATE, TO_READ_EDGES, TO_READ_RESULTS, TO_WRITE_FILES
from graphsumm_core.paths import checked_path
from graphsumm_core.reporting.page import paired, write_report
from graphsumm_core.result_objects.result import Result, result_object
from graphsumm_core.results.changes import Changes
from graphsumm_core.results.comparison import compare
from graphsumm_core.results.figures import approximation_notice
from graphsumm_core.results.verification import Verdict
from graphsumm_core.running.checks import check
from graphsumm_core.running.exporting import write_edges, write_generated, write_nodes
from graphsumm_core.running.previous import previous_for_report
from graphsumm_core.running.runtime import started
from graphsumm_core.running.source import Source

Results: TypeAlias = Result | Path | Sequence[Result | Path]


@with_help_on(TO_READ_RESULTS)
def load(path: Path, **options: Unpack[Options]) -> Result:
    """Open a stored result. A local one needs no Spark.

    Args:
        path: The result's folder.
        **options: Shared options. With `engine="spark"`, the result's tables and batches are DataFrames.

    Returns:
        An object of the class for the result's kind, such as `Summary` or `Ranks`.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> _ = gs.summarize(networkx.path_graph(3), "my-summary")
        >>> gs.load("my-summary")
        <Summary of 3 nodes and 2 edges at my-summary>
    """
    with started(options, TO_READ_RESULTS, others=[_given_result(path)]) as runtime:
        return cast(Result, result_object(runtime.open_result(path), gives_frames=options.get("engine") == "spark"))


@with_help_on(TO_WRITE_FILES)
def reconstruct(
    result: Result | Path,
    output: Path,
    *,
    escape_formulas: bool = False,
    parts: bool = False,
    **options: Unpack[Options],
) -> None:
    """Write a result's edges, by label and with any weights.

    Args:
        result: A summary, a packed graph or a block store, or its folder.
        output: A file that ends in .txt, .tsv or .csv (each may add .gz) or in .parquet, or "table:NAME" for a table
            of the Spark session.
        escape_formulas: Put ' before labels that a spreadsheet would run as formulas.
        parts: Write a folder of such files, in parallel. A final slash on the output does the same.
        **options: Shared options, such as `overwrite` and `engine`.

    Examples:
        >>> import networkx, pathlib, graphsumm_core as gs
        >>> gs.reconstruct(gs.summarize(networkx.path_graph("abc")), "edges.csv")
        >>> pathlib.Path("edges.csv").read_text().split()
        ['src,dst', 'a,b', 'b,c']
    """
    table = TableOptions(escape_formulas=escape_formulas, parts=parts)
    target = target_at(checked_path("output", output), options.get("overwrite", False), table.parts)
    with (
        started(options, TO_WRITE_FILES, others=[_given_result(result), target.path]) as runtime,
        runtime.progress.stage("reconstruct"),
    ):
        write_edges(runtime.open_result(result), target, table, runtime)


@with_help_on(TO_WRITE_FILES)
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
    """Write a table of each node's label and its rank, supernode or position.

    Args:
        result: Any result, or its folder.
        output: A file or a table, as for `reconstruct`. A file that ends in .graphml gets the supernodes of a summary
            or a coarse graph instead.
        top: Write only this many rows: the highest ranks, the largest supernodes' members or the first positions.
        for_excel: Escape formulas, and add the mark without which Excel garbles accents.
        escape_formulas: Put ' before labels that a spreadsheet would run as formulas.
        parts: Write a folder of such files, in parallel. A final slash on the output does the same.
        **options: Shared options, such as `overwrite` and `engine`.

    Examples:
        >>> import networkx, pathlib, graphsumm_core as gs
        >>> gs.export(gs.summarize(networkx.star_graph("hxyz")), "groups.csv")
        >>> pathlib.Path("groups.csv").read_text().split()
        ['label,supernode', 'x,1', 'y,1', 'z,1', 'h,0']
    """
    table = ExportOptions(top=top, for_excel=for_excel, escape_formulas=escape_formulas, parts=parts)
    path = checked_path("output", output)
    with (
        started(options, TO_WRITE_FILES, others=[_given_result(result), path]) as runtime,
        runtime.progress.stage("export"),
    ):
        write_nodes(runtime.open_result(result), path, table, runtime)


@with_help_on(TO_READ_EDGES)
def verify(result: Result | Path, edges: EdgeInput, **options: Unpack[Options]) -> Verdict:
    """Check that a result keeps its promise about a graph.

    That is every edge of a lossless result, every node's bound in an approximate one, every count of a coarse graph,
    or the distance of ranks from fresh ones.

    Args:
        result: Any result, or its folder.
        edges: The graph, in any form that `summarize` takes.
        **options: Shared options. Pass the same reading options, such as `columns`, as the job had.

    Returns:
        A verdict, which is true in a condition if the check passed.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> verdict = gs.verify(gs.summarize(networkx.path_graph(3)), networkx.cycle_graph(3))
        >>> verdict.ok, verdict.examples
        (False, ['missing from the result: 0 -- 2'])
    """
    with started(options, TO_READ_EDGES, edges=edges, others=[_given_result(result)]) as runtime:
        return check(runtime.open_result(result), Source.main(runtime, edges))


@with_help_on(TO_READ_RESULTS)
def diff(
    old: Result | Path, new: Result | Path, *, top: int = ListingOptions.top, **options: Unpack[Options]
) -> Changes:
    """Say what changed between two results: the nodes, edges and groups, or the ranks.

    Args:
        old: The earlier result, or its folder.
        new: The later one. Both must hold their edges, or both must be ranks.
        top: How many changes of each sort to name.
        **options: Shared options, such as `engine`.

    Returns:
        The changes, which print as text.

    Examples:
        >>> import networkx, graphsumm_core as gs
        >>> gs.diff(gs.summarize(networkx.path_graph(3)), gs.summarize(networkx.path_graph(4))).headline
        'Nodes: 1 added, 0 removed. Edges: 1 added, 0 removed.'
    """
    listing = ListingOptions(top=top)
    with (
        started(options, TO_READ_RESULTS, others=[_given_result(old), _given_result(new)]) as runtime,
        runtime.progress.stage("diff"),
    ):
        earlier, later = runtime.open_result(old), runtime.open_result(new)
        for notice in {approximation_notice(earlier.manifest), approximation_notice(later.manifest)}:
            if notice:
                runtime.progress.warn(notice)
        return compare(earlier, later, listing.top)


@with_help_on(TO_WRITE_FILES)
def report(
    results: Results,
    output: Path,
    *,
    previous: Results | None = (),
    require_previous: bool = False,
    **options: Unpack[Options],
) -> None:
    """Write one HTML page that works offline, with a section for each result.

    Args:
        results: One result or several, or their folders.
        output: The file to write, which ends in .html.
        previous: Earlier results, each of which is compared with the next result of its kind. A glob means the
            match that finished last.
        require_previous: Fail if such a glob matches no result.
        **options: Shared options, such as `overwrite` and `engine`.

    Examples:
        >>> import networkx, pathlib, graphsumm_core as gs
        >>> summary = gs.summarize(networkx.complete_graph(5))
        >>> gs.report([summary, gs.pagerank(summary)], "report.html")
        >>> "Cliques" in pathlib.Path("report.html").read_text(encoding="utf-8")
        True
    """
    shown, earlier, path = _listed(results), _listed(previous), checked_path("output", output)
    ReportOptions(previous=earlier, require_previous=require_previous)
    if not shown or not path.lower().endswith((".html", ".htm")):
        raise InputError("A report takes at least one result, and an output that ends in .html.")
    with started(options, TO_WRITE_FILES, others=[*shown, *earlier, path]) as runtime:
        stored = [runtime.open_result(result) for result in shown]
        found = [old for given in earlier for old in previous_for_report(given, stored, require_previous, runtime)]
        write_report(stored, paired(stored, found), path, runtime.engine, runtime.settings.overwrite, runtime.progress)


@with_help_on(TO_GENERATE)
def generate(output: Path, *, nodes: int, edges: int, **options: Unpack[Options]) -> None:
    """Write a directed test graph that is like the web: its degrees follow a power law, and nodes copy links.

    Args:
        output: A file or a table, as for `reconstruct`.
        nodes: The number of nodes.
        edges: The number of edges.
        **options: Shared options, such as `seed` and `overwrite`.

    Examples:
        >>> import graphsumm_core as gs
        >>> gs.generate("web.txt", nodes=100, edges=500, seed=1)
        >>> gs.summarize("web.txt", directed=True).edges
        500
    """
    size = GenerateOptions(nodes=nodes, edges=edges)
    target = target_at(checked_path("output", output), options.get("overwrite", False))
    with started(options, TO_GENERATE, others=[target.path]) as runtime, runtime.progress.stage("generate"):
        write_generated(size, target, runtime)


def _given_result(result: Result | Path) -> Result | str:
    return result if isinstance(result, Result) else checked_path("A result", result)


def _listed(results: Results | None) -> list[Result | str]:
    if results is None:
        return []
    if isinstance(results, Iterable) and not isinstance(results, str):
        return [_given_result(result) for result in results]
    return [_given_result(results)]
