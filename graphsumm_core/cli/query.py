"""The command that asks a result about its nodes."""

import re
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import IO, Any

import click

import graphsumm_core as api
from graphsumm_core.cli.options import given, running
from graphsumm_core.cli.show import show_json, show_note
from graphsumm_core.errors import InputError
from graphsumm_core.results.figures import approximation_notice, printable

BY_NODE = {
    **dict.fromkeys(["neighbors", "predecessors", "degree", "in-degree", "strength", "centrality"], 1),
    **{"edge": 2, "weight": 2, "supernode": 1, "members": 1},
}
QUESTIONS = BY_NODE | {"top": 0, "components": 0, "distances": 1, "triangles": 0}
"""With the number of arguments that each needs."""
EXACT_WHEN_COARSE = ("supernode", "members")
_NEEDS_QUOTES = re.compile(r'[\t\r\n]|^"')


@click.command(context_settings={"ignore_unknown_options": True})  # a label may be -1
@click.argument("path", metavar="RESULT")
@click.argument("question", type=click.Choice(list(QUESTIONS)), metavar="QUESTION")
@click.argument("labels", nargs=-1, metavar="[NODE]...")
@click.option("--nodes", type=click.File("rb"), metavar="FILE", help="Ask about each line's node. - is stdin.")
@click.option("--skip-unknown", is_flag=True, help="With --nodes, leave out labels that the graph lacks.")
@running
def query(
    question: str, labels: tuple[str, ...], nodes: IO[bytes] | None, skip_unknown: bool, as_json: bool, **options: Any
) -> None:
    """Ask a result about nodes, by label.

    \b
    neighbors N       whom it links to
    predecessors N    who links to it
    degree N          how many it links to
    in-degree N       how many link to it
    edge N M          whether N links to M
    weight N M        that edge's weight, or 0
    strength N        the sum of the weights of the edges from N
    centrality N      its PageRank, or its share of all degrees
    supernode N       the number of its supernode
    members S         the nodes of supernode number S

    Each of those also takes --nodes FILE, with one label a line, in place of N.

    \b
    top [COUNT]       the highest ranks
    components        each node's connected component
    distances N       the hops from N to each node
    triangles         an estimate, from a coarse graph

    Put -- before a label that looks like an option.
    """
    _check_usage(question, labels, nodes is not None)
    result = api.load(**given(options))
    method = _method(result, question)
    if nodes:
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", UserWarning)
            answer = result.query(method, _batch(nodes, QUESTIONS[question]), skip_unknown=skip_unknown)
        show_note("\n".join(str(note.message) for note in notes if note.category is UserWarning))
    else:
        answer = getattr(result, method)(*(map(_number, labels) if question in ("top", "members") else labels))
    if nodes or question in ("components", "distances"):
        answer = _rows(answer)
    estimate = result.kind == "coarse" and question not in EXACT_WHEN_COARSE
    show_note("This is an estimate from a coarse graph." if estimate else approximation_notice(result.manifest))
    if as_json:
        show_json({question: answer, "estimate": estimate, "approximate": estimate or result.epsilon > 0})
    else:
        _show(
            answer if isinstance(answer, list) else [answer],
            is_exact=question in ("weight", "strength") and not estimate,
        )


def _check_usage(question: str, labels: Sequence[str], is_batch: bool) -> None:
    if is_batch and question not in BY_NODE:
        raise click.UsageError(f"--nodes goes with {', '.join(BY_NODE)}.")
    if is_batch and labels:
        raise click.UsageError("Give labels or --nodes, not both.")
    if not is_batch and len(labels) != QUESTIONS[question] and (question, len(labels)) != ("top", 1):
        if options := [label for label in labels if re.match("--?[a-z]", label)]:
            raise click.UsageError(f"No such option {options[0]!r}. query prints its answer, and export writes a file.")
        wanted = "at most a count" if question == "top" else f"{QUESTIONS[question]} label(s)"
        hint = " Put a label with spaces in quotes. For many nodes, use --nodes FILE." * (question in BY_NODE)
        raise click.UsageError(f"{question} takes {wanted}, not {len(labels)}.{hint}")


def _method(result: "api.Result", question: str) -> str:
    able = [other for other in QUESTIONS if hasattr(result, other.replace("-", "_"))]
    if question not in able:
        hint = " Run pagerank on it, and ask the ranks." * (question == "top")
        raise InputError(
            f"A result of kind {result.kind} cannot answer {question}.{hint} It answers: {', '.join(able)}."
        )
    return question.replace("-", "_")


def _number(text: str) -> int | str:
    """What is no number is passed on, for the result to refuse."""
    return int(text) if re.fullmatch("[0-9]{1,18}", text) else text


def _batch(file: IO[bytes], width: int) -> list[Any]:
    data = file.read()
    try:
        text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"The list of nodes is not UTF-8, at byte {error.start:,}.") from None
    lines = [line for line in re.split(r"\r\n?|\n", text) if line]
    if width == 1:
        return lines
    pairs = [line.split("\t" if "\t" in line else "," if "," in line else None) for line in lines]
    for line, pair in zip(lines, pairs, strict=True):
        if len(pair) != width:
            raise InputError(f"This question takes two labels a line, with a tab between them, not {line[:80]!r}.")
    return pairs


def _rows(table: Any) -> list[tuple[Any, ...]]:
    if hasattr(table, "toLocalIterator"):
        return sorted(map(tuple, table.toLocalIterator()))
    return list(zip(*(column.to_pylist() for column in table.columns), strict=True))


def _show(answers: Iterable[Any], is_exact: bool) -> None:
    """One a line. The fields of a row are separated by tabs."""
    label, field = (printable, printable) if sys.stdout.isatty() else (str, _quoted)
    lines = (
        "\t".join(_text(value, field, is_exact) for value in row)
        if isinstance(row, tuple)
        else _text(row, label, is_exact)
        for row in answers
    )
    click.echo("".join(f"{line}\n" for line in lines), nl=False, color=True)


def _text(value: Any, label: Callable[[str], str], is_exact: bool) -> str:
    if isinstance(value, str):
        return label(value)
    return f"{value:.10g}" if isinstance(value, float) and not is_exact else str(value).lower()


def _quoted(label: str) -> str:
    return '"' + label.replace('"', '""') + '"' if _NEEDS_QUOTES.search(label) else label
