"""How one turtle's attribute is a place in an array."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

Rule = TypeVar("Rule", bound=Callable[..., Any])


class Column:
    """An attribute of turtles, kept in one array for all of them: `condition = Column(float, default=1)`.

    On one turtle it is a Python number. In a vectorized rule it is an array.
    """

    def __init__(self, dtype: Any, *, default: Any = 0) -> None:
        self.dtype, self.default = np.dtype(dtype), default

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, turtle: Any, owner: type | None = None) -> Any:
        if turtle is None:
            return self
        row = turtle._row
        values = turtle._columns[self.name]
        return values.item(row) if row.__class__ is int else values[row]

    def __set__(self, turtle: Any, value: Any) -> None:
        turtle._columns[self.name][turtle._row] = value


class Identity(Column):
    """A turtle keeps the id in her row. Mesa's own would depend on when someone first looked at her."""

    def __set__(self, turtle: Any, value: Any) -> None:
        pass


def columns_of(kind: type) -> dict[str, Column]:
    attributes = {name: value for base in reversed(kind.__mro__) for name, value in vars(base).items()}
    return {name: value for name, value in attributes.items() if isinstance(value, Column)}


def vectorized(rule: Rule) -> Rule:
    """Mark a rule that also works when every attribute of `self` is an array. It is called once for all."""
    rule.vectorized = True  # type: ignore[attr-defined]
    return rule
