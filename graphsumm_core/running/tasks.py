"""The jobs that make a result: the parameters of each, checked before any work, and the algorithm it calls."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from graphsumm_core.draft import Draft
from graphsumm_core.errors import InputError
from graphsumm_core.merging.grouping import named_by_first
from graphsumm_core.results.summary import Summary
from graphsumm_core.rounds import Context
from graphsumm_core.running.source import Source
from graphsumm_core.settings import EFFORTS, SUMMARY_ALGORITHMS, check_choice, check_number
from graphsumm_core.summarize.job import draft_summary, find_grouping


@dataclass(frozen=True)
class Task(ABC):
    @abstractmethod
    def draft(self, source: Source, context: Context) -> Draft: ...


@dataclass(frozen=True)
class Summarize(Task):
    algorithm: str = "default"
    effort: str = "normal"
    epsilon: float = 0.0

    def __post_init__(self) -> None:
        check_choice("algorithm", self.algorithm, SUMMARY_ALGORITHMS)
        check_choice("effort", self.effort, EFFORTS)
        check_number("epsilon", self.epsilon, 0, 1)

    def draft(self, source: Source, context: Context) -> Draft:
        stored = source.result
        if stored and stored.epsilon:
            raise InputError(f"{source.name} is approximate already, and errors would add up. Use a lossless summary.")
        graph = source.graph()
        if not isinstance(stored, Summary):
            grouping = find_grouping(graph, self.algorithm, self.effort, self.epsilon, context)
            return draft_summary(graph, grouping, self.epsilon, context)
        context.progress.note(f"Using the supernodes of {source.name}.")
        draft = draft_summary(graph, named_by_first(stored._supernode), self.epsilon, context)
        draft.settled = {key: stored.manifest["parameters"][key] for key in ("algorithm", "effort")}
        return draft
