"""`max_change`: refuse an input that differs too much from the previous result, since something upstream has broken."""

import numpy as np

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.values import as_fraction
from graphsumm_core.basics.paths import redacted
from graphsumm_core.graph.differences import changed_edges, with_ids_for_the_rest
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.sketches import estimated_changes, sketch_of
from graphsumm_core.results.edges import with_edges
from graphsumm_core.results.result import Result
from graphsumm_core.running.source import Source


def limit_change(changed: int, previous: Result, source: Source, certainty: str = "") -> None:
    """`changed` counts the edges that came and those that went. `certainty` is a word such as "About"."""
    share = as_fraction(source.max_change)
    if share is not None and changed > share * previous.edges:
        count = f"{certainty} {changed:,}".strip()
        raise InputError(
            f"{count} edge(s) came or went since {redacted(previous.path)}, which has {previous.edges:,}. "
            f"That is more than `max_change={source.max_change!r}` allows, so nothing was replaced."
        )


def compare_and_limit(previous: Result, source: Source, context: Context) -> None:
    """A result that does not know its edges, such as ranks, is compared by its sketch."""
    today = source.result if source.result and source.keeps_stored_direction else source.graph()
    limit_change(abs(today.edges - previous.edges), previous, source, "At least")
    if previous.directed != today.directed:
        today = source.graph(directed=previous.directed)
    if not previous.knows_its_edges:
        if previous.sketch:
            sketch = isinstance(today, Result) and today.sketch
            sketch = sketch or sketch_of(source.graph(directed=previous.directed), context)
            limit_change(estimated_changes(previous.sketch, sketch), previous, source, "About")
        return
    with context.progress.stage("compare"):
        partitions = source.runtime.partitions_for(today.nodes, today.edges)
        if isinstance(today, Result):
            edges = with_edges(today).in_partitions(partitions).edge_parts()
        else:
            edges = today.edge_parts(context)
        later_id = previous.label_parts.ids_in(today.label_parts)
        with_ids_for_the_rest(later_id, today.nodes)
        earlier_edges = with_edges(previous).in_partitions(partitions).edge_parts()
        changed = changed_edges(earlier_edges, edges, later_id, today.directed, partitions)
        limit_change(sum(changed.collect(lambda part: int(np.count_nonzero(part[1])))), previous, source)
