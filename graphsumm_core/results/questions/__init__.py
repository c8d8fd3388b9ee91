"""What a question is, and how a batch of them is answered in the partitions. A single one is a method of a result."""
