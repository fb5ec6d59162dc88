"""The patches and beaches that turtles live in, as shapes and as a Mesa network."""

from .habitat import Habitat
from .patch import Patch

__all__ = ["Habitat", "Patch"]
