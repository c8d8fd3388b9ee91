"""Summaries whose groups nest and overlap. Nodes and groups are both items, and the nodes have the lower ids.

An entry is a membership of an item in a group, or a signed superedge between two items. To read how they are found,
start at `work.py`, then `rounds.py` and `search.py`. To read how they are used, start at `excerpts.py`.
"""
