"""The commands that a scheduler calls."""

import sys
from datetime import datetime
from typing import Any

import click

from graphsumm_core.cli.options import change_limit, given, key_values, running
from graphsumm_core.cli.show import show_record, show_status


@click.command()
@click.argument("pipeline")
@click.option("--set", "variables", multiple=True, metavar="NAME=VALUE", callback=key_values, help="Set a variable.")
@change_limit
@running
def run(pipeline: str, variables: dict[str, str], as_json: bool, **options: Any) -> None:
    """Run a pipeline file. A rerun does only what is unfinished or has changed."""
    from graphsumm_core.pipeline.plan import read_plan
    from graphsumm_core.pipeline.run import run_plan

    show_record(run_plan(read_plan(pipeline, variables, given(options))), as_json)


def _moment(context: click.Context, parameter: click.Parameter, text: str | None) -> datetime | None:
    try:
        return None if text is None else datetime.fromisoformat(text.replace("Z", "+00:00")).astimezone()
    except ValueError:
        raise click.BadParameter("expected a time such as 2026-01-31 or 2026-01-31T02:30:00+00:00") from None


@click.command()
@click.argument("output")
@click.option("--since", metavar="TIME", callback=_moment, help="A run that ended before this time does not count.")
@running
def status(output: str, since: datetime | None, as_json: bool, **options: Any) -> None:
    """Exit with 0 only if the last run on OUTPUT finished, and all that it wrote is whole."""
    from graphsumm_core.pipeline.status import status_of
    from graphsumm_core.running.source import opened

    with opened(None, given(options), output) as source:
        found = status_of(source.engine, output, since)
    show_status(found, as_json)
    sys.exit(0 if found.state == "done" else 1)
