"""Grouping nodes into supernodes under a cost model. Summaries, coarse graphs and GreedyCS are all built on this.

A grouping is one vector, `supernode`, that names each node's supernode by its smallest member.
"""
