"""What a job needs of Spark's processes, checked before the heavy work. docs/performance.md has the measurements."""

from typing import NamedTuple

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.progress import Progress
from graphsumm_core.engines.memory_limits import IDLE_WORKER_BYTES, Limit, MemoryLimits
from graphsumm_core.graph.build import Size

DRIVER_BYTES = 290_000_000
DRIVER_BYTES_PER_NODE = 22
SEARCH_DRIVER_BYTES_PER_NODE = 40
"""For communities, similar nodes, anomalies and the ranks of many seeds."""
PRODUCT_DRIVER_BYTES_PER_NODE = 56
"""For the PageRank of a summary, whose ranks the driver holds. Counted from its vectors, not measured."""
HEAVY_DRIVER_BYTES_PER_NODE = 100
"""For coarsen, compress and an epsilon. Counted from the vectors that they hold, not measured."""
TASK_BYTES = IDLE_WORKER_BYTES
TASK_BYTES_PER_OWN_EDGE = 110
TASK_BYTES_PER_OWN_NODE = 110
TASK_BYTES_PER_NODE = 8
HEAP_BYTES_PER_OWN_EDGE = 32
MOST_EDGES_PER_PARTITION = 80_000_000
"""A partition passes through the JVM as one value, of at most 2 GiB."""


class Needs(NamedTuple):
    """In bytes."""

    driver: int
    task: int
    heap: int


def needs_of(size: Size, driver_bytes_per_node: int = DRIVER_BYTES_PER_NODE) -> Needs:
    nodes, edges, partitions = size
    own = (TASK_BYTES_PER_OWN_EDGE * edges + TASK_BYTES_PER_OWN_NODE * nodes) // partitions
    task = TASK_BYTES + own + TASK_BYTES_PER_NODE * nodes
    return Needs(DRIVER_BYTES + driver_bytes_per_node * nodes, task, HEAP_BYTES_PER_OWN_EDGE * edges // partitions)


def check_fits(limits: MemoryLimits | None, driver_bytes_per_node: int, progress: Progress, size: Size) -> None:
    """Refuse what cannot fit, and warn of what fits only while the JVM or other tasks leave it room."""
    if limits is None:
        return
    if size.edges > MOST_EDGES_PER_PARTITION * size.partitions:
        raise InputError(f"{size.edges:,} edges are too many for {size.partitions} partition(s). Raise `partitions=`.")
    needs, at_once = needs_of(size, driver_bytes_per_node), min(limits.tasks, size.partitions)
    finest = needs_of(size._replace(partitions=max(size.edges, size.nodes, 1)))
    _check("The driver's Python", needs.driver, needs.driver, 1, limits.driver, progress)
    _check("A task's Python", needs.task, finest.task, at_once, limits.python, progress)
    _check("A task's share of the JVM heap", needs.heap, finest.heap, at_once, limits.heap, progress)


def _check(who: str, need: int, least: int, at_once: int, limit: Limit, progress: Progress) -> None:
    """`least` is the need that more partitions cannot bring down."""
    needs = f"{who} needs about {need / 1e9:.2f} GB"

    def remedy(available: int) -> str:
        return f"Raise `partitions=`, or {limit.remedy}." if least < available else f"To go on, {limit.remedy}."

    if need > limit.most:
        raise InputError(f"{needs}, and can have {limit.most / 1e9:.2f} GB. {remedy(limit.most)}")
    if need * at_once > limit.planned:
        share = limit.planned // at_once
        progress.warn(f"{needs}, and only {share / 1e9:.2f} GB is set aside for it. {remedy(share)}")
