"""The two engines. An engine holds partitions, maps functions over them, regroups them, and reads and writes files."""
