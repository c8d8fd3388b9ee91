"""`max_change`: refuse an input that differs too much from the previous result, since something upstream has broken."""

import numpy as np

from graphsumm_core.algorithms.updating.differences import changed_edges, with_ids_for_the_rest
from graphsumm_core.errors import InputError
from graphsumm_core.graph.rounds import Context
from graphsumm_core.results.contents import edge_parts
from graphsumm_core.running.source import Source
from graphsumm_core.settings import redacted, share_of_edges
from graphsumm_core.storage.manifest import KINDS_WITH_EDGES
from graphsumm_core.storage.stored import Stored


def knows_its_edges(result: Stored) -> bool:
    return result.kind in KINDS_WITH_EDGES and not result.epsilon


def limit_change(changed: int, previous: Stored, source: Source, is_exact: bool = True) -> None:
    """`changed` counts the edges that came and those that went."""
    allowed = source.settings.max_change
    if allowed is not None and changed > share_of_edges(allowed) * previous.edges:
        count = f"{changed:,}" if is_exact else f"At least {changed:,}"
        raise InputError(
            f"{count} edge(s) came or went since {redacted(previous.path)}, which has {previous.edges:,}. "
            f"That is more than --max-change {allowed} allows, so nothing was replaced."
        )


def compare_and_limit(previous: Stored, source: Source, context: Context) -> None:
    """A result that does not know its edges, such as ranks, can tell only how many it had."""
    engine, stored = source.engine, source.result
    is_as_stored = stored and source.settings.reading.directed in (None, stored.directed)
    today = stored if stored and is_as_stored else source.graph()
    limit_change(abs(today.edges - previous.edges), previous, source, is_exact=False)
    if not knows_its_edges(previous) or previous.directed != today.directed:
        return
    with context.progress.stage("compare"):
        partitions = source.partitions_for(today.nodes, today.edges)
        if isinstance(today, Stored):
            labels, edges = today.labels(engine), edge_parts(today, engine, partitions)
        else:
            labels, edges = today.labels, today.edge_parts(context)
        later_id = previous.labels(engine).ids_in(labels)
        with_ids_for_the_rest(later_id, today.nodes)
        changed = changed_edges(edge_parts(previous, engine, partitions), edges, later_id, today.directed, partitions)
        limit_change(sum(changed.collect(lambda part: int(np.count_nonzero(part[1])))), previous, source)
