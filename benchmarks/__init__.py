"""Side-by-side measurements. docs/performance.md holds the current figures and the method."""
