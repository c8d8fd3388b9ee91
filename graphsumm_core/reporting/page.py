"""Put the sections, the styles and the scripts in one file."""

import importlib.metadata
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from graphsumm_core.engines.base import Engine
from graphsumm_core.errors import InputError
from graphsumm_core.paths import redacted
from graphsumm_core.progress import Progress
from graphsumm_core.results.abilities import WithGroups
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.storage.exports import writing_file

LABEL_BYTES = 2_000_000
"""For the members of supernodes, over the whole page."""
_VIS_NETWORK = "pyvis/lib/vis-9.1.2/vis-network.min.js"


def write_report(
    results: list[StoredResult],
    earlier: list[StoredResult | None],
    path: str,
    engine: Engine,
    overwrite: bool,
    progress: Progress,
) -> None:
    """`earlier` has, for each result, any to compare it with."""
    # Only a report needs these, and matplotlib is slow to import.
    import jinja2

    from graphsumm_core.reporting.sections import section

    with writing_file(engine.storage, path, overwrite) as draft, progress.stage("report"):
        drawings = sum(isinstance(result, WithGroups) for result in results)
        template = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(
            _asset("page.html")
        )
        page = template.render(
            title=results[0].manifest["input"]["name"].rstrip("/").rpartition("/")[2],
            sections=[
                section(result, old, LABEL_BYTES // max(drawings, 1))
                for result, old in zip(results, earlier, strict=True)
            ],
            styles=_asset("page.css"),
            scripts=[_vis_network(), _asset("graph.js")] if drawings else [],
        )
        engine.storage.write(draft, page.encode(errors="replace"))


def paired(results: list[StoredResult], previous: Sequence[StoredResult]) -> list[StoredResult | None]:
    """Each previous result goes with the next one of its kind."""
    earlier: list[StoredResult | None] = [None] * len(results)
    for old in previous:
        places = [k for k, new in enumerate(results) if new.kind == old.kind and not earlier[k]]
        if not places:
            raise InputError(f"The report has no result of kind {old.kind} to compare {redacted(old.path)} with.")
        earlier[places[0]] = old
    return earlier


def _asset(name: str) -> str:
    return (files("graphsumm_core.reporting") / "assets" / name).read_text(encoding="utf-8")


def _vis_network() -> str:
    script = Path(str(importlib.metadata.distribution("pyvis").locate_file(_VIS_NETWORK))).read_text(encoding="utf-8")
    return script.partition("//# sourceMappingURL")[0]
