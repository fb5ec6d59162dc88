"""One observer's tags. Other observers do not see them, and the turtles know nothing of them."""

import numpy as np


class Tags:
    def __init__(self, yearly_loss: float, rng: np.random.Generator) -> None:
        self._yearly_loss, self._rng = yearly_loss, rng
        self._on_turtle: dict[int, tuple[int, int]] = {}  # by a turtle's id: her tag, and the year that it falls off
        self._applied = 0

    def read_or_apply(self, turtles: np.ndarray, year: int) -> tuple[np.ndarray, np.ndarray]:
        """For each meeting in order, the turtle's tag number and whether it was put on just then."""
        met, first_meeting, each = np.unique(turtles, return_index=True, return_inverse=True)
        found = [self._on_turtle.get(turtle, (0, 0)) for turtle in met.tolist()]
        number, falls_off = np.array(found, dtype=np.int64).reshape(-1, 2).T

        untagged = (falls_off <= year).nonzero()[0]
        untagged = untagged[first_meeting[untagged].argsort()]  # tags are used in the order of meeting
        number[untagged] = self._applied + 1 + np.arange(len(untagged))
        self._applied += len(untagged)
        lasts = np.full(len(untagged), 10**6)
        if self._yearly_loss:
            lasts = np.minimum(self._rng.geometric(self._yearly_loss, len(untagged)), lasts)
        applied = zip(number[untagged].tolist(), (year + lasts).tolist(), strict=True)
        self._on_turtle.update(zip(met[untagged].tolist(), applied, strict=True))

        is_new = np.zeros(len(turtles), dtype=bool)
        is_new[first_meeting[untagged]] = True
        return number[each], is_new


def label(number: int) -> str:
    """The text on a tag."""
    return f"T{number:06}"
