"""Speed beside peers and floors, all in one run."""
