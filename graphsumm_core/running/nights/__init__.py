"""What ties a run to the runs before and after it."""
