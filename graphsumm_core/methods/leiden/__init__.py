"""Communities by modularity. `search.py` has the method, `levels.py` its graphs, and `moves.py` its kernels."""
