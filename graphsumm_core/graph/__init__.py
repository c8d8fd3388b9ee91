"""The graph that every algorithm reads: labels on the driver, adjacency rows in partitions."""
