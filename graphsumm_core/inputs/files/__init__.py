"""From a path to blocks that a format can parse: which files are the edges, their bytes, and their samples."""
