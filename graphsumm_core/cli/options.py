"""Options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from graphsumm_core.settings import ENGINES, FORMATS

Command = TypeVar("Command", bound=Callable[..., Any])


def key_values(context: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in pair for pair in pairs):
        raise click.BadParameter("expected KEY=VALUE")
    return dict(pair.split("=", 1) for pair in pairs)


def _columns(context: click.Context, parameter: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",")]


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def output(what: str) -> Callable[[Command], Command]:
    return click.option("-o", "--output", required=True, metavar=what, help=f"The {what.lower()} to write.")


running = _together(
    click.option("--engine", type=click.Choice(ENGINES), help="auto takes Spark when it is asked for or needed."),
    click.option("--master", metavar="URL", help="Such as local[4], yarn, or sc://host for Spark Connect."),
    click.option("--conf", multiple=True, metavar="KEY=VALUE", callback=key_values, help="A Spark setting."),
    click.option("--partitions", type=int, help="By default, this follows from the graph's size and the cores."),
    click.option("--seed", type=int, help="The same edges, seed and partitions give the same result.  [default: 0]"),
    click.option("--overwrite", is_flag=True, default=None, help="Replace an existing output."),
    click.option("--quiet", "-q", is_flag=True, help="No progress or notes."),
    click.option("--verbose", is_flag=True, default=None, help="Show Spark's log, and tracebacks."),
    click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON."),
)

reading = _together(
    click.option("--format", metavar="NAME", help=f"By default, detected. One of: {', '.join(FORMATS)}."),
    click.option("--directed/--undirected", default=None, help="By default, this is detected."),
    click.option("--bipartite/--no-bipartite", default=None, help="Keep the sides' ids apart, as left:1 and right:1."),
    click.option("--columns", metavar="A,B", callback=_columns, help="Source and target, by name or number from 1."),
    click.option("--weights", metavar="COLUMN", help="Keep this column's weights, by name or number from 1."),
    click.option("--count-repeats", is_flag=True, default=None, help="Weigh each edge by its number of rows."),
    click.option("--separator", metavar="S", help="tab, space, comma, semicolon, pipe, ctrl-a, or the mark itself."),
    click.option("--header/--no-header", default=None, help="Whether the first row names the columns."),
    click.option("--encoding", help="Such as utf-8, utf-16 or cp1251."),
    click.option("--comments/--no-comments", default=None, help="Whether # and % start comment lines."),
    click.option("--raw-labels", is_flag=True, default=None, help="Keep 2.0 and 2 apart in a column of integers."),
    click.option("--skip-bad-rows", is_flag=True, default=None, help="Count and show bad rows, and go on."),
    click.option("--node-list", metavar="FILE", help="Nodes to keep even if they have no edge."),
    click.option("--min-edges", type=int, metavar="N", help="Fail on fewer distinct edges, and replace nothing."),
)

change_limit = click.option(
    "--max-change",
    metavar="SHARE",
    help="Fail, and replace nothing, if more than this share of the previous result's edges came or went.",
)
previous_required = click.option(
    "--require-previous", is_flag=True, help="Fail if the glob of --previous matches no result."
)

table_writing = _together(
    click.option("--escape-formulas", is_flag=True, help="Put ' before labels that a spreadsheet would run."),
    click.option("--parts", is_flag=True, help="Write a folder of parts, in parallel. So does a final slash."),
)


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The options that the user set, as keyword arguments. Defaults live in the API."""
    return {key: value for key, value in options.items() if value is not None}
