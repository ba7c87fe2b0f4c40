"""The paper's own method, a sampler, which needs numba. Start at `posterior.py`."""
