"""The Mesa model. `turtle_model.py` has the order of a year."""

from .turtle_model import TurtleModel

__all__ = ["TurtleModel"]
