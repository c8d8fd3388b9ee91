"""The job `anomalies`."""

from dataclasses import dataclass
from typing import Any

from graphsumm_core.basics.options.declaring import option
from graphsumm_core.basics.options.values import Input
from graphsumm_core.running.job import NightlyJob, Work


@dataclass(frozen=True, kw_only=True)
class FindAnomalies(NightlyJob):
    """Rank unexpected edges, missing edges and odd nodes against each node's peers, with a reason for each."""

    NAME = "anomalies"
    KIND = "anomalies"
    NEEDS_EXACT_EDGES = True

    previous: Any = option(None, Input(), "List only what is new since this result. A glob means the latest.", "RESULT")

    def work(self) -> Work:
        from graphsumm_core.features.anomalies.work import draft_anomalies

        return draft_anomalies


JOBS = (FindAnomalies,)
