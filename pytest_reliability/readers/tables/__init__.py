"""CSV, TSV and xlsx tables of results, hits or counts. Start at `read.py`."""
