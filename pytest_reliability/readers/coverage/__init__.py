"""Reading coverage files, and fitting them to the repository. Start at `measure.py`."""
