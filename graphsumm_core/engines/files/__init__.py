"""Files as the driver sees them, on any file system: their paths, globs and folders."""
