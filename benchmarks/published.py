"""Figures of other programs on the six benchmark graphs. docs/performance.md gives their sources."""

MAGS_COST = {
    "ego-facebook": 41_467,
    "email-enron": 122_943,
    "as-caida": 8_442,
    "ca-condmat": 49_604,
    "wiki-vote": 82_236,
    "cnr-2000": 357_430,
}
PARQUET_AND_ZUCKERLI_BYTES = {
    "ego-facebook": (123_753, 48_669),
    "email-enron": (485_489, 162_970),
    "as-caida": (51_918, 21_228),
    "ca-condmat": (316_045, 157_518),
    "wiki-vote": (185_919, 101_901),
    "cnr-2000": (3_961_518, 760_555),
}
BLOCK_WIDTH = {
    "ego-facebook": 128,
    "email-enron": 1024,
    "as-caida": 256,
    "ca-condmat": 512,
    "wiki-vote": 256,
    "cnr-2000": 4096,
}
SAMPLED_ERROR = {
    ("ego-facebook", 1000): (38.98, 57.27),
    ("ego-facebook", 1500): (27.14, 40.05),
    ("email-enron", 10_000): (5.82, 5.84),
    ("email-enron", 14_000): (4.15, 4.16),
}
"""Beg et al.: L1 error per node with exact scores, and with a sketch of width 100."""
LEIDEN_MODULARITY = {
    "ego-facebook": 0.8357,
    "email-enron": 0.6245,
    "as-caida": 0.5549,
    "ca-condmat": 0.7406,
    "wiki-vote": 0.4273,
    "cnr-2000": 0.9131,
}
"""igraph's Leiden with two iterations, the median of three seeds."""
SLUGGER_ENTRIES = {
    "as-caida": 14_478,
    "ego-facebook": 37_651,
    "ca-condmat": 58_632,
    "email-enron": 136_802,
    "wiki-vote": 76_514,
    "cnr-2000": 588_781,
}
"""SLUGGER (Lee, Ko and Shin, ICDE 2022) in its optimized mode, undirected and without self-loops."""
