"""The commands that use a stored result, and the one that writes a test graph."""

import sys
from dataclasses import asdict
from typing import Any

import click

import graphsumm_core as api
from graphsumm_core.cli.options import given, output, own_flags, shared_flags
from graphsumm_core.cli.show import show_json, show_note, show_result, show_verdict, show_written
from graphsumm_core.errors import DamagedResultError, GraphsummError, InputError
from graphsumm_core.options.commands import ExportOptions, GenerateOptions, ListingOptions, ReportOptions, TableOptions
from graphsumm_core.options.settings import TO_GENERATE, TO_READ_EDGES, TO_READ_RESULTS, TO_WRITE_FILES
from graphsumm_core.results.figures import approximation_notice


@click.command()
@click.argument("result")
@output("FILE")
@own_flags(TableOptions)
@shared_flags(TO_WRITE_FILES)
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
@shared_flags(TO_READ_EDGES)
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
@shared_flags(TO_READ_RESULTS)
def info(as_json: bool, **options: Any) -> None:
    """Check a result's files, and print its figures."""
    result = api.load(**given(options))
    result.check()
    show_result(result, as_json)


@click.command()
@click.argument("path", metavar="RESULT")
@own_flags(ListingOptions)
@shared_flags(TO_READ_RESULTS)
def describe(top: int | None, as_json: bool, **options: Any) -> None:
    """Say what a summary found: close-knit groups, bipartite cores, stars and twins."""
    from graphsumm_core.result_objects.groups import GroupedResult

    result = api.load(**given(options))
    if not isinstance(result, GroupedResult):
        raise InputError(f"A result of kind {result.kind} has no groups to describe. Run summarize, and describe that.")
    description = result.describe(**given({"top": top}))
    show_note(approximation_notice(result.manifest))
    if as_json:
        show_json(asdict(description) | {"approximate": result.epsilon > 0})
    else:
        click.echo(description)


@click.command()
@click.argument("old")
@click.argument("new")
@own_flags(ListingOptions)
@shared_flags(TO_READ_RESULTS)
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
@own_flags(ReportOptions)
@shared_flags(TO_WRITE_FILES)
def report(as_json: bool, **options: Any) -> None:
    """Write one HTML page about any results. It works offline."""
    api.report(**given(options))
    show_written(options["output"], as_json)


@click.command()
@click.argument("result")
@output("FILE")
@own_flags(ExportOptions)
@shared_flags(TO_WRITE_FILES)
def export(as_json: bool, **options: Any) -> None:
    """Write each node's rank, supernode or position as a table, or the supernodes as GraphML.

    FILE ends in .csv or .tsv (each may add .gz), or .parquet. For Gephi and Cytoscape, it ends in .graphml.
    table:NAME writes a table of the Spark session.
    """
    api.export(**given(options))
    show_written(options["output"], as_json)


@click.command()
@output("FILE")
@own_flags(GenerateOptions)
@shared_flags(TO_GENERATE)
def generate(as_json: bool, **options: Any) -> None:
    """Write a seeded, web-like test graph."""
    api.generate(**given(options))
    show_written(options["output"], as_json)
