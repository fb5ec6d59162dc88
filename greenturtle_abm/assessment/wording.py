"""Lists and numbers inside sentences."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..fielddata.table import listed as listed
from .estimate import Estimate


def spans(years: Iterable[int]) -> str:
    """Such as "1979–1982, 1990"."""
    ordered = np.unique(list(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return listed(run[0] if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)


def by_beach(rows: pd.DataFrame) -> str:
    """The years of these rows, beach by beach. A file without beaches has one called "all"."""
    groups = rows.groupby("beach", sort=False)["year"]
    return listed(spans(years) if name == "all" else f"{name} ({spans(years)})" for name, years in groups)


def number(value: float, decimals: int | None = None) -> str:
    """Without `decimals`, a whole number, or two digits of a small one."""
    if abs(value) >= 1e9:
        return f"{value:.1e}"
    if decimals is None and abs(value) < 10:
        return f"{value:.2g}"
    return f"{value:,.{decimals or 0}f}"


def with_limits(value: Estimate, decimals: int | None = None) -> str:
    """With one more decimal where the limits would otherwise look the same."""
    if not value.lower < value.upper:
        return number(value.estimate, decimals)
    if number(value.lower, decimals) == number(value.upper, decimals):
        decimals = len(number(value.lower, decimals).partition(".")[2]) + 1
    estimate, lower, upper = (number(each, decimals) for each in (value.estimate, value.lower, value.upper))
    return f"{estimate} (95% limits {lower} to {upper})"


def chance(value: float) -> str:
    """No sample of draws can show that a thing is certain."""
    return "over 99%" if value > 0.99 else "under 1%" if value < 0.01 else f"{value:.0%}"


def yearly_change(growth_rate: float) -> str:
    """The instantaneous rate r as a percentage."""
    return f"{math.expm1(min(growth_rate, 10)):+.1%}"
