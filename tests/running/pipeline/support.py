import json
import signal

from graphsumm_core import load
from tests.support import EXAMPLE, TABLES, python, rows

PIPELINE = f"""
output = "${{out}}"
variables = {{ edges = "{EXAMPLE}", epsilon = 0.0 }}
input = {{ edges = "${{edges}}" }}
settings = {{ partitions = 2 }}
stages = [
    {{ job = "summarize", epsilon = "${{epsilon}}" }},
    {{ job = "coarsen", supernodes = 560 }},
    {{ job = "compress" }},
    {{ job = "reorder" }},
    {{ job = "pagerank", from = "reorder", iterations = 12 }},
    {{ job = "verify", results = ["summarize"] }},
    {{ job = "report" }},
]
"""
RESULTS = ["summarize", "coarsen", "compress", "reorder", "pagerank"]
STAGES = [*RESULTS, "verify", "report"]
KILLED_RUN = """
import os, re, signal, sys
from graphsumm_core.cli.main import main

if "://" in " ".join(sys.argv):
    from graphsumm_core.engines.spark.hadoop import HadoopStorage as Storage
else:
    from graphsumm_core.engines.files.storage import LocalStorage as Storage

method, marker, count = sys.argv[1:4]
original, seen = getattr(Storage, method), []

def dying(storage, path, other):
    seen.extend([path] * bool(re.search(marker, path)))
    is_last = len(seen) == int(count)
    original(storage, path, other[: len(other) // 2] if is_last and method == "write" else other)
    if is_last:
        os.killpg(0, signal.SIGKILL)

setattr(Storage, method, dying)
main(sys.argv[4:])
"""
"""Takes "write" or "move", a pattern of paths, a count and a command. Dies at that call, with its JVM."""


def killed_run(method, marker, count, *command):
    run = python("-c", KILLED_RUN, method, marker, count, *command, start_new_session=True)
    assert run.returncode == -signal.SIGKILL, run.stderr
    return run


def contents(output, names=RESULTS):
    results = [load(output / name) for name in names]
    return [rows(result, table) for result in results for table in TABLES[result.kind]]


def records(output):
    paths = sorted((output / "runs").glob("*.json"))
    return [json.loads(path.read_text()) for path in paths]


def statuses(output):
    return {stage["name"]: stage["status"] for stage in records(output)[-1]["stages"]}
