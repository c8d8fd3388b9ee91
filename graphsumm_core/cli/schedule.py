"""The commands that a scheduler calls."""

import sys
from datetime import datetime
from typing import Any

import click

from graphsumm_core.basics.errors import GraphsummError
from graphsumm_core.basics.options.settings import TO_START
from graphsumm_core.basics.options.values import KeysAndValues
from graphsumm_core.basics.options.wording import with_pipeline_keys, worded
from graphsumm_core.cli.options import given, parsed_as, shared_flags
from graphsumm_core.cli.show import show_record, show_status


@click.command()
@click.argument("pipeline")
@click.option(
    "--set",
    "variables",
    multiple=True,
    metavar="NAME=VALUE",
    callback=parsed_as(KeysAndValues()),
    help="Set a variable.",
)
@shared_flags((*TO_START, "partitions", "seed", "max_change", "period"))
def run(pipeline: str, variables: dict[str, str] | None, as_json: bool, **options: Any) -> None:
    """Run a pipeline file. A rerun does only what is unfinished or has changed."""
    from graphsumm_core.running.pipeline.plan import read_plan
    from graphsumm_core.running.pipeline.run import run_plan

    try:
        with worded(with_pipeline_keys):
            record = run_plan(read_plan(pipeline, variables or {}, given(options)))
    except GraphsummError as error:
        error.args = (with_pipeline_keys(str(error)),)
        raise
    show_record(record, as_json)


def _moment(context: click.Context, parameter: click.Parameter, text: str | None) -> datetime | None:
    try:
        return None if text is None else datetime.fromisoformat(text.replace("Z", "+00:00")).astimezone()
    except ValueError:
        raise click.BadParameter("expected a time such as 2026-01-31 or 2026-01-31T02:30:00+00:00") from None


@click.command()
@click.argument("output")
@click.option("--since", metavar="TIME", callback=_moment, help="A run that ended before this time does not count.")
@shared_flags(TO_START)
def status(output: str, since: datetime | None, as_json: bool, **options: Any) -> None:
    """Exit with 0 only if the last run on OUTPUT finished, and all that it wrote is whole."""
    from graphsumm_core.running.pipeline.status import status_of
    from graphsumm_core.running.runtime import started

    with started(given(options), TO_START, others=[output]) as runtime:
        found = status_of(runtime, output, since)
    show_status(found, as_json)
    sys.exit(0 if found.state == "done" else 1)
