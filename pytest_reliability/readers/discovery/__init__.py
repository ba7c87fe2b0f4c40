"""From the paths that a user names to files, and from the files' runs to phases."""
