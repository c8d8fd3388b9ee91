"""Work that takes long in each part, cut into slices of time so that the driver can say how far it has come."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import Protocol, TypeVar

from graphsumm_core.basics.progress import Tell
from graphsumm_core.graph.rounds import Parts

SLICE_SECONDS = 6.0
SLICE_GROWTH = 1.1
"""A slice costs a copy of the work and lengthens Spark's lineage, so a run of hours takes only dozens."""


class SlowWork(Protocol):
    """Holds all of its state, so the outcome is the same wherever the slices end."""

    @property
    def share(self) -> float:
        """Of the work that is done. It is 1 only at the end."""

    def step(self) -> None: ...


Work = TypeVar("Work", bound=SlowWork)


@contextmanager
def finished(works: Parts[Work], tell: Tell) -> Iterator[Parts[Work]]:
    seconds, held = SLICE_SECONDS, works.map(_advanced, SLICE_SECONDS).keep()
    try:
        while min(shares := held.collect(lambda work: work.share), default=1) < 1:
            tell(sum(shares) / len(shares))
            seconds *= SLICE_GROWTH
            earlier, held = held, held.map(_advanced, seconds).keep()
            held.collect(lambda work: None)  # Spark computes lazily, and needs the earlier slice until then
            earlier.release()
        # A part that Spark lost and computed again may not have come as far.
        yield held.map(_advanced, math.inf)
    finally:
        held.release()


def _advanced(work: Work, seconds: float) -> Work:
    if work.share == 1:
        return work
    work, end = deepcopy(work), time.monotonic() + seconds
    work.step()
    while work.share < 1 and time.monotonic() < end:
        work.step()
    return work
