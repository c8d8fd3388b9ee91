"""What only the whole input can tell, once its blocks are parsed."""
