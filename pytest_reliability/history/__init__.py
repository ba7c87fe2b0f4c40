"""The SQLite history."""
