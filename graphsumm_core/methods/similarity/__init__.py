"""Each node's most alike nodes, by the Jaccard index of their links. `search.py` has the method."""
