"""JUnit XML, as about 25 runners write it. Start at `read.py`."""
