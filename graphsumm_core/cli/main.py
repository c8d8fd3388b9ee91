"""The `graphsumm` command."""

import atexit
import gc
import sys
from collections.abc import Sequence
from typing import Any

import click

import graphsumm_core as api
from graphsumm_core.cli import inspect, make, query, schedule, use
from graphsumm_core.cli.options import given, output, running
from graphsumm_core.cli.show import show_written
from graphsumm_core.cli.startup import load_libraries_lightly
from graphsumm_core.cli.stopping import SIGNALS, stopping_on_signals
from graphsumm_core.engines.spark.submitter import forward_signals
from graphsumm_core.errors import GraphsummError
from graphsumm_core.settings import redacted


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        verbose = "--verbose" in ctx.args
        if not {"-h", "--help"} & set(ctx.args):
            load_libraries_lightly()
            forward_signals(SIGNALS)
        try:
            return super().invoke(ctx)
        except (GraphsummError, OSError) as error:
            if verbose or isinstance(error, BrokenPipeError):
                raise
            click.echo(f"Error: {redacted(str(error))}", err=True)
            sys.exit(getattr(error, "exit_code", 1))


@click.command()
@click.option("--nodes", type=int, required=True)
@click.option("--edges", type=int, required=True)
@output("FILE")
@running
def generate(as_json: bool, **options: Any) -> None:
    """Write a seeded, web-like test graph."""
    api.generate(**given(options))
    show_written(options["output"], as_json)


@click.group(
    cls=Commands,
    commands=[
        inspect.inspect,
        make.summarize,
        make.update,
        make.coarsen,
        make.compress,
        make.reorder,
        make.pagerank,
        use.reconstruct,
        use.verify,
        use.describe,
        use.diff,
        query.query,
        use.info,
        use.report,
        use.export,
        generate,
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
