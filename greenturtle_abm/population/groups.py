"""Many turtles seen as one, so that a rule written for one turtle is called once for all."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..errors import InputError


class Group:
    """Has every attribute of a turtle, as an array. `group[mask]` is a part of it.

    A group is good until the next birth or death. Ask the model for it again after that.
    """

    def __init__(self, table: Any, rows: slice | np.ndarray) -> None:
        self.model, self._table, self._columns, self._row = table.model, table, table.columns, rows

    def __len__(self) -> int:
        return len(self._table) if isinstance(self._row, slice) else len(self._row)

    def __getitem__(self, chosen: Any) -> Any:
        if isinstance(chosen, np.ndarray) and chosen.dtype == bool and chosen.shape == (len(self),):
            chosen = chosen.nonzero()[0]  # several times quicker than NumPy's own masking
            return type(self)(self._table, chosen if isinstance(self._row, slice) else self._row.take(chosen))
        return type(self)(self._table, np.atleast_1d(self.rows[chosen]))

    def __iter__(self) -> Iterator[Any]:
        return iter(self._table.members(self._row))

    def __repr__(self) -> str:
        return f"<group of {len(self)} {type(self._table).__name__.lower()}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Its class was made on the fly, so pickle could not find it by name."""
        return _blank_group, (type(self).__bases__[1],), vars(self)

    @property
    def rows(self) -> np.ndarray:
        return np.arange(len(self)) if isinstance(self._row, slice) else self._row


def group_class(kind: type) -> type[Group]:
    """The group for a kind of turtle, in which a rule with an unmarked override goes turtle by turtle.

    That holds too when a vectorized rule calls it, by its name or through `super()`.
    """
    marks: dict[str, list[bool]] = {}
    for base in kind.__mro__:
        for name, value in vars(base).items():
            marks.setdefault(name, []).append(getattr(value, "vectorized", False) is True)
    mixed = {name: _one_by_one(kind, name) for name, found in marks.items() if any(found) and not all(found)}
    return type(f"{kind.__name__}Group", (Group, kind), mixed)


def _blank_group(kind: type) -> Group:
    return object.__new__(group_class(kind))


def _one_by_one(kind: type, name: str) -> Callable[..., np.ndarray]:
    rule = getattr(kind, name)

    def ask_each(group: Group, *arguments: Any, **options: Any) -> np.ndarray:
        try:
            return np.array([rule(turtle, *arguments, **options) for turtle in group])
        except AttributeError as error:
            if isinstance(error.obj, kind) and not group._table.holds_individuals:
                raise InputError(
                    f"{kind.__name__}.{name} reads `{error.name}`, which young turtles in cohorts lack. Give it "
                    f"a default in the class (`{error.name} = …`), or set the scenario's `individuals_from` to 0"
                ) from error
            raise

    return ask_each
