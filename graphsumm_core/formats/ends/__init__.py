"""Which two columns of a table are the ends of its edges: by the options, by their names, or by their values."""
