"""Pipelines: several jobs on one input, described in a TOML file, for a scheduler to run and to retry."""
