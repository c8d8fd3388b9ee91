"""Each node's most alike nodes. `methods/similarity/` has the search, which anomalies use too."""
