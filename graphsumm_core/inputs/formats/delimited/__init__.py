"""Tables of text, of edges or of nodes."""
