"""What the suites share: the graphs, timing, and tables."""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil
import pyarrow as pa
from pyarrow import csv

CHECKOUT = Path(__file__).resolve().parent.parent
EXAMPLE = CHECKOUT / "examples/stdlib-imports.csv"


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the process itself, which on Spark is the driver's Python."""
    worker_megabytes: float
    """The peak of the largest Python process below it."""
    output: str

    @property
    def manifest(self) -> dict[str, Any]:
        return json.loads(self.output)

    @property
    def cost(self) -> int:
        return self.manifest["metrics"]["cost"] - self.manifest["metrics"]["self_loops"]


@dataclass
class Bench:
    graphs: dict[str, Path]
    """From the smallest file to the largest."""
    scratch: Path
    peer: str | None
    repeats: int
    earlier: Path | None = None
    """A checkout of another commit, to compare with."""
    mosso: Path | None = None
    igraph: str | None = None
    """A Python that has igraph."""
    slugger: Path | None = None
    _directed: dict[Path, bool] = field(default_factory=dict)

    @property
    def largest(self) -> Path:
        return list(self.graphs.values())[-1]

    def command(self, job: str, edges: Path, *options: object, checkout: Path | None = None) -> Run:
        """A whole command, from starting Python to the stored result."""
        if checkout:  # an earlier one refuses to replace a result of a later format
            shutil.rmtree(self.scratch / "result", ignore_errors=True)
        common = ["-o", self.scratch / "result", "--overwrite", "--quiet", "--json"]
        if (
            not {"--directed", "--undirected", "--bipartite"} & set(options)
            and (directed := self.directed(edges)) is not None
        ):
            common.append("--directed" if directed else "--undirected")
        return measure(sys.executable, "-m", "graphsumm_core", job, edges.resolve(), *common, *options, folder=checkout)

    def directed(self, edges: Path) -> bool | None:
        """A graph of the data, or one from `write`, counts as directed if only some of its edges have their reverse."""
        if edges in self.graphs.values() and edges not in self._directed:
            self._directed[edges] = _has_some_reverses(pairs_in(edges))
        return self._directed.get(edges)

    def medians(self, *contenders: Callable[[], Run]) -> list[Run]:
        """Each one's median run. They take turns, so that a slow minute hits them alike."""
        turns = [[contender() for contender in contenders] for _ in range(self.repeats)]
        return [sorted(runs)[self.repeats // 2] for runs in zip(*turns, strict=True)]

    def write(self, name: str, pairs: np.ndarray) -> Path:
        options = csv.WriteOptions(include_header=False, delimiter=" ")
        csv.write_csv(pa.table(list(pairs.T), ["src", "dst", "weight"][: pairs.shape[1]]), self.scratch / name, options)
        self._directed[self.scratch / name] = _has_some_reverses(pairs)
        return self.scratch / name


def _has_some_reverses(pairs: np.ndarray) -> bool:
    src, dst = pairs[pairs[:, 0] != pairs[:, 1], :2].astype(np.int64).T
    has_reverse = np.isin(src << 32 | dst, dst << 32 | src)
    return bool(has_reverse.any() and not has_reverse.all())


def measure(*command: object, folder: Path | None = None) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start, ended, own, workers = time.perf_counter(), list[float](), 0, 0
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL, cwd=folder)
        waiter = threading.Thread(target=lambda: (process.wait(), ended.append(time.perf_counter())))
        waiter.start()
        while waiter.is_alive():
            with suppress(psutil.Error, OSError):
                watched = psutil.Process(process.pid)
                own = max(own, _peak(watched))
                workers = max([workers, *(_peak(p) for p in watched.children(True) if "python" in p.name())])
            waiter.join(0.2)
        seconds = ended[0] - start
        if process.returncode:
            raise SystemExit(f"Failed: {' '.join(map(str, command))}")
        output.seek(0)
        return Run(seconds, own / 1e6, workers / 1e6, output.read())


def _peak(process: psutil.Process) -> int:
    """Linux keeps the high-water mark. Elsewhere, the samples stand in for it."""
    status = Path(f"/proc/{process.pid}/status")
    marks = [line.split()[1] for line in status.read_text().splitlines() if "VmHWM" in line] if status.exists() else []
    return int(marks[0]) * 1024 if marks else process.memory_info().rss


def median_seconds(*contenders: Callable[[], object], repeats: int = 7) -> list[float]:
    """In this process, in turns, after one call each to warm up."""
    turns = [[timed(contender)[0] for contender in contenders] for _ in range(repeats + 1)]
    return [statistics.median(times) for times in zip(*turns[1:], strict=True)]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    value = work()
    return time.perf_counter() - start, value


def pairs_in(path: Path) -> np.ndarray:
    return np.loadtxt(path, np.int64, comments=("#", "%"), usecols=(0, 1))


def simple_undirected(pairs: np.ndarray) -> np.ndarray:
    return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]), axis=0)


def numbered(pairs: np.ndarray) -> np.ndarray:
    """With ids 0..n-1, which the peer needs."""
    return np.unique(pairs, return_inverse=True)[1].reshape(-1, 2)


def folder_bytes(path: str) -> int:
    return sum(file.stat().st_size for file in Path(path).rglob("*") if file.is_file())


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells) + " |", flush=True)
