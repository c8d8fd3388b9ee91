"""The command that looks at an input without running a job."""

from typing import Any

import click

from graphsumm_core.cli.options import given, shared_flags
from graphsumm_core.cli.show import show_preview
from graphsumm_core.options.settings import TO_INSPECT


@click.command()
@click.argument("edges")
@shared_flags(TO_INSPECT, accepted=["min_edges"])
def inspect(edges: str, as_json: bool, **options: Any) -> None:
    """Show how an input would be read: its format, columns, direction and first edges, and any open questions."""
    from graphsumm_core.running.runtime import started
    from graphsumm_core.running.source import Source

    # The input is among the `others`, so that its size does not send this to Spark.
    with started(given(options), TO_INSPECT, others=[edges]) as runtime:
        show_preview(Source.main(runtime, edges).preview(), as_json)
