"""What decides how large a graph Spark can take: the driver's and the tasks' memory, and Spark's own limits."""

import sys
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

import graphsumm_core as gs
from benchmarks.bench import Bench, Run, heading, measure, row
from graphsumm_core.graph.build import Size
from graphsumm_core.running.capacity import needs_of

LOCAL = ["--master", "local[2]"]
TIGHT_CLUSTER = [
    *("--master", "local-cluster[2,1,2048]"),
    *("--conf", "spark.driver.maxResultSize=40m", "--conf", "spark.rpc.message.maxSize=8"),
]
NODES_PER_PARTITION = 200_000
JOBS = ("summarize", "verify", "reorder", "pagerank --iterations 12")


def sparse_graph(bench: Bench, nodes: int, text: bool = False) -> Path:
    """Two edges a node, so that what follows the nodes shows."""
    path = bench.scratch / f"{nodes}-{text}.parquet"
    gs.generate(path, nodes=nodes, edges=2 * nodes, engine="embedded", overwrite=True)
    if text:
        ends = pq.read_table(path).cast(pa.schema({"src": pa.string(), "dst": pa.string()})).columns
        urls = [pc.binary_join_element_wise("https://example.org/page/", end, "") for end in ends]
        pq.write_table(pa.table(urls, ["src", "dst"]), path)
    return path


def run_job(bench: Bench, job: str, edges: Path, *options: object) -> Run:
    """verify checks the result of the job before it, and fails the suite if that is wrong."""
    job, *own_options = job.split()
    if job == "verify":
        return measure(sys.executable, "-m", "graphsumm_core", job, bench.scratch / "result", edges, *options)
    return bench.command(job, edges, *own_options, *options)


def limits(bench: Bench) -> None:
    heading("4 million nodes, labels", *(f"{job}, seconds" for job in JOBS))
    for text in (False, True):
        edges = sparse_graph(bench, 4_000_000, text)
        row(
            "strings" if text else "integers",
            *(f"{run_job(bench, job, edges, *TIGHT_CLUSTER).seconds:.0f}" for job in JOBS),
        )


def memory(bench: Bench, *reading: str, jobs: Sequence[str] = JOBS) -> None:
    """The partitions grow with the graph, so a task's own rows stay the same. Compile first, with `limits`."""
    sizes = (400_000, 4_000_000)
    graphs = [sparse_graph(bench, nodes, text=True) for nodes in sizes]
    options = [[*LOCAL, "--partitions", nodes // NODES_PER_PARTITION, *reading] for nodes in sizes]
    runs = [
        [run_job(bench, job, graph, *chosen) for job in jobs] for graph, chosen in zip(graphs, options, strict=True)
    ]
    heading("job", "driver, MB", "bytes a node", "task, MB", "bytes a node")
    for job, small, large in zip(jobs, *runs, strict=True):
        peaks = (small.megabytes, large.megabytes), (small.worker_megabytes, large.worker_megabytes)
        growth = [(f"{a:,.0f} to {b:,.0f}", round((b - a) * 1e6 / (sizes[1] - sizes[0]))) for a, b in peaks]
        row(job, *growth[0], *growth[1])


def weighted_memory(bench: Bench) -> None:
    memory(bench, "--count-repeats")


def overlap_memory(bench: Bench) -> None:
    memory(bench, jobs=("summarize --overlap", "verify"))


def analysis_memory(bench: Bench) -> None:
    seeds = bench.scratch / "seeds.txt"
    seeds.write_text("".join(f"https://example.org/page/{node}\n" for node in range(4)))
    memory(bench, jobs=("components", "communities", "similar", "anomalies", f"pagerank --each {seeds} --iterations 3"))


def driver(bench: Bench) -> None:
    """The formula for large graphs. Below 4 million nodes, the driver's buffers still grow with the graph."""
    heading("nodes", "driver at low effort, MB")
    for nodes in (4_000_000, 10_000_000):
        options = [*LOCAL, "--partitions", nodes // NODES_PER_PARTITION, "--effort", "low"]
        row(nodes, round(run_job(bench, "summarize", sparse_graph(bench, nodes), *options).megabytes))


def tasks(bench: Bench) -> None:
    """The formula for a task's own rows: the partitions stay four while the graph grows."""
    efforts = ("low", "normal")
    heading("edges", "nodes", "predicted, MB", *(f"task at {effort} effort, MB" for effort in efforts))
    for edges in (4_000_000, 8_000_000, 16_000_000):
        size, path = Size(edges // 10, edges, 4), bench.scratch / f"{edges}.parquet"
        gs.generate(path, nodes=size.nodes, edges=edges, engine="embedded")
        runs = [run_job(bench, "summarize", path, *LOCAL, "--partitions", 4, "--effort", effort) for effort in efforts]
        row(edges, size.nodes, needs_of(size).task // 10**6, *(round(run.worker_megabytes) for run in runs))
