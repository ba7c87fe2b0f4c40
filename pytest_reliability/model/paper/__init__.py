"""Dey and Chakraborty's model as published; see docs/paper-model.md. Start at `exact.py`."""
