"""The cost models, one to a file. `model.py` chooses among them, and docs/architecture.md has their papers.

Between two supernodes there are `edges` of `pairs` possible ones. The functions read a supernode's edges from a tally
of the workspace, where `load` has put them by key: those of `a` from the first, and those of `b` from the second.
"""
