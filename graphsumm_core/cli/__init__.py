"""The command line: a thin layer over the public API. Heavy imports wait until a command runs."""
