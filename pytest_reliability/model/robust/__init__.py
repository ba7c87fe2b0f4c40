"""The default model, which docs/model.md derives. Start at `posterior.py`."""
