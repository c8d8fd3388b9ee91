"""Graph files and objects, in and out. Both engines run these same rules."""
