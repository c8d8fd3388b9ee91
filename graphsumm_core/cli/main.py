"""The `graphsumm` command."""

import atexit
import gc
import sys
from collections.abc import Sequence
from typing import Any

import click

import graphsumm_core as api
from graphsumm_core.basics.errors import GraphsummError
from graphsumm_core.basics.options.wording import with_flags, worded
from graphsumm_core.basics.paths import redacted
from graphsumm_core.cli import make, query, schedule, use
from graphsumm_core.cli.startup import load_libraries_lightly
from graphsumm_core.cli.stopping import SIGNALS, stopping_on_signals
from graphsumm_core.engines.spark.submitter import forward_signals
from graphsumm_core.features import jobs


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        verbose = "--verbose" in ctx.args
        if not {"-h", "--help"} & set(ctx.args):
            load_libraries_lightly()
            forward_signals(SIGNALS)
        try:
            with worded(with_flags):
                return super().invoke(ctx)
        except (GraphsummError, OSError) as error:
            if verbose or isinstance(error, BrokenPipeError):
                raise
            click.echo(f"Error: {redacted(with_flags(str(error)))}", err=True)
            sys.exit(getattr(error, "exit_code", 1))


@click.group(
    cls=Commands,
    commands=[
        use.inspect,
        *map(make.command_for, jobs().values()),
        use.reconstruct,
        use.verify,
        use.describe,
        use.diff,
        query.query,
        use.info,
        use.report,
        use.export,
        use.sql,
        use.generate,
        schedule.run,
        schedule.status,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
@click.version_option(api.__version__)
def graphsumm() -> None:
    """Make big graphs small, understandable and fast to compute on."""


def main(arguments: Sequence[str] | None = None) -> None:
    # Importing numba makes many objects and little garbage; collecting often, or at exit, only costs time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    with stopping_on_signals():
        graphsumm(arguments, "graphsumm")
