"""Greedy, ApxGreedy and Randomized, as Navlakha et al. give them. The default algorithm is in `methods/merging/`."""
