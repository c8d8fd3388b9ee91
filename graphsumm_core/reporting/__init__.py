"""One self-contained HTML page about any results. The partitions reduce each to what a page can show."""
