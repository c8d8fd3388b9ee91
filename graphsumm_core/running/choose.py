"""Which engine a job runs on."""

from typing import Any

from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.embedded import EmbeddedEngine
from graphsumm_core.engines.filesystem import LocalStorage, is_remote
from graphsumm_core.engines.listing import find_files, find_table
from graphsumm_core.engines.machine import usable_memory
from graphsumm_core.engines.spark.session import missing_for_spark, spark_session, under_spark_submit
from graphsumm_core.errors import InputError
from graphsumm_core.formats.objects import SPARK_LIBRARIES, library_of, session_of
from graphsumm_core.options.settings import Settings
from graphsumm_core.paths import is_path
from graphsumm_core.progress import Progress

MEMORY_PER_EDGE = 100
FILE_BYTES_PER_EDGE = {"plain": 12, "compressed": 3}
_COMPRESSED = (".gz", ".bz2", ".zst", ".parquet", ".orc")


def choose_engine(settings: Settings, source: object, others: list[Any], progress: Progress) -> Engine:
    """`source` is the edges in any form. `others` are the further inputs, in any form too, and then any output."""
    everything = [source, *others, settings.reading.node_list]
    frames = [item for item in everything if library_of(item) in SPARK_LIBRARIES]
    only_spark = bool(frames) or any(is_remote(i) or not is_path(i) for i in everything if isinstance(i, str))
    if settings.engine == "embedded":
        if only_spark or settings.master:
            raise InputError("Remote paths, Spark data and `master=` need Spark: leave out `engine='embedded'`.")
        if isinstance(source, str) and (needed := _memory_lacking(source)):
            progress.warn(f"This graph may need {needed}, more than is free. `engine='spark'` can spill to disk.")
        return EmbeddedEngine()
    is_asked_for = settings.engine == "spark" or settings.master or under_spark_submit()
    if not (only_spark or is_asked_for or _is_table_for_spark(source)):
        if not isinstance(source, str) or not (needed := _memory_lacking(source)):
            return EmbeddedEngine()
        if problem := missing_for_spark():
            raise InputError(f"This graph needs about {needed}, more than is free, so it needs Spark. {problem}")
        progress.note(f"This graph needs about {needed}, more than is free, so it goes to Spark.")
    conf = settings.conf or {}
    session = session_of(frames[0]) if frames else spark_session(settings.master, conf, settings.verbose)
    from graphsumm_core.engines.spark.engine import SparkEngine

    return SparkEngine(session, conf, [path for path in reversed(others) if is_path(path)])


def _is_table_for_spark(source: object) -> bool:
    return isinstance(source, str) and bool(find_table(LocalStorage(), source)) and not missing_for_spark()


def _memory_lacking(path: str) -> str | None:
    try:
        files = find_files(LocalStorage(), path)
    except InputError:
        return None  # reading says what is wrong
    edges = sum(f.size / FILE_BYTES_PER_EDGE["compressed" if f.path.endswith(_COMPRESSED) else "plain"] for f in files)
    needed = edges * MEMORY_PER_EDGE
    return f"{needed / 2**30:.1f} GiB of memory" if needed > usable_memory().available else None
