"""Put a question to a result: about one node, or about a batch whose nodes and answers stay in the partitions."""

from contextlib import ExitStack
from typing import Any, NamedTuple, cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.graph.label_parts import GUESSED_LABEL_BYTES
from graphsumm_core.graph.labels import label_type
from graphsumm_core.graph.sorting import ASCENDING, DESCENDING
from graphsumm_core.graph.table import Table, column, with_column
from graphsumm_core.progress import warn_the_caller
from graphsumm_core.questions.batch_input import batch_table
from graphsumm_core.questions.groups import unknown_group
from graphsumm_core.questions.question import SUPERNODE, Question
from graphsumm_core.results.group_abilities import WithMembers
from graphsumm_core.results.stored_result import StoredResult


def ask(result: StoredResult, question: Question, *arguments: Any, **options: Any) -> Any:
    """The answer for one node, one pair or the whole graph."""
    if single := question.answer_for(result).single:
        return single(result, *arguments, **options)
    batch_of_one = [arguments[0] if len(arguments) == 1 else arguments]
    with result.at_work() as at_work, ExitStack() as cleanup:
        rows = ask_batch(at_work, question, batch_of_one, False, cleanup)
        answers = in_order(rows, question, result)["answer"].to_pylist()
    return answers if question.gives_list else answers[0]


def ask_batch(result: StoredResult, question: Question, nodes: Any, skip_unknown: bool, cleanup: ExitStack) -> Table:
    """A table of the question's columns, the `answer`, and the `place` in `nodes` that each row answers."""
    answer_batch, columns = question.answer_for(result).batch, question.columns
    assert answer_batch
    batch = batch_table(result.engine, nodes, columns)
    for argument in question.arguments:
        if argument.is_label:
            batch = result.labels.with_ids(batch, argument.column, f"{argument.column}_id")
        else:
            batch = batch.map(_with_supernode_id, cast(WithMembers, result).group_count)
    batch = batch._replace(parts=cleanup.enter_context(batch.parts.kept()))
    _check_known(result, batch, columns, skip_unknown)
    types = {one.column: label_type(one.is_label and result.labels.is_text) for one in question.arguments}
    answered = answer_batch(result, batch.map(_known_rows, types))
    return answered.map(lambda rows: rows.select([*columns, "answer", *question.figures, "place"]))


def in_order(answers: Table, question: Question, result: StoredResult) -> pa.Table:
    """A batch's answers in this process, in the order of its nodes."""
    rows = answers.fetch(GUESSED_LABEL_BYTES * result.edges)
    best_first = [(score, DESCENDING) for score in question.figures[-1:]]
    return rows.sort_by([("place", ASCENDING), *best_first, ("answer", ASCENDING)]).drop_columns("place")


def _with_supernode_id(rows: pa.Table, supernodes: int) -> pa.Table:
    """Text that is not the number of a supernode gets -1, as an unknown label does."""
    text = rows[SUPERNODE.column].combine_chunks()
    is_number = pc.match_substring_regex(text, r"^(0|[1-9][0-9]{0,9})$")
    number = np.array(pc.if_else(is_number, text, "-1").cast(pa.int64()))
    return with_column(rows, "supernode_id", np.where(number < supernodes, number, -1).astype(np.int32))


class _Unknown(NamedTuple):
    """The unknown labels in one column of one part."""

    first_place: int
    first_label: str
    labels: int


def _unknown_in(rows: pa.Table, columns: list[str]) -> list[_Unknown]:
    found = []
    for name in columns:
        unknown = rows.filter(column(rows, f"{name}_id") < 0).sort_by("place")
        if len(unknown):
            found.append(_Unknown(unknown["place"][0].as_py(), unknown[name][0].as_py(), len(unknown)))
    return found


def _check_known(result: StoredResult, batch: Table, columns: list[str], skip_unknown: bool) -> None:
    found = [unknown for part in batch.parts.collect(_unknown_in, columns) for unknown in part]
    if not found:
        return
    example, count = min(found).first_label, sum(unknown.labels for unknown in found)
    if skip_unknown:
        warn_the_caller(f"Left out {count:,} unknown label(s), such as {example!r}.")
        return
    advice = " `skip_unknown=True` leaves such labels out."
    if count > 1:
        advice = f" {count - 1:,} more are unknown.{advice}"
    if columns == [SUPERNODE.column]:
        raise unknown_group(example, cast(WithMembers, result), advice)
    raise result.labels.unknown(example, advice)


def _known_rows(rows: pa.Table, types: dict[str, pa.DataType]) -> pa.Table:
    """The labels came as text, and go back in the result's own type."""
    for name in types:
        rows = rows.filter(column(rows, f"{name}_id") >= 0)
    for name, data_type in types.items():
        rows = with_column(rows, name, rows[name].cast(data_type))
    return rows
