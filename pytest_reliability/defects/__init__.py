"""From failures to the defects that they stand for. Start at `catalogue.py`."""
