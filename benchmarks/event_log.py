"""What Spark's event log says about a run on any number of cores.

While no task runs, the driver works alone. While tasks run, even endless cores would wait for each stage's longest
task. The two together are the critical path. Stages that overlap in time count once, by the longest of their tasks.
"""

import json
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple


class Profile(NamedTuple):
    """In seconds."""

    tasks: float
    driver_alone: float
    longest_tasks: float
    megabytes: float
    """What was shuffled, and what the tasks returned. The log does not have the broadcasts."""

    @property
    def critical_path(self) -> float:
        return self.driver_alone + self.longest_tasks


def logging_to(folder: Path) -> list[str]:
    settings = {"enabled": "true", "dir": folder, "compress": "false", "rolling.enabled": "false"}
    return [f"--conf=spark.eventLog.{name}={value}" for name, value in settings.items()]


def profile_of(log: Path) -> Profile:
    by_stage, moved = defaultdict(list), 0
    for event in map(json.loads, log.read_text().splitlines()):
        if event["Event"] == "SparkListenerTaskEnd":
            task, metrics = event["Task Info"], event["Task Metrics"]
            by_stage[event["Stage ID"]].append((task["Launch Time"] / 1000, task["Finish Time"] / 1000))
            moved += metrics["Shuffle Write Metrics"]["Shuffle Bytes Written"] + metrics["Result Size"]
    stages = sorted(map(sorted, by_stage.values()))
    alone, longest, busy_until = 0.0, [0.0], stages[0][0][0]
    for tasks in stages:
        if tasks[0][0] >= busy_until:
            alone += tasks[0][0] - busy_until
            longest.append(0.0)
        longest[-1] = max(longest[-1], *(end - start for start, end in tasks))
        busy_until = max(busy_until, *(end for _, end in tasks))
    return Profile(sum(end - start for tasks in stages for start, end in tasks), alone, sum(longest), moved / 1e6)
