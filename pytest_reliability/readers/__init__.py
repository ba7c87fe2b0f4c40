"""From files to runs. `formats.py` chooses the reader for a file."""
