"""Coarse graphs: reconstruction errors beside the paper's, and its Table 3."""

from functools import partial

import networkx as nx
import numpy as np

import graphsumm_core as gs
from benchmarks.bench import Bench, heading, pairs_in, row, simple_undirected
from benchmarks.published import SAMPLED_ERROR

TABLE_3 = {"ego-facebook": (500, 1000, 1500), "email-enron": (4000, 6000)}


def errors(bench: Bench) -> None:
    variants = [{}, {"partitions": 8}, {"algorithm": "sampled"}, {"algorithm": "sampled", "sketch_width": 100}]
    heading("graph", "k", "default", "8 partitions", "sampled", "sketch of 100", "paper", "paper, sketch of 100")
    for (name, k), published in SAMPLED_ERROR.items():
        if name in bench.graphs:
            results = (gs.coarsen(bench.graphs[name], supernodes=k, directed=False, **options) for options in variants)
            row(name, k, *(f"{result.metrics['l1_error_per_node']:.2f}" for result in results), *published)
    runs = bench.medians(
        partial(bench.command, "coarsen", bench.largest, "--supernodes", 10_000),
        partial(bench.command, "summarize", bench.largest),
    )
    heading("largest graph to 10,000 supernodes, seconds", "summarize, seconds")
    row(*(f"{run.seconds:.1f}" for run in runs))


def estimates(bench: Bench) -> None:
    heading("graph", "k", "algorithm", "degree: mean", "sd", "centrality x 1e5: mean", "sd", "triangles")
    for name in [name for name in TABLE_3 if name in bench.graphs]:
        graph = nx.Graph(simple_undirected(pairs_in(bench.graphs[name])).tolist())
        triangles = sum(nx.triangles(graph).values()) / 3
        for k in TABLE_3[name]:
            for algorithm in ("default", "sampled"):
                coarse = gs.coarsen(graph, supernodes=k, algorithm=algorithm)
                degree = np.abs([coarse.degree(node) - true for node, true in graph.degree])
                centrality = 1e5 * degree / (2 * graph.number_of_edges())
                spreads = (f"{figure:.2f}" for error in (degree, centrality) for figure in (error.mean(), error.std()))
                row(name, k, algorithm, *spreads, f"{coarse.triangles() / triangles - 1:+.2f}")
