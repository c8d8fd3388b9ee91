"""What one command works with: its engine, its settings and its progress."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import graphsumm_core.kinds  # noqa: F401 (registers the kinds)
from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.filesystem import failing_in_words
from graphsumm_core.errors import InputError
from graphsumm_core.formats.objects import SPARK_LIBRARIES, library_of
from graphsumm_core.graph.build import Size, granted_partitions, most_partitions
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.options.commands import AttributeOptions
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.options.settings import SHARED_OPTIONS, TO_READ_ATTRIBUTES, Settings, settings_from
from graphsumm_core.paths import checked_path, is_path
from graphsumm_core.progress import Progress, warn_of_unused
from graphsumm_core.result_objects.result import as_input, gives_frames
from graphsumm_core.results.attributes import AttributeTable, open_attributes
from graphsumm_core.results.registry import on_engine
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.running.capacity import DRIVER_BYTES_PER_NODE, check_fits
from graphsumm_core.running.choose import choose_engine
from graphsumm_core.storage.stored import Stored, find_stored, open_stored


@dataclass(frozen=True)
class Runtime:
    engine: Engine
    settings: Settings
    progress: Progress
    gives_frames: bool = False
    """Whether the edges came as a DataFrame, so that the user expects DataFrames back."""
    reads_edges: bool = False

    def open_result(self, given: Any) -> StoredResult:
        """The result at a path, or the very one that an object has opened. All its files are there."""
        given = as_input(given)
        if isinstance(given, Stored):
            stored = given.reopened(self.engine.storage)
        else:
            path = checked_path("A result", given)
            if not is_path(path):
                raise InputError(f"{path} is a Spark table, and a result is a folder. Make one from it first.")
            stored = open_stored(self.engine.storage, path)
        result = self.on_engine(stored)
        result.check_tables()
        return result

    def find_result(self, path: str) -> StoredResult | None:
        """The result at a path, unchecked, or None if there is no manifest."""
        stored = find_stored(self.engine.storage, path)
        return self.on_engine(stored) if stored else None

    def on_engine(self, stored: Stored) -> StoredResult:
        requested = self.settings.partitions
        return on_engine(stored, self.engine, requested and min(requested, most_partitions(stored.nodes, stored.edges)))

    def open_attributes(self, given: AttributeOptions, labels: Labels) -> list[AttributeTable]:
        """The reading options are for them, unless the command also reads edges."""
        reading = {name: getattr(self.settings.reading, name) for name in TO_READ_ATTRIBUTES if not self.reads_edges}
        return open_attributes(self.engine, given, labels, ReadOptions(**reading))

    def partitions_for(self, nodes: int, edges: int, driver_bytes_per_node: int = DRIVER_BYTES_PER_NODE) -> int:
        """For work whose size is known beforehand. Raises an InputError if the work cannot fit in memory."""
        partitions = granted_partitions(self.settings.partitions, nodes, edges, self.engine.cores, self.progress)
        check_fits(self.engine.memory_limits, driver_bytes_per_node, self.progress, Size(nodes, edges, partitions))
        return partitions


@contextmanager
def started(
    options: Mapping[str, Any], used: Collection[str], *, edges: Any = None, others: Sequence[Any] = ()
) -> Iterator[Runtime]:
    """Choose and start the engine, and turn its failures into ours.

    `options` are the shared ones as the user gave them, and `used` names those that the command uses. `edges` is the
    main input, whose size can send the work to Spark. `others` are the further inputs, and then any output.
    """
    is_result_with_frames = gives_frames(edges)
    settings = settings_from({"engine": "spark", **options} if is_result_with_frames else options)
    warn_of_unused(settings, {name: "here" for name in SHARED_OPTIONS if name not in used})
    main, *further = (place_of(as_input(item)) for item in (edges, *others))
    for item in (main, *further, settings.reading.node_list):
        if isinstance(item, str):
            checked_path("A path", item)
    progress = Progress(settings.quiet)
    with failing_in_words():
        engine = choose_engine(settings, main, further, progress)
        progress.on_stage = engine.name_stage
        has_frames = library_of(edges) in SPARK_LIBRARIES or (is_result_with_frames and engine.name == "spark")
        with engine.working(), progress.announcing_compilation():
            yield Runtime(engine, settings, progress, has_frames, reads_edges=edges is not None)


def place_of(given: Any) -> Any:
    """The folder of a stored result. Any other input stays as it is."""
    return given.location if isinstance(given, Stored) else given
