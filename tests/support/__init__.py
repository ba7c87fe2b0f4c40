"""What several test modules share: drivers of the real product, samples and oracles."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
