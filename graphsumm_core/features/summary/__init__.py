"""Lossless summaries: supernodes, superedges and corrections.

Navlakha, Rastogi and Shrivastava, "Graph Summarization with Bounded Error", SIGMOD 2008.
"""
