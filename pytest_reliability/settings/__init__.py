"""Settings, from `pyproject.toml` and from options."""
