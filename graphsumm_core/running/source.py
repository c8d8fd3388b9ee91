"""An input, opened on an engine. It is read at most once, however many jobs use it."""

import copy
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from functools import cached_property, partial
from typing import Any

from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.filesystem import TRANSFER_BYTES, Entry, evenly_spaced, failing_in_words
from graphsumm_core.engines.table_folders import SINK, TableFolder
from graphsumm_core.errors import InputError
from graphsumm_core.formats.files import open_edges
from graphsumm_core.formats.listing import files_of_table, find_files, find_table
from graphsumm_core.formats.objects import SPARK_LIBRARIES, library_of, open_object
from graphsumm_core.formats.opened import Opened
from graphsumm_core.formats.preview import Preview, preview
from graphsumm_core.formats.read import read_graph, warn_of_unequal_ways
from graphsumm_core.graph.build import Direction, Size, build_graph, mentions_in, partition_count
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.numbering import Numbered
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.progress import Progress
from graphsumm_core.results.base import as_input, gives_frames
from graphsumm_core.results.contents import edge_parts, stored_weights
from graphsumm_core.results.figures import approximation_notice
from graphsumm_core.running.capacity import DRIVER_BYTES_PER_NODE, check_room
from graphsumm_core.running.choose import choose_engine
from graphsumm_core.settings import TABLE_PREFIX, Settings, checked_path, is_path, redacted, settings_from
from graphsumm_core.storage.stored import Stored, find_stored, open_stored

MOST_FILES_SAMPLED = 32
SAMPLED_BYTES = 4 << 20
REMEMBERED = ("columns", "weights_from", "bipartite", "text_ends")
"""The keys of a manifest's `input` that say how it was read. They pass on to the results that are made from it."""


