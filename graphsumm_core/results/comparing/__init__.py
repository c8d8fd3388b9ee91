"""What changed between two results. `matching.py` lays them side by side."""
