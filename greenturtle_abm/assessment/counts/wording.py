"""Lists and numbers inside sentences."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..estimate import Estimate

MOST_LISTED = 8


def listed(items: Iterable[object], separator: str = ", ") -> str:
    words = [str(item) for item in items]
    more = f" and {len(words) - MOST_LISTED} more" if len(words) > MOST_LISTED else ""
    return separator.join(words[:MOST_LISTED]) + more


def spans(years: Iterable[int]) -> str:
    """Such as "1979–1982, 1990"."""
    ordered = np.unique(list(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return listed(run[0] if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)


def by_beach(rows: pd.DataFrame) -> str:
    """The years of these rows, beach by beach. A file without beaches has one called "all"."""
    groups = rows.groupby("beach", sort=False)["year"]
    return listed((spans(years) if name == "all" else f"{name} in {spans(years)}" for name, years in groups), "; ")


def number(value: float) -> str:
    if abs(value) >= 1e9:
        return f"{value:.1e}"
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:.2g}"


def with_limits(value: Estimate) -> str:
    if not value.lower < value.upper:
        return number(value.estimate)
    return f"{number(value.estimate)} (95% limits {number(value.lower)} to {number(value.upper)})"


def chance(value: float) -> str:
    """No sample of draws can show that a thing is certain."""
    return "over 99%" if value > 0.99 else "under 1%" if value < 0.01 else f"{value:.0%}"
