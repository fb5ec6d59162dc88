"""What a user configures: a stock with its map, impacts and observers. TOML in, validated settings out."""

from .scenario import Scenario

__all__ = ["Scenario"]