class Source:
    def __init__(self, edges: Any, settings: Settings, engine: Engine, progress: Progress) -> None:
        """`edges` is a path, a table's name, an object that holds edges, or a result that is open already."""
        self._given, self.settings, self.engine, self.progress = edges, settings, engine, progress
        self._edges = _place_of(edges)
        self.is_path = is_path(self._edges)
        shown = edges.path if isinstance(edges, Stored) else edges
        self.name = redacted(shown) if isinstance(shown, str) else "the input"
        self.is_frame = library_of(edges) in SPARK_LIBRARIES
        self._graphs: dict[bool | None, Graph] = {}

    @property
    def paths(self) -> list[str]:
        """Everything that an output must stay clear of."""
        named = [self._edges, *(entry.path for entry in self._files[:1000])] if self.is_path else []
        return named + [path for path in [self.settings.reading.node_list_path] if path]

    @cached_property
    def result(self) -> Stored | None:
        """The input, if it is a stored result."""
        if isinstance(self._given, Stored) or (self.is_path and find_stored(self.engine.storage, self._edges)):
            return self.open_result(self._given)
        return None

    def open_result(self, result: Any) -> Stored:
        """Any result on this engine: the one at a path, or the very one that an object has opened."""
        result = as_input(result)
        if isinstance(result, Stored):
            return result.reopened(self.engine.storage)
        path = checked_path("A result", result)
        if not is_path(path):
            raise InputError(f"{path} is a Spark table, and a result is a folder. Make one from it first.")
        return open_stored(self.engine.storage, path)

    def check_is_shared(self) -> None:
        """Refuse files that the engine's tasks do not see, before any of them is needed."""
        stored = [self.result.locate(name) for name in self.result.files()] if self.result else []
        self.engine.check_input_is_shared(stored + [file.path for file in self._all_files])

    @property
    def is_weighted(self) -> bool:
        """A stored result brings its own weights."""
        if self.result and self.settings.reading.is_weighted and not self.result.weight_kind:
            raise InputError(f"{self.name} has no weights. --weights and --count-repeats go with an edge list.")
        return bool(self.result.weight_kind) if self.result else self.settings.reading.is_weighted

    def is_result_at(self, path: str) -> bool:
        return bool(self.result and self.engine.storage.are_same(self.result.location, path))

    def on(self, edges: Any, **reading: Any) -> "Source":
        """Another input, read with the same options but for these."""
        settings = replace(self.settings, reading=replace(self.settings.reading, **reading))
        return Source(as_input(edges), settings, self.engine, self.progress)

    def sibling(self, edges: Any, **reading: Any) -> "Source":
        """A further input of the same job, to which --min-edges does not apply."""
        source = self.on(edges, **reading)
        source.settings = replace(source.settings, min_edges=None)
        return source

    def with_max_change(self, share: float | str) -> "Source":
        """The same input, which shares all that is read of it."""
        source = copy.copy(self)
        source.settings = replace(self.settings, max_change=share)
        return source

    def read_with(self, **reading: Any) -> "Source":
        """The same input, with nothing of it read yet."""
        return self.on(self._given, **reading)

    @cached_property
    def _table(self) -> TableFolder | None:
        return find_table(self.engine.storage, self._edges) if self.is_path and not self.result else None

    @cached_property
    def _files(self) -> list[Entry]:
        if self._table:
            return files_of_table(self.engine, self._table)
        return find_files(self.engine.storage, self._edges) if self.is_path and not self.result else []

    @property
    def size(self) -> int:
        if self._table and self._table.format != SINK:
            return 0
        return self.result.size if self.result else sum(entry.size for entry in self._files)

    @cached_property
    def _all_files(self) -> list[Entry]:
        node_list = self.settings.reading.node_list_path
        return self._files + (find_files(self.engine.storage, node_list) if node_list else [])

    @property
    def is_files(self) -> bool:
        """Whether all of it is in files, so that a rerun can tell whether it has changed."""
        return self.is_path and (self.settings.reading.node_list is None or is_path(self.settings.reading.node_list))

    def identity(self) -> Any:
        """What stays the same while the input does, or None if that cannot be known."""
        return [*self.stamps(), self._sampled_content, asdict(self.settings.reading)] if self.is_files else None

    def stamps(self) -> list[Any]:
        """Of the files, however they are named or read."""
        storage = self.engine.storage
        stamps = [
            (storage.absolute(file.path).removeprefix("file:"), file.size, round(file.modified, 3))
            for file in self._all_files
        ]
        return [self.result and self.result.manifest["files"], stamps]

    @cached_property
    def _sampled_content(self) -> list[int]:
        """A copy that keeps its time, or a quick rewrite, can give a new file the old one's stamp."""
        files = evenly_spaced(self._all_files, MOST_FILES_SAMPLED)
        return [self.engine.storage.checksum_of_ends(file, SAMPLED_BYTES // (2 * len(files))) for file in files]

    def content_digest(self) -> str:
        """Of every byte of the files."""
        digest = hashlib.sha256()
        for file in self._all_files:
            with self.engine.storage.open(file.path) as stream:
                while block := stream.read(TRANSFER_BYTES):
                    digest.update(block)
        return digest.hexdigest()

    def graph(self, driver_bytes_per_node: int = DRIVER_BYTES_PER_NODE, directed: bool | None = None) -> Graph:
        """`directed` overrides the options."""
        check = partial(check_room, self.engine.room, driver_bytes_per_node, self.progress)
        known = next(
            (graph for graph in self._graphs.values() if graph.directed == directed), self._graphs.get(directed)
        )
        if known:
            check(Size(known.nodes, known.edges, known.partitions))
            return known
        reading = self.settings.reading if directed is None else replace(self.settings.reading, directed=directed)
        graph = (
            self._graph_of_result(self.result, reading.directed, driver_bytes_per_node)
            if self.result
            else read_graph(
                self.engine, self.open(), self.name, reading, self.settings.partitions, check, self.progress
            )
        )
        self.check_edges(graph.edges)
        self._graphs[directed] = graph
        return graph

    @property
    def has_read_graph(self) -> bool:
        return bool(self._graphs)

    def preview(self) -> Preview:
        if not self.is_path or self.result or (self._table and self._table.format != SINK):
            raise InputError(f"{self.name} is a table or a result, and inspect takes files. For a result, use info.")
        return preview(self.engine.storage, self._files, self.name, self.settings.reading)

    def check_edges(self, edges: int) -> None:
        if edges < (self.settings.min_edges or 0):
            raise InputError(
                f"Found {edges:,} edge(s) in {self.name}, fewer than --min-edges {self.settings.min_edges}. "
                "Nothing was replaced."
            )

    def partitions_for(self, nodes: int, edges: int, driver_bytes_per_node: int = DRIVER_BYTES_PER_NODE) -> int:
        """For work on a stored result, whose size is known. Raises if that cannot fit."""
        partitions = self.settings.partitions or partition_count(edges, self.engine.cores)
        check_room(self.engine.room, driver_bytes_per_node, self.progress, Size(nodes, edges, partitions))
        return partitions

    def can_be_opened(self) -> bool:
        with suppress(InputError):
            return bool(self.open())
        return False

    def open(self) -> Opened:
        """Only the first rows are read."""
        if self._table and self._table.format != SINK:
            return open_object(self.engine, self.engine.frame_of_folder(self._table), self.settings.reading)
        if self.is_path:
            return open_edges(self.engine, self._files, self.settings.reading)
        is_table = isinstance(self._edges, str)
        frame = self.engine.frame_of_table(self._edges.removeprefix(TABLE_PREFIX)) if is_table else self._edges
        return open_object(self.engine, frame, self.settings.reading)

    def _graph_of_result(self, result: Stored, directed: bool | None, driver_bytes_per_node: int) -> Graph:
        if self.settings.reading.node_list is not None or self.settings.reading.bipartite:
            raise InputError("--node-list and --bipartite go with an edge list, not with a stored result.")
        is_mirrored = bool(directed) and not result.directed
        partitions = self.partitions_for(result.nodes, result.edges * (1 + is_mirrored), driver_bytes_per_node)
        edges: Parts[Any] = edge_parts(result, self.engine, partitions)
        edges = stored_weights(result, self.engine, partitions).edges if result.weight_kind else edges
        if notice := approximation_notice(result.manifest):
            self.progress.warn(notice)
        with (
            self.progress.stage("read"),
            (edges.map(lambda part: part.both_ways()) if is_mirrored else edges).kept() as held,
        ):
            ends, weighted = held.map(lambda part: Edges(part.src, part.dst)), held if result.weight_kind else None
            numbered = Numbered(result.labels(self.engine), ends, mentions_in(ends, result.nodes), weighted)
            size = Size(result.nodes, int(numbered.mentions.sum()) // 2, partitions)
            direction = Direction(result.directed if directed is None else directed)
            graph = build_graph(numbered, size, direction, result.weight_kind)
        graph.origin |= how_it_was_read(result)
        warn_of_unequal_ways(graph, self.progress)
        return graph


def how_it_was_read(result: Stored) -> dict[str, Any]:
    remembered = {key: value for key, value in result.manifest["input"].items() if key in REMEMBERED}
    is_unrecorded = result.manifest["graphsumm"].startswith(("0.1.", "0.2."))
    were_respelled = any("written as floats" in note for note in result.manifest["notes"])
    if is_unrecorded and not were_respelled and "bipartite" not in remembered and result.has_text_labels():
        remembered["text_ends"] = [True, True]
    return remembered


@contextmanager
def opened(edges: Any, options: Mapping[str, Any], *others: Any) -> Iterator[Source]:
    """Choose the engine, and turn its failures into ours. `others` are the further inputs, and then any output."""
    if isinstance(edges, Source):
        yield edges
        return
    from_frames = gives_frames(edges)
    settings = settings_from({"engine": "spark", **options} if from_frames else options)
    progress, edges = Progress(settings.quiet), as_input(edges)
    main, *rest = (_place_of(as_input(item)) for item in (edges, *others))
    for item in (main, *rest, settings.reading.node_list):
        if isinstance(item, str):
            checked_path("A path", item)
    with failing_in_words():
        engine = choose_engine(settings, main, rest, progress)
        progress.on_stage = engine.name_stage
        with engine.working(), progress.announcing_compilation():
            source = Source(edges, settings, engine, progress)
            source.is_frame |= from_frames and engine.name == "spark"
            yield source


def _place_of(item: Any) -> Any:
    return item.location if isinstance(item, Stored) else item
