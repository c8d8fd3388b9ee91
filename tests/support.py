"""Graphs to test on, and plain readings of results that share no code with the package."""

import json
import os
import subprocess
import sys
import zlib
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner
from hypothesis import strategies as st

from graphsumm_core import compress, reconstruct, reorder, summarize, verify
from graphsumm_core.basics.options.settings import TO_RUN_JOBS
from graphsumm_core.cli.main import graphsumm
from graphsumm_core.features import kinds
from graphsumm_core.graph.rounds import Context
from graphsumm_core.running.runtime import started
from graphsumm_core.running.source import Source

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "stdlib-imports.csv"
FIGURE_1 = nx.Graph(tuple(edge) for edge in "ab ac bc ae ag ah ge gf he hf hd".split())  # noqa: SIM905
SHAPES = {
    "empty": nx.Graph(),
    "no edges": nx.empty_graph(4),
    "one edge": nx.path_graph(2),
    "star": nx.star_graph(40),
    "clique": nx.complete_graph(12),
    "bipartite": nx.complete_bipartite_graph(7, 9),
    "self-loops": nx.Graph((node, node) for node in range(5)),
    "directed clique": nx.complete_graph(6, nx.DiGraph),
    "directed names": nx.DiGraph([("a b", "é"), ("é", "é"), ("007", "7"), ("7", "007"), ("NA", "a b")]),
}
TABLES = {name: kind.TABLES for name, kind in kinds().items()}
LOSSLESS_JOBS = [summarize, compress, reorder]
partition_counts = st.sampled_from([1, 1, 2, 3, 7])


def unavailable(reason):
    (pytest.fail if os.environ.get("GRAPHSUMM_TEST_EVERYTHING") else pytest.skip)(reason)


def planted(nodes, groups, noise, directed, seed, loops=True):
    """Groups that link all or nothing, with a share of the pairs flipped."""
    random = np.random.default_rng(seed)
    group = random.integers(groups, size=nodes)
    linked = random.random((groups, groups)) < min(0.4, 4 / groups)
    linked = linked if directed else np.triu(linked) | np.triu(linked).T
    matrix = linked[group][:, group] ^ (random.random((nodes, nodes)) < noise)
    np.fill_diagonal(matrix, (random.random(nodes) < 0.2) & loops)
    kind = nx.DiGraph if directed else nx.Graph
    return nx.from_numpy_array(matrix if directed else np.triu(matrix), create_using=kind, edge_attr=None)


@st.composite
def graphs(draw, most_nodes=30, directed=None, loops=True, names=True):
    graph = planted(
        draw(st.integers(1, most_nodes)),
        draw(st.integers(1, 8)),
        draw(st.sampled_from([0, 0.03, 0.1, 0.3])),
        draw(st.booleans()) if directed is None else directed,
        draw(st.integers(0, 999)),
        loops,
    )
    return nx.relabel_nodes(graph, lambda node: f"n{node}") if names and draw(st.booleans()) else graph


def weighed(graph, kind, seed=0):
    """A copy with a `weight` on each edge."""
    random, graph = np.random.default_rng(seed), graph.copy()
    draw = {
        "small": lambda: int(random.integers(0, 6)),
        "long": lambda: int(random.integers(-(2**63), 2**63)),
        "cents": lambda: int(random.integers(10**5)) / 100,
        "any float": lambda: float(
            random.choice([-0.0, 5e-324, 3.0, random.normal() * 10.0 ** random.integers(-200, 200)])
        ),
    }[kind]
    for *_, attributes in graph.edges(data=True):
        attributes["weight"] = draw()
    return graph


def weight_bits(rows, directed):
    """(u, v, weight) rows as a dict that tells 3 from 3.0, and 0.0 from -0.0."""
    return {(u, v) if directed else (min(u, v), max(u, v)): repr(weight) for u, v, weight in rows}


def links_of(graph):
    """By node, its neighbours without itself. In a directed graph, each comes with its side."""
    if not graph.is_directed():
        return {node: set(graph[node]) - {node} for node in graph}
    sides = {"out": graph.succ, "in": graph.pred}
    return {node: {(other, side) for side in sides for other in sides[side][node] if other != node} for node in graph}


def matrix_of(graph):
    """In the order of the sorted labels, which is that of the ids."""
    return nx.to_numpy_array(graph, sorted(graph), dtype=int) if len(graph) else np.zeros((0, 0), int)


def columns(result, table):
    return {name: np.array(values) for name, values in pq.read_table(Path(result.path, table)).to_pydict().items()}


def rows(result, table):
    stored = pq.read_table(Path(result.path.removeprefix("file:"), table))
    return sorted(zip(*stored.to_pydict().values(), strict=True))


def tuples(table):
    """The rows of an Arrow table or a DataFrame."""
    return [
        tuple(row) for row in (table.collect() if hasattr(table, "collect") else map(dict.values, table.to_pylist()))
    ]


def decoded_summary(result):
    supernode, matrix = columns(result, "nodes")["supernode"], np.zeros((result.nodes, result.nodes), int)
    for a, b in rows(result, "superedges"):
        covered = np.outer(supernode == a, supernode == b)
        matrix += covered if result.directed else covered | covered.T
    np.fill_diagonal(matrix, 0)
    for u, v, sign in rows(result, "corrections"):
        matrix[u, v] += sign
        matrix[v, u] += sign * (u != v and not result.directed)
    return matrix


def edge_set(pairs, directed):
    return {tuple(pair) if directed else tuple(sorted(pair)) for pair in pairs}


def assert_holds(result, graph, folder):
    """The result gives back exactly this graph, by every way of asking."""
    reconstruct(result, folder / "back.parquet", overwrite=True)
    back = list(zip(*pq.read_table(folder / "back.parquet").to_pydict().values(), strict=True))
    assert len(back) == graph.number_of_edges() == result.edges
    assert edge_set(back, graph.is_directed()) == edge_set(graph.edges, graph.is_directed())
    assert {node: result.neighbors(node) for node in graph} == {node: sorted(graph[node]) for node in graph}
    assert verify(result, graph)


@contextmanager
def opened(edges, options):
    with started(options, TO_RUN_JOBS, edges=edges) as runtime:
        yield Source.main(runtime, edges)


@contextmanager
def internal_graph(edges, **options):
    with opened(edges, options) as source:
        context = Context(source.runtime.engine.spread)
        with context.cleanup:
            yield source.graph(), context


def as_released(folder, **changes):
    """Rewrite a result's manifest as version 0.2 wrote it, with the changes under a valid checksum."""
    path = Path(folder, "manifest.json")
    manifest = json.loads(path.read_text()) | {"graphsumm": "0.2.0"} | changes
    manifest["format_version"] = 2 if "weights" in manifest["parameters"] else 1
    del manifest["finished"]
    manifest["input"].pop("text_ends", None)
    essentials = [manifest[key] for key in ("kind", "directed", "nodes", "edges", "parameters", "metrics", "files")]
    path.write_text(json.dumps(manifest | {"checksum": zlib.crc32(json.dumps(essentials, sort_keys=True).encode())}))
    return folder


def write_undirected(graph, path):
    """As an edge list that says so."""
    path.write_text("# Undirected graph\n" + "".join(f"{line}\n" for line in nx.generate_edgelist(graph, data=False)))
    return path


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def cli(*arguments, stdin=None):
    """Run a command in this process. An exception that a user would see as a traceback fails the test."""
    result = CliRunner().invoke(graphsumm, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    return Outcome(result.exit_code, result.stdout, result.stderr)


def python(*arguments, **settings):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **settings)
