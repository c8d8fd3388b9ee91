"""Bounded-error summaries: each node's neighbours may be wrong in at most floor(epsilon x degree) places.

Navlakha, Rastogi and Shrivastava, "Graph Summarization with Bounded Error", SIGMOD 2008, section 4.

Budgets belong to vertices. A vertex is a node, or in a directed graph one side of it: `node << shift | side`.
"""
