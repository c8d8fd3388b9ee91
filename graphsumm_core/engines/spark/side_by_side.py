"""Independent steps of the driver in threads of their own, so that one step's tasks fill the cores that another leaves.

The first step of each kind also waits seconds for the JVM to load classes, and those waits then overlap.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from graphsumm_core.engines.spark.errors import SPARK_FAILURES
from graphsumm_core.graph.rounds import Answer

SECONDS_BETWEEN_CANCELS = 0.1


def side_by_side(context: Any, steps: Sequence[Callable[[], Answer]]) -> list[Answer]:
    """No step outlives this call. If several fail, the error is that of the first in order."""
    spark = context._jsc.sc()
    properties = spark.getLocalProperties()  # the caller's job group, scheduler pool and description

    def run(step: Callable[[], Answer]) -> Answer:
        spark.setLocalProperties(properties.clone())
        return step()

    with ThreadPoolExecutor(max(len(steps), 1)) as pool:
        futures = [pool.submit(run, step) for step in steps]
        try:
            wait(futures)
        except KeyboardInterrupt:
            # A step that is still planning starts its job after the first cancellation.
            while wait(futures, SECONDS_BETWEEN_CANCELS).not_done:
                with suppress(*SPARK_FAILURES, OSError):
                    context.cancelAllJobs()
            raise
    return [future.result() for future in futures]
