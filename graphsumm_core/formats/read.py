"""Read an opened input into a graph."""

from collections.abc import Callable
from contextlib import ExitStack
from operator import itemgetter
from typing import Any

from graphsumm_core.engines.base import Engine
from graphsumm_core.formats.ends.names import known_columns
from graphsumm_core.formats.files import open_node_list
from graphsumm_core.formats.layout import Sheet
from graphsumm_core.formats.objects import open_nodes
from graphsumm_core.formats.opened import Opened, Parsed
from graphsumm_core.formats.reports import judge
from graphsumm_core.formats.settling.label_types import with_label_type
from graphsumm_core.formats.settling.settle import settle
from graphsumm_core.graph.build import Size, build_graph, granted_partitions, most_partitions, partition_count
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.numbering import number_labels, totals_of
from graphsumm_core.graph.repeats import collapsed
from graphsumm_core.graph.weights import WEIGHT_TYPES
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.options.wording import with_flags
from graphsumm_core.progress import Progress


def read_graph(
    engine: Engine,
    opened: Opened,
    name: str,
    options: ReadOptions,
    partitions: int | None,
    check_size: Callable[[Size], None],
    progress: Progress,
) -> Graph:
    """`check_size` may refuse the graph before its edges move."""
    with ExitStack() as cleanup:
        with progress.stage("read"):
            chunks, direction, bad_rows, weight_kind, has_sides_apart, text_ends, sheet = settle(
                engine, _with_repeats_collapsed(opened), name, options, progress, cleanup
            )
            if options.node_list is not None:
                listed = cleanup.enter_context(_listed_nodes(engine, options, opened).kept())
                for note in judge(listed.collect(itemgetter(1)), options.skip_bad_rows):
                    progress.note(note)
                label_type = "text" if has_sides_apart else options.labels
                chunks = chunks.union(with_label_type(listed.map(itemgetter(0)), label_type, "The list of nodes"))
        with progress.stage("index"):
            totals = totals_of(chunks)
            most_tasks = most_partitions(totals.labels, totals.rows)
            tasks = max(partition_count(totals.rows, engine.cores), min(partitions or 0, most_tasks))
            numbered = number_labels(chunks, totals, tasks, cleanup, WEIGHT_TYPES.get(weight_kind or ""))
            nodes, rows = numbered.labels.count, totals.rows
            size = Size(nodes, rows, granted_partitions(partitions, nodes, rows, engine.cores, progress))
            check_size(size)
            graph = build_graph(numbered, size, direction, weight_kind)
    graph.origin["skipped_rows"] = bad_rows
    if has_sides_apart:
        graph.origin["bipartite"] = True
        if sheet and sheet.end_names and not known_columns(sheet.end_names):
            graph.origin["sides"] = list(sheet.end_names)
    if options.labels != "auto":
        graph.origin["labels"] = options.labels
    if any(text_ends):
        graph.origin["text_ends"] = list(text_ends)
    if sheet and (sheet.names or options.columns):
        graph.origin["columns"] = _columns_read(sheet)
    if options.is_weighted:
        graph.origin["weights_from"] = {"weights": options.weights, "count_repeats": options.count_repeats}
    if graph.edges == 0:
        progress.warn(f"Found no edges in {name}.")
    reason = graph.origin["direction_reason"]
    graph.origin["direction_reason"] = with_flags(reason)
    progress.note(f"{'Directed' if graph.directed else 'Undirected'}: {reason}.")
    warn_of_unequal_ways(graph, progress)
    return graph


def _with_repeats_collapsed(opened: Opened) -> Opened:
    parse = opened.parse
    assert parse
    return opened._replace(parse=lambda seams: parse(seams).map(lambda parsed: (collapsed(parsed[0]), parsed[1])))


def _listed_nodes(engine: Engine, options: ReadOptions, edges: Opened) -> Parsed:
    if options.node_list_path:
        return open_node_list(engine, options.node_list_path, options, edges.first_layout)
    return open_nodes(engine, options.node_list)


def _columns_read(sheet: Sheet) -> dict[str, Any]:
    """The ends, and then any weights. A name that is a number would be taken for a place."""
    places = sheet.read
    names = [sheet.names[at] if at < len(sheet.names) else "" for at in places]
    are_usable = all(name and not name.isdecimal() and sheet.names.count(name) == 1 for name in names)
    return {"names": names if are_usable else None, "numbers": [at + 1 for at in places], "count": sheet.width}


def warn_of_unequal_ways(graph: Graph, progress: Progress) -> None:
    if unequal := graph.origin.get("unequal_pairs"):
        progress.doubt(
            f"{unequal:,} edge(s) are listed both ways with different weights, which were added. "
            "`directed=True` keeps them apart."
        )
    if equal := graph.origin.get("added_equal_pairs"):
        progress.note(
            f"{equal:,} edge(s) are listed both ways with equal weights. They were added, since not all edges are."
        )
