"""The jobs that the example pipeline lacks give the embedded engine's tables too, on two nights of a flow log."""

import shutil

from tests.running.pipeline.support import contents
from tests.support import ROOT, cli

PIPELINE = """
output = "${out}/day${day}"
input = { edges = "${here}/flows-day${day}.csv", columns = ["src", "dst"], directed = true }
settings = { partitions = 2 }
stages = [
    { job = "summarize", name = "overlap", overlap = true },
    { job = "compress", method = "smallest" },
    { job = "components" },
    { job = "communities" },
    { job = "similar" },
    { job = "anomalies", previous = "${out}/*/anomalies" },
    { job = "pagerank", each = "${here}/seeds.txt", iterations = 5 },
    { job = "diff", results = ["overlap", "components"], previous = "${out}/*" },
]
"""
RESULTS = ["overlap", "compress", "components", "communities", "similar", "anomalies", "pagerank"]
DAYS = (1, 2)


def test_the_tables_are_the_embedded_engines(cluster, tmp_path):
    pipeline, out = cluster.shared / "other-jobs.toml", cluster.shared / "other-jobs"
    pipeline.write_text(PIPELINE)
    flows = (ROOT / "examples/flows-day1.csv").read_text().splitlines()
    source_column = flows[0].split(",").index("src")
    seeds = sorted({line.split(",")[source_column] for line in flows[1:]})
    (cluster.shared / "seeds.txt").write_text("\n".join(seeds[:3]))
    for day in DAYS:
        shutil.copy(ROOT / f"examples/flows-day{day}.csv", cluster.shared)
        night = [pipeline, "--set", f"day={day}"]
        assert cli("run", *night, "--set", f"out={tmp_path}", "--engine", "embedded").code == 0
        code, log = cluster.run("jobs/pipeline.py", *night, "--set", f"out={out}")
        assert code == 0, log[-5000:]
        assert contents(out / f"day{day}", RESULTS) == contents(tmp_path / f"day{day}", RESULTS)
    assert (out / "day2/diff.json").read_text() == (tmp_path / "day2/diff.json").read_text()
    assert cluster.compiled_files() == []
