"""A user's program that calls each public function. It must run, and pass `mypy --strict`."""

from pathlib import Path

import graphsumm_core as gs

shared: gs.Options = {"directed": True, "seed": 1, "engine": "embedded"}
gs.generate("edges.txt", nodes=60, edges=300, seed=1)
summary: gs.Summary = gs.summarize(Path("edges.txt"), "summary", effort="low", **shared)
Path("added.txt").write_text("0 1000\n")
updated: gs.Summary = gs.update(summary, add="added.txt")
coarse: gs.Coarse = gs.coarsen(summary, supernodes="10%", algorithm="sampled", samples="log2")
packed: gs.Packed = gs.compress(summary, method="wah")
blocks: gs.Blocks = gs.reorder(summary, order="degree", block_width=16)
ranks: gs.Ranks = gs.pagerank(blocks, personalization=[0], dangling="personalized")
loaded: gs.Result = gs.load("summary")
verdict: gs.Verdict = gs.verify(loaded, "edges.txt", directed=True)
changes: gs.Changes = gs.diff(summary, updated, top=3)
gs.reconstruct(packed, "edges.csv", escape_formulas=True)
gs.export(ranks, "top.csv", top=5)
gs.report([summary, ranks], "report.html", previous=[updated])

description: gs.Description = summary.describe(top=2)
structures: list[gs.Structure] = description.structures
sides: list[gs.Group] = structures[0].sides
largest: list[gs.Supernode] = description.largest_supernodes
movers: list[gs.Mover] = changes.movers
group_changes: list[gs.GroupChange] = changes.groups
neighbors: list[int | str] = updated.neighbors(0)
expected_degree: float = coarse.degree(0)
best, best_rank = ranks.top(1)[0]
degrees = summary.query("degree", [0, 1])
copy: gs.Packed = packed.save("copy")
assert verdict.ok and changes.nodes_added == 1 and 1000 in neighbors and len(degrees) == 2

try:
    gs.summarize(summary, effort="utmost")  # type: ignore[call-overload]  # --strict fails if this line is no error
except gs.InputError as error:
    print(error)
