"""Estimates as they are written in a sentence."""

import math

from ..estimate import Estimate


def with_limits(value: Estimate, digits: int) -> str:
    estimate, lower, upper = (
        f"{number:,.{digits}f}" if abs(number) < 1e9 else f"{number:.0e}"
        for number in (value.estimate, value.lower, value.upper)
    )
    if math.isnan(value.lower) or math.isnan(value.upper):
        return f"{estimate} (the data give no limits)"
    return f"{estimate} (95% limits {lower} to {upper})"
