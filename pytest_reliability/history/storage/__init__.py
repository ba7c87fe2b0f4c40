"""The SQLite file, and the runs in it: the facts from which all else is derived."""
