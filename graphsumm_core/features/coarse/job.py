"""The job `coarsen`."""

from dataclasses import dataclass
from typing import Literal

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.declaring import REQUIRED, option
from graphsumm_core.basics.options.values import CountOrShare, OneOf, WholeNumber
from graphsumm_core.running.job import Job, Work

CoarseAlgorithm = Literal["default", "sampled"]
SampleSize = Literal["log", "5log", "log2"]
_FOR_SAMPLED = {"samples", "sketch_width", "sketch_depth"}


@dataclass(frozen=True, kw_only=True)
class Coarsen(Job):
    """Shrink a graph to exactly K supernodes, to draw and to estimate from."""

    NAME = "coarsen"
    KIND = "coarse"

    supernodes: int | float | str = option(
        REQUIRED, CountOrShare(), "A count, or a share of the nodes such as 0.05 or 5%.", "K"
    )
    algorithm: CoarseAlgorithm = option(
        "default", OneOf.literal(CoarseAlgorithm), "sampled is that of Beg et al., and has more error."
    )
    samples: SampleSize = option(
        "log", OneOf.literal(SampleSize), "For sampled: try log n, 5 log n or log squared n pairs for each merge."
    )
    sketch_width: int | None = option(
        None, WholeNumber(1, 10_000), "For sampled: score the pairs from a count-min sketch of this width."
    )
    sketch_depth: int = option(2, WholeNumber(1, 16), "The number of rows in that sketch.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.algorithm != "sampled" and _FOR_SAMPLED.intersection(self.changed_options()):
            raise InputError("Samples and sketches belong to `algorithm='sampled'`.")

    def idle_options(self) -> dict[str, str]:
        return {} if self.sketch_width else {"sketch_depth": "without `sketch_width=`"}

    def work(self) -> Work:
        from graphsumm_core.features.coarse.work import draft_coarse

        return draft_coarse


JOBS = (Coarsen,)
