"""The commands that make a result. There is one for each job."""

import inspect
from typing import Any

import click

from graphsumm_core.basics.options.settings import TO_RUN_JOBS
from graphsumm_core.cli.options import given, output, own_flags, shared_flags
from graphsumm_core.cli.show import show_result
from graphsumm_core.running.job import Job


def command_for(job: type[Job]) -> click.Command:
    @click.command(job.NAME, help=inspect.getdoc(job))
    @click.argument("edges", metavar=job.INPUT_PLACEHOLDER)
    @output("FOLDER")
    @own_flags(job)
    @shared_flags(TO_RUN_JOBS)
    def command(edges: str, output: str, as_json: bool, **options: Any) -> None:
        from graphsumm_core.running.run import run_job

        own = {name: options.pop(name) for name in job.options()}
        show_result(run_job(job(**given(own)), edges, output, given(options)), as_json)

    return command
