"""What a summary can tell without its edges being rebuilt."""
