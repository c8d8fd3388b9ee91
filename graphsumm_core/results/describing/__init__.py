"""What a result with groups found, in words."""
