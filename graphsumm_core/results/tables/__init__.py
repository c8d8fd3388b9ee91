"""Whole tables by label, as `export` and `sql` give them, with any attributes of the nodes."""
