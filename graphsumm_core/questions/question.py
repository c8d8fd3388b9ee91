"""What a question is, and the registry of all questions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphsumm_core.errors import InputError
from graphsumm_core.graph.table import Table
from graphsumm_core.results.abilities import WithEdges
from graphsumm_core.results.stored_result import StoredResult


class Argument(NamedTuple):
    column: str
    """Its column in a batch."""
    placeholder: str
    """What stands for it in the command line's help."""
    is_label: bool = True
    """Otherwise it is a whole number."""
    is_optional: bool = False
    repeats: bool = False
    """Whether several may be given."""


NODE = Argument("node", "N")
STARTS = Argument("node", "N...", repeats=True)
OTHER_NODE = Argument("other", "M")
SUPERNODE = Argument("supernode", "S", is_label=False)
COUNT = Argument("count", "[COUNT]", is_label=False, is_optional=True)


class Answer(NamedTuple):
    """How results of some class answer a question. At least one of the two forms is given."""

    batch: Callable[[Any, Table], Table] | None = None
    """Takes the result and a table in the partitions, and returns that table with the column `answer` added.

    For each argument, the table has its column and its ids, such as `node` and `node_id`. All of them are known to the
    result. An answer that is a list takes a row for each item. The table's other columns must stay.

    No column tells the rows apart: a node may be asked twice, and `place` is 0 throughout a DataFrame. So work out each
    answer by node or by pair of nodes, and join it on with `graph/joins.py`.
    """
    single: Callable[..., Any] | None = None
    """Takes the result and the arguments as the user gave them, and returns the answer.

    Without this form, a single node is asked as a batch of one. But a batch reads and joins all the labels each time,
    so a question that programs ask in a loop should answer from what the result has loaded.
    """
    is_estimate: bool = False


@dataclass(frozen=True)
class Question:
    name: str
    """As Python spells it. The command line has hyphens for its underscores."""
    arguments: tuple[Argument, ...]
    help: str
    answers: dict[type, Answer]
    """By the ability or the kind that can answer. A kind adds an answer of its own with `answered_by`."""
    gives_list: bool = False
    gives_stored_numbers: bool = False
    """Whether its floats are the user's own, which are printed in full and not rounded."""
    figures: tuple[str, ...] = ()
    """The further columns of each item of its list. The list is sorted by the last of them, the highest first."""
    options: tuple[str, ...] = ()
    """The fields of `QueryOptions` that its single form takes as keywords."""
    advice: str = ""
    """What to do if a result cannot answer it."""

    @property
    def command_name(self) -> str:
        return self.name.replace("_", "-")

    @property
    def columns(self) -> list[str]:
        return [argument.column for argument in self.arguments]

    @property
    def has_batch_form(self) -> bool:
        return any(answer.batch for answer in self.answers.values())

    def answered_by(self, kind: type[StoredResult], answer: Answer) -> None:
        self.answers[kind] = answer

    def can_be_asked_of(self, result: StoredResult) -> bool:
        return isinstance(result, tuple(self.answers))

    def answer_for(self, result: StoredResult) -> Answer:
        """A kind's own answer comes before that of its abilities."""
        for ancestor in type(result).__mro__:
            if ancestor in self.answers:
                return self.answers[ancestor]
        others = ", ".join(other.command_name for other in QUESTIONS.values() if other.can_be_asked_of(result))
        sentences = [f"A result of kind {result.kind} cannot answer {self.command_name}.", self.advice]
        if WithEdges in self.answers and not self.advice:
            sentences.append("Run summarize on the graph, and ask that result.")
        raise InputError(" ".join(filter(None, [*sentences, others and f"It answers: {others}."])))


QUESTIONS: dict[str, Question] = {}


def register_question(question: Question) -> None:
    QUESTIONS[question.name] = question
