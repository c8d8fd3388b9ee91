"""The commands that use a stored result."""

import sys
from dataclasses import asdict
from typing import Any

import click

import graphsumm_core as api
from graphsumm_core.cli.options import given, output, previous_required, reading, running, table_writing
from graphsumm_core.cli.show import show_json, show_note, show_result, show_verdict, show_written
from graphsumm_core.errors import DamagedResultError, GraphsummError, InputError
from graphsumm_core.results.figures import approximation_notice


@click.command()
@click.argument("result")
@output("FILE")
@table_writing
@running
def reconstruct(as_json: bool, **options: Any) -> None:
    """Write a result's edges to a file.

    FILE ends in .txt, .tsv or .csv (each may add .gz), or .parquet. A folder without an ending holds Parquet.
    table:NAME writes a table of the Spark session.
    """
    api.reconstruct(**given(options))
    show_written(options["output"], as_json)


@click.command()
@click.argument("result")
@click.argument("edges")
@reading
@running
def verify(as_json: bool, **options: Any) -> None:
    """Check a result against the edges, one by one."""
    try:
        verdict = api.verify(**given(options))
    except DamagedResultError as error:
        raise GraphsummError(str(error)) from error
    show_verdict(verdict, as_json)
    sys.exit(0 if verdict else 1)


@click.command()
@click.argument("path", metavar="RESULT")
@running
def info(as_json: bool, **options: Any) -> None:
    """Check a result's files, and print its figures."""
    result = api.load(**given(options))
    result.check()
    show_result(result, as_json)


@click.command()
@click.argument("path", metavar="RESULT")
@click.option("--top", type=int, default=5, show_default=True, help="How many of each kind to list.")
@running
def describe(top: int, as_json: bool, **options: Any) -> None:
    """Say what a summary found: close-knit groups, bipartite cores, stars and twins."""
    result = api.load(**given(options))
    if not hasattr(result, "describe"):
        raise InputError(f"A result of kind {result.kind} has no groups to describe. Run summarize, and describe that.")
    description = result.describe(top)
    show_note(approximation_notice(result.manifest))
    if as_json:
        show_json(asdict(description) | {"approximate": result.epsilon > 0})
    else:
        click.echo(description)


@click.command()
@click.argument("old")
@click.argument("new")
@click.option("--top", type=int, help="How many of each kind to name.  [default: 5]")
@running
def diff(as_json: bool, **options: Any) -> None:
    """Say what changed between two results: nodes, edges and groups, or ranks."""
    changes = api.diff(**given(options))
    if as_json:
        show_json(asdict(changes))
    else:
        click.echo(changes)


@click.command()
@click.argument("results", nargs=-1, required=True)
@output("FILE")
@click.option(
    "--previous", multiple=True, metavar="RESULT", help="Show what changed since. May be repeated, or a glob."
)
@previous_required
@running
def report(as_json: bool, **options: Any) -> None:
    """Write one HTML page about any results. It works offline."""
    api.report(**given(options))
    show_written(options["output"], as_json)


@click.command()
@click.argument("result")
@output("FILE")
@click.option("--top", type=int, metavar="N", help="Write only the first N rows, such as the highest ranks.")
@click.option("--for-excel", is_flag=True, help="Mark the text as UTF-8, and escape formulas.")
@table_writing
@running
def export(as_json: bool, **options: Any) -> None:
    """Write each node's rank, supernode or position as a table, or the supernodes as GraphML.

    FILE ends in .csv or .tsv (each may add .gz), or .parquet. For Gephi and Cytoscape, it ends in .graphml.
    table:NAME writes a table of the Spark session.
    """
    api.export(**given(options))
    show_written(options["output"], as_json)
