"""Coarse graphs: exactly k supernodes, and the number of edges between each two. Self-loops are left out.

Beg, Ahmad, Zaman and Khan, "Scalable Approximation Algorithm for Graph Summarization", 2018.
"""
