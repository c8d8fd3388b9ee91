"""The commands that make a result from edges."""

from typing import Any

import click

import graphsumm_core as api
from graphsumm_core.cli.options import change_limit, given, output, previous_required, reading, running
from graphsumm_core.cli.show import show_result
from graphsumm_core.settings import (
    COARSE_ALGORITHMS,
    DANGLING,
    EFFORTS,
    METHODS,
    ORDERS,
    SAMPLE_SIZES,
    SUMMARY_ALGORITHMS,
)


@click.command()
@click.argument("edges")
@output("FOLDER")
@click.option("--algorithm", type=click.Choice(SUMMARY_ALGORITHMS), help="The others are the paper's, and slow.")
@click.option("--effort", type=click.Choice(EFFORTS), help="Time against size.  [default: normal]")
@click.option("--epsilon", type=float, help="The share of each node's neighbours that may be wrong.  [default: 0]")
@click.option(
    "--previous", metavar="RESULT", help="Start from this summary's groups and keys. A glob means the latest."
)
@previous_required
@change_limit
@reading
@running
def summarize(as_json: bool, **options: Any) -> None:
    """Build a lossless or bounded-error summary.

    EDGES is a file, a folder, a glob, table:NAME for a Spark table, or a stored lossless summary.
    """
    show_result(api.summarize(**given(options)), as_json)


@click.command()
@click.argument("result")
@output("FOLDER")
@click.option("--add", metavar="EDGES", help="The edges that came.")
@click.option("--remove", metavar="EDGES", help="The edges that went.")
@click.option("--effort", type=click.Choice(EFFORTS), help="Time against size.  [default: normal]")
@change_limit
@reading
@running
def update(as_json: bool, **options: Any) -> None:
    """Apply changes to a lossless summary, searching only around them.

    The output may be RESULT itself, with --overwrite. The reading options are for the two lists.
    """
    show_result(api.update(**given(options)), as_json)


@click.command()
@click.argument("edges")
@output("FOLDER")
@click.option("--supernodes", required=True, metavar="K", help="A count, or a share of the nodes such as 0.05 or 5%.")
@click.option("--algorithm", type=click.Choice(COARSE_ALGORITHMS), help="sampled is the paper's, with more error.")
@click.option("--samples", type=click.Choice(SAMPLE_SIZES), help="For sampled: log n, 5 log n or log squared n pairs.")
@click.option("--sketch-width", type=int, help="For sampled: score from a count-min sketch of this width.")
@click.option("--sketch-depth", type=int, help="The sketch's rows.  [default: 2]")
@change_limit
@reading
@running
def coarsen(as_json: bool, **options: Any) -> None:
    """Shrink a graph to exactly K supernodes, to draw and to estimate from."""
    show_result(api.coarsen(**given(options)), as_json)


@click.command()
@click.argument("edges")
@output("FOLDER")
@click.option(
    "--method", type=click.Choice(METHODS), help="The others are the paper's baselines.  [default: greedy-cs]"
)
@click.option("--threshold", type=float, help="The least share of its cost that a merge must save.  [default: 0.1]")
@change_limit
@reading
@running
def compress(as_json: bool, **options: Any) -> None:
    """Pack a graph into few bytes that can still be queried."""
    show_result(api.compress(**given(options)), as_json)


@click.command()
@click.argument("edges")
@output("FOLDER")
@click.option("--order", type=click.Choice(ORDERS), help="best measures the cheap ones.  [default: slashburn]")
@click.option("--hubs", metavar="K", help="Hubs per SlashBurn iteration: a count or a share.  [default: 0.5%]")
@click.option("--block-width", type=int, help="By default, a power of two that gives 32 to 64 blocks a side.")
@change_limit
@reading
@running
def reorder(as_json: bool, **options: Any) -> None:
    """Reorder a graph, and store it as few dense blocks."""
    show_result(api.reorder(**given(options)), as_json)


@click.command()
@click.argument("edges", metavar="RESULT|EDGES")
@output("FOLDER")
@click.option("--damping", type=float, help="[default: 0.85]")
@click.option("--tolerance", type=float, help="The L1 distance from converged to stop at.  [default: 1e-6]")
@click.option("--iterations", type=int, help="Run exactly this many instead.")
@click.option("--personalize", multiple=True, metavar="LABEL", help="Restart only at these nodes. May be repeated.")
@click.option(
    "--dangling",
    type=click.Choice(DANGLING),
    help="A node without out-edges passes its rank to all, or to those of --personalize.  [default: uniform]",
)
@click.option("--previous", metavar="RESULT", help="Start from these ranks. A glob means the latest.")
@previous_required
@change_limit
@reading
@running
def pagerank(as_json: bool, personalize: tuple[str, ...], **options: Any) -> None:
    """Rank the nodes of a block store, a summary or an edge list."""
    show_result(api.pagerank(personalization=personalize or None, **given(options)), as_json)
