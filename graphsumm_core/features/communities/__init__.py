"""Communities by modularity. `methods/leiden/` has the method, which the map of a report uses too."""
