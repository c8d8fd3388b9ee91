"""The `graphsumm` command."""

import signal
import sys
from collections.abc import Sequence
from typing import Any

import click

import graphsumm_core as api
from graphsumm_core.cli import make, use
from graphsumm_core.cli.options import given, output, running
from graphsumm_core.errors import GraphsummError
from graphsumm_core.settings import redacted


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        verbose = "--verbose" in ctx.args
        if not {"-h", "--help"} & set(ctx.args):
            _keep_arrow_from_loading_pandas()
        try:
            return super().invoke(ctx)
        except GraphsummError as error:
            if verbose:
                raise
            click.echo(f"Error: {redacted(str(error))}", err=True)
            sys.exit(error.exit_code)


def _keep_arrow_from_loading_pandas() -> None:
    """pyarrow imports pandas at its first array if it can, which takes longer than a small graph does."""
    if "pandas" not in sys.modules:
        import pyarrow

        sys.modules["pandas"] = None  # type: ignore[assignment]
        try:
            pyarrow.array([0])
        finally:
            del sys.modules["pandas"]


@click.command()
@click.option("--nodes", type=int, required=True)
@click.option("--edges", type=int, required=True)
@output("FILE")
@running
def generate(as_json: bool, **options: Any) -> None:
    """Write a seeded, web-like test graph."""
    api.generate(**given(options))
    use.show_written(options["output"], as_json)


@click.group(
    cls=Commands,
    commands=[make.summarize, use.reconstruct, use.verify, use.query, use.info, generate],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
@click.version_option(api.__version__)
def graphsumm() -> None:
    """Make big graphs small, understandable and fast to compute on."""


def main(arguments: Sequence[str] | None = None) -> None:
    # A scheduler stops a job with SIGTERM. Exiting properly releases the output's claim.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    graphsumm(arguments, "graphsumm")
