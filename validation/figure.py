"""One line of the validation page."""

from dataclasses import dataclass
from pathlib import Path

# Real field files are not ours to ship. An area that needs them sets NEEDS_FIELD_DATA = True.
FIELD_DATA = Path(__file__).parent.parent.parent / "shared" / "data"


@dataclass(frozen=True)
class Figure:
    """A measured value. With a tolerance it is a test; without one it is only reported."""

    quantity: str
    ours: float
    expected: float | None = None
    tolerance: float | None = None
    """The greatest allowed distance from `expected`, in the quantity's own unit."""
    source: str = ""
    """Where `expected` comes from, such as "Piacenza 2016, table 4.3"."""
    group: str = ""
    """A sentence on the method. Neighbouring figures of one group share a table under it."""

    @property
    def holds(self) -> bool:
        if self.expected is None or self.tolerance is None:
            return True
        return abs(self.ours - self.expected) <= self.tolerance
