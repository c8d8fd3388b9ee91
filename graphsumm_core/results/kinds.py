"""The class for each kind of result."""

from graphsumm_core.engines.base import Engine
from graphsumm_core.results.base import Result
from graphsumm_core.results.blocks import Blocks
from graphsumm_core.results.coarse import Coarse
from graphsumm_core.results.packed import Packed
from graphsumm_core.results.ranks import Ranks
from graphsumm_core.results.summary import Summary
from graphsumm_core.storage.stored import Stored

_CLASSES: dict[str, type[Result]] = {
    "summary": Summary,
    "coarse": Coarse,
    "packed": Packed,
    "blocks": Blocks,
    "ranks": Ranks,
}


def result_of(stored: Stored, engine: Engine, gives_frames: bool = False, partitions: int | None = None) -> Result:
    return _CLASSES[stored.manifest["kind"]](stored, engine, gives_frames, partitions)
