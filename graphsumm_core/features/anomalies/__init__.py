"""Unexpected edges, missing edges and odd nodes, judged against each node's peers. `scores.py` has the method."""
