"""Packed graphs: a summary whose rows are each a list or a WAH bitmap, in chunks that decode alone.

Seo et al., "An effective graph summarization and compression technique for a large-scaled graph", 2018 (GreedyCS).
"""
