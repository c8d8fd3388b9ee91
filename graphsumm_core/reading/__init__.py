"""From users' files and objects to chunks of labelled edges. Both engines run these same rules."""
