"""All that we ask of git. `command.py` alone starts it."""
