"""What every layer needs: options, errors, paths, limits, notes and progress bars. Nothing here imports numpy."""
