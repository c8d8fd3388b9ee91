"""Put the sections, the styles and the scripts in one file."""

import importlib.metadata
from collections.abc import Sequence
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path
from typing import Any

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.paths import redacted
from graphsumm_core.basics.progress import Progress
from graphsumm_core.reporting.community_map import Division, community_map
from graphsumm_core.results.comparing.comparison import compare
from graphsumm_core.results.comparing.matching import match
from graphsumm_core.results.groups import FINDINGS_IN_A_REPORT, FlatSummary
from graphsumm_core.results.result import Result
from graphsumm_core.results.tables.attributes import AttributeTable

LABEL_BYTES = 2_000_000
"""For the members of supernodes, over the whole page."""
_VIS_NETWORK = "pyvis/lib/vis-9.1.2/vis-network.min.js"


def page_of(
    results: list[Result],
    earlier: list[Result | None],
    division: Division | None,
    attributes: list[AttributeTable],
    progress: Progress,
) -> str:
    """`earlier` has, for each result, any to compare it with. The map comes first."""
    # Only a report needs these, and matplotlib is slow to import.
    import jinja2

    from graphsumm_core.reporting.sections import has_drawing, section

    summary = next((result for result in results if isinstance(result, FlatSummary)), None)
    drawings, sections, the_map = sum(map(has_drawing, results)), list[dict[str, Any]](), None
    pairs = sorted(zip(results, earlier, strict=True), key=lambda pair: not getattr(pair[0], "OPENS_A_REPORT", False))
    for result, old in pairs:
        with ExitStack() as cleanup:
            # The results are mostly of one graph, so what does not match is said once.
            directory = result.directory(attributes, Progress(silent=True) if sections else progress, cleanup)
            if division and division.result is result:
                the_map = community_map(division, directory, summary)
            changes = None
            if old:
                matching = match(old, result, cleanup)
                both = matching.directory(attributes, Progress(silent=True), cleanup)
                changes = compare(matching, both, FINDINGS_IN_A_REPORT)
            sections.append(section(result, directory, changes, LABEL_BYTES // max(drawings, 1)))
    scripts = [name for name, is_used in (("map.js", the_map), ("graph.js", drawings)) if is_used]
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(_text_of), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    return templates.get_template("reporting/assets/page.html").render(
        title=results[0].manifest["input"]["name"].rstrip("/").rpartition("/")[2],
        map=the_map,
        sections=sections,
        styles=_asset("page.css"),
        scripts=[_vis_network(), *map(_asset, scripts)] if scripts else [],
    )


def paired(results: list[Result], previous: Sequence[Result]) -> list[Result | None]:
    """Each previous result goes with the next one of its kind."""
    earlier: list[Result | None] = [None] * len(results)
    for old in previous:
        places = [k for k, new in enumerate(results) if new.kind == old.kind and not earlier[k]]
        if not places:
            raise InputError(f"The report has no result of kind {old.kind} to compare {redacted(old.path)} with.")
        earlier[places[0]] = old
    return earlier


def _asset(name: str) -> str:
    return _text_of(f"reporting/assets/{name}")


def _text_of(path: str) -> str:
    return (files("graphsumm_core") / path).read_text(encoding="utf-8")


def _vis_network() -> str:
    script = Path(str(importlib.metadata.distribution("pyvis").locate_file(_VIS_NETWORK))).read_text(encoding="utf-8")
    return script.partition("//# sourceMappingURL")[0]
