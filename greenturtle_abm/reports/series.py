"""Pieces that the reports of runs and experiments share."""

from typing import Any

from ..scenario import Scenario

Z95 = 1.96  # standard errors in half of a 95% interval


def words(name: object) -> str:
    return str(name).replace("_", " ")


def shade_impacts(panel: Any, scenario: Scenario) -> None:
    for first, last in {impact.years for impact in scenario.impacts if impact.years}:
        if first <= scenario.years:
            panel.axvspan(
                first - 0.5, min(last + 0.5, scenario.years), color="#f3e7d9", linewidth=0, zorder=0
            )
