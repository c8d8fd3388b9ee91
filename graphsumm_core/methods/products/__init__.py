"""Products of a vector with a sparse matrix that stays in its partitions."""
