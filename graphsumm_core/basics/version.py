"""The version of graphsumm, which pyproject.toml repeats."""

VERSION = "0.3.0"
