"""The commands that make a result from edges."""

from typing import Any

import click

import graphsumm_core as api
from graphsumm_core.cli.options import given, output, reading, running
from graphsumm_core.cli.show import show_result
from graphsumm_core.settings import EFFORTS, SUMMARY_ALGORITHMS


@click.command()
@click.argument("edges")
@output("FOLDER")
@click.option("--algorithm", type=click.Choice(SUMMARY_ALGORITHMS), help="The others are the paper's, and slow.")
@click.option("--effort", type=click.Choice(EFFORTS), help="Time against size.  [default: normal]")
@click.option("--epsilon", type=float, help="The share of each node's neighbours that may be wrong.  [default: 0]")
@reading
@running
def summarize(as_json: bool, **options: Any) -> None:
    """Build a lossless or bounded-error summary.

    EDGES is a file, a folder, a glob, table:NAME for a Spark table, or a stored lossless summary.
    """
    show_result(api.summarize(**given(options)), as_json)
