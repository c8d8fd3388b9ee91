"""The algorithms that several features build on."""
