"""PageRank: one power iteration, over the product with a block store or with a summary."""
