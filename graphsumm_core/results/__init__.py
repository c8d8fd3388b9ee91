"""A stored result on an engine, what it can do, and the work that all kinds share: describing, comparing, checking."""
