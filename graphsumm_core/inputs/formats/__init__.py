"""One module a format. `claims` says whether a sample is its own, and `layout_of` how to read the file."""
