"""A feature that graphsumm lacks, for test_extending.py. Each node gets points for its links."""
