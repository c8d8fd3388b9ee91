"""The rules from a table to edges, for every format. What they leave uncertain becomes a question to the user."""
