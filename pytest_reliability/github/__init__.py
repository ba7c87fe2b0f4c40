"""The steps of the GitHub action. Start at `__main__.py`."""
