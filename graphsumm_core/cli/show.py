"""What the commands print."""

import json
from typing import TYPE_CHECKING, Any

import click

from graphsumm_core.basics.paths import redacted
from graphsumm_core.results.figures import approximation_notice, figures, printable, settings_line
from graphsumm_core.storage.older_formats import without_checksums

if TYPE_CHECKING:
    from graphsumm_core import Result, Verdict
    from graphsumm_core.inputs.read import Preview
    from graphsumm_core.running.pipeline.status import Status

EDGES_SHOWN = 10
TOP_NODES_SHOWN = 10


def show_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2))


def show_note(text: str | None) -> None:
    if text:
        click.echo(redacted(text), err=True)


def show_result(result: "Result", as_json: bool) -> None:
    show_note(approximation_notice(result.manifest))
    top = result.top_nodes(TOP_NODES_SHOWN)
    if as_json:
        shown = {key: value for key, value in without_checksums(result.manifest).items() if key != "files"}
        show_json(shown if top is None else {**shown, "top": top})
        return
    click.secho(f"{result.kind.capitalize()} in {redacted(result.path)}", bold=True, nl=False)
    click.echo(f" ({settings_line(result.manifest)})")
    _show_rows(figures(result.manifest))
    if top:
        click.secho("Top nodes", bold=True)
        _show_rows([(f"{rank:.6f}", printable(label)) for label, rank in top])


def _show_rows(rows: list[tuple[str, str]]) -> None:
    width = max((len(name) for name, _ in rows), default=0)
    for name, value in rows:
        click.echo(f"  {name:{width}}  {value}")


def show_verdict(verdict: "Verdict", as_json: bool) -> None:
    if as_json:
        show_json({"ok": verdict.ok, "message": verdict.message, "examples": verdict.examples, **verdict.figures})
        return
    click.echo(f"{'OK' if verdict else 'FAILED'}: {verdict.message}")
    for example in verdict.examples:
        click.echo(f"  {example}")


def show_written(path: str, as_json: bool) -> None:
    if as_json:
        show_json({"output": redacted(path)})
    else:
        show_note(f"Wrote {path}")


def show_record(record: dict[str, Any], as_json: bool) -> None:
    if as_json:
        show_json(record)
        return
    click.secho(f"Pipeline in {record['output']}", bold=True)
    _show_rows([(stage["name"], f"{stage['status']:8}{stage['seconds']:8.1f} s") for stage in record["stages"]])


def show_status(status: "Status", as_json: bool) -> None:
    if as_json:
        finished = status.finished and status.finished.isoformat(timespec="seconds")
        show_json({"status": status.state, "message": redacted(status.message), "finished": finished})
    else:
        click.echo(f"{status.state}: {redacted(status.message)}")


def show_preview(preview: "Preview", as_json: bool) -> None:
    if as_json:
        weights = preview.weights and preview.weights[:EDGES_SHOWN]
        show_json(preview._replace(edges=preview.edges[:EDGES_SHOWN], weights=weights)._asdict())
        return
    seen = "" if preview.is_whole else f", in the first {len(preview.edges):,} edges"
    direction = f"{'directed' if preview.directed else 'undirected'}: {preview.direction_reason}{seen}"
    facts = [
        ("format", preview.format),
        ("columns", ", ".join(preview.columns)),
        ("direction", None if preview.directed is None else direction),
    ]
    _show_rows([(name, printable(fact)) for name, fact in facts if fact])
    if preview.edges:
        click.secho("First edges", bold=True)
    arrow = {True: "->", False: "--", None: "??"}[preview.directed]
    after = [f"  weighs {weight}" for weight in (preview.weights or [])[:EDGES_SHOWN]] or [""] * EDGES_SHOWN
    _show_rows([(repr(a), f"{arrow}  {b!r}{weight}") for (a, b), weight in zip(preview.edges, after, strict=False)])
    if preview.questions:
        click.secho(f"Open questions{seen}", bold=True)
        _show_rows([(f"{number}.", question) for number, question in enumerate(preview.questions, 1)])
    if preview.questions and preview.first_values:
        click.secho("Columns, with their first values", bold=True)
        click.echo("\n".join(preview.first_values))
    for note in preview.notes:
        show_note(note)
