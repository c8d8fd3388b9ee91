"""The job `components`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from graphsumm_core.options.declaring import option
from graphsumm_core.options.values import Input
from graphsumm_core.running.job import NightlyJob

if TYPE_CHECKING:
    from graphsumm_core.algorithms.draft import Draft
    from graphsumm_core.graph.rounds import Context
    from graphsumm_core.running.source import Source


@dataclass(frozen=True, kw_only=True)
class FindComponents(NightlyJob):
    """Find the connected components. Direction is ignored."""

    NAME = "components"
    KIND = "components"
    NEEDS_EXACT_EDGES = True
    USES_DIRECTION = False

    previous: Any = option(None, Input(), "Keep the keys of these components. A glob means the latest.", "RESULT")

    def draft(self, source: Source, context: Context) -> Draft:
        from graphsumm_core.results.group_abilities import WithKeys
        from graphsumm_core.running.connecting import draft_components
        from graphsumm_core.running.nights.previous import previous_result

        return draft_components(source, cast(WithKeys | None, previous_result(self, source.runtime)), context)
