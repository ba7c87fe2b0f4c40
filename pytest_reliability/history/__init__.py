"""The *history*: every run that a project has recorded, in one SQLite file. Start at `store.py`."""
