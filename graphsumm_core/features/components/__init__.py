"""Connected components, whose keys last from night to night. `methods/components.py` has the kernel."""
