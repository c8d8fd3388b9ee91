"""The jobs that make a result: the parameters of each, checked before any work, and the algorithm it calls."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from graphsumm_core.algorithms.coarsening.job import draft_coarse
from graphsumm_core.algorithms.coarsening.sampled import SAMPLES, Sampling
from graphsumm_core.algorithms.compression.job import draft_packed
from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.algorithms.merging.grouping import named_by_first
from graphsumm_core.algorithms.ordering.blocks import MAX_BLOCK_WIDTH, default_block_width
from graphsumm_core.algorithms.ordering.job import draft_blocks
from graphsumm_core.algorithms.summarization.job import draft_summary, find_grouping
from graphsumm_core.algorithms.updating.job import draft_successor
from graphsumm_core.errors import InputError
from graphsumm_core.graph.rounds import Context
from graphsumm_core.results.contents import supernode_keys
from graphsumm_core.running.capacity import (
    DRIVER_BYTES_PER_NODE,
    HEAVY_DRIVER_BYTES_PER_NODE,
)
from graphsumm_core.running.change_limit import compare_and_limit, knows_its_edges
from graphsumm_core.running.following import heritage_of, previous_result
from graphsumm_core.running.source import Source
from graphsumm_core.settings import (
    COARSE_ALGORITHMS,
    EFFORTS,
    METHODS,
    ORDERS,
    SAMPLE_SIZES,
    SUMMARY_ALGORITHMS,
    check_choice,
    check_flag,
    check_integer,
    check_number,
    checked_path,
    count_or_share,
    make_plain,
)
from graphsumm_core.storage.stored import Stored


@dataclass(frozen=True)
class Task(ABC):
    INPUTS: ClassVar[tuple[str, ...]] = ()
    """The fields that name further inputs, and are no parameters."""
    replaces_its_input: ClassVar[bool] = False
    """Whether its output may be its main input."""

    def __post_init__(self) -> None:
        make_plain(self)

    @property
    def parameters(self) -> dict[str, Any]:
        """The fields that decide the result."""
        others = (*self.INPUTS, "require_previous")
        return {field.name: getattr(self, field.name) for field in fields(self) if field.name not in others}

    @property
    def inputs(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.INPUTS if getattr(self, name) is not None}

    @abstractmethod
    def draft(self, source: Source, context: Context) -> Draft: ...

    def check_input(self, name: str, epsilon: float) -> None:  # noqa: B027 (most jobs take any input)
        """Refuse an earlier result as the input. A pipeline asks before that result is made."""

    def check_weights(self) -> None:  # noqa: B027 (most jobs take them)
        """Refuse an input that has weights."""

    def check_change(self, replaced: Stored | None, source: Source, context: Context) -> None:
        """Hold the input to `max_change`. `replaced` is the result that the output holds now."""
        if replaced:
            compare_and_limit(replaced, source, context)


@dataclass(frozen=True, kw_only=True)
class NightlyTask(Task):
    """A job that can start from a previous result of its own kind."""

    previous: str | Stored | None = None
    require_previous: bool = False

    INPUTS: ClassVar[tuple[str, ...]] = ("previous",)
    KIND: ClassVar[str]

    def __post_init__(self) -> None:
        super().__post_init__()
        check_flag("require_previous", self.require_previous)
        if not isinstance(self.previous, Stored | None):
            checked_path("previous", self.previous)
        if self.require_previous and self.previous is None:
            raise InputError("require_previous goes with previous, which says where to look.")

    def check_change(self, replaced: Stored | None, source: Source, context: Context) -> None:
        previous = previous_result(self.previous, self.KIND, source) if self.previous else replaced
        super().check_change(previous, source, context)


@dataclass(frozen=True)
class Summarize(NightlyTask):
    algorithm: str = "default"
    effort: str = "normal"
    epsilon: float = 0.0

    KIND: ClassVar[str] = "summary"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("algorithm", self.algorithm, SUMMARY_ALGORITHMS)
        check_choice("effort", self.effort, EFFORTS)
        check_number("epsilon", self.epsilon, 0, 1)
        if self.previous and self.algorithm != "default":
            raise InputError("--previous goes with the default algorithm. The others start from nothing.")

    def check_input(self, name: str, epsilon: float) -> None:
        if epsilon:
            raise InputError(f"{name} is approximate already, and errors would add up. Use a lossless summary.")

    def check_weights(self) -> None:
        if self.epsilon:
            raise InputError(
                "--epsilon does not go with weights: it drops edges, and invents some that have no weight. "
                "Summarize the edge list without --weights and --count-repeats, or use coarsen, which sums them."
            )

    def check_change(self, replaced: Stored | None, source: Source, context: Context) -> None:
        """The draft finds the changes since a lossless previous summary anyway, and counts them then."""
        if not self.previous or not knows_its_edges(previous_result(self.previous, self.KIND, source)):
            super().check_change(replaced, source, context)

    def draft(self, source: Source, context: Context) -> Draft:
        if self.previous:
            previous, graph = (
                previous_result(self.previous, "summary", source),
                source.graph(HEAVY_DRIVER_BYTES_PER_NODE),
            )
            return draft_successor(
                graph, heritage_of(previous, graph, source, context), self.effort, self.epsilon, context
            )
        stored, graph = (
            source.result,
            source.graph(HEAVY_DRIVER_BYTES_PER_NODE if self.epsilon else DRIVER_BYTES_PER_NODE),
        )
        if not stored or stored.kind != "summary":
            grouping = find_grouping(graph, self.algorithm, self.effort, self.epsilon, context)
            return draft_summary(graph, grouping, self.epsilon, context)
        context.progress.note(f"Using the supernodes of {source.name}.")
        draft = draft_summary(
            graph, named_by_first(stored.node_vector(source.engine, "supernode")), self.epsilon, context
        )
        draft.keys = supernode_keys(stored, source.engine)
        draft.settled = {key: stored.parameters[key] for key in ("algorithm", "effort")}
        return draft


@dataclass(frozen=True)
class Coarsen(Task):
    supernodes: int | float | str
    algorithm: str = "default"
    samples: str = "log"
    sketch_width: int | None = None
    sketch_depth: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        count_or_share("supernodes", self.supernodes, 1)
        check_choice("algorithm", self.algorithm, COARSE_ALGORITHMS)
        check_choice("samples", self.samples, SAMPLE_SIZES)
        check_integer("sketch_depth", self.sketch_depth, 1, 16)
        if self.sketch_width is not None:
            check_integer("sketch_width", self.sketch_width, 1, 10_000)
        if self.algorithm != "sampled" and (self.samples, self.sketch_width, self.sketch_depth) != ("log", None, 2):
            raise InputError("Samples and sketches belong to the algorithm 'sampled'.")

    def draft(self, source: Source, context: Context) -> Draft:
        graph = source.graph(HEAVY_DRIVER_BYTES_PER_NODE)
        target = count_or_share("supernodes", self.supernodes, graph.nodes)
        if target > graph.nodes:
            raise InputError(f"Cannot make {target:,} supernodes of {graph.nodes:,} nodes.")
        if self.algorithm == "sampled":
            sampling = Sampling(*SAMPLES[self.samples], self.sketch_width or 0, self.sketch_depth)
            return draft_coarse(graph, target, sampling, context)
        draft = draft_coarse(graph, target, None, context)
        draft.settled |= {"samples": None, "sketch_depth": None}
        return draft


@dataclass(frozen=True)
class Compress(Task):
    method: str = "greedy-cs"
    threshold: float = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("method", self.method, METHODS)
        check_number("threshold", self.threshold, 0, 1)

    def draft(self, source: Source, context: Context) -> Draft:
        return draft_packed(source.graph(HEAVY_DRIVER_BYTES_PER_NODE), self.method, float(self.threshold), context)


@dataclass(frozen=True)
class Reorder(Task):
    order: str = "slashburn"
    hubs: int | float | str = 0.005
    block_width: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("order", self.order, ORDERS)
        count_or_share("hubs", self.hubs, 1)
        if self.block_width is not None:
            check_integer("block_width", self.block_width, 1, MAX_BLOCK_WIDTH)

    def draft(self, source: Source, context: Context) -> Draft:
        graph = source.graph()
        width = int(self.block_width or default_block_width(graph.nodes))
        return draft_blocks(graph, self.order, count_or_share("hubs", self.hubs, graph.nodes), width, context)
