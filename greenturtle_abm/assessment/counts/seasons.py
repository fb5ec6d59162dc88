"""From counts by year, month or night to one total for each beach and season."""

import calendar
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...errors import InputError, suggest
from ...fielddata import Counts
from ...streams import stream
from .beach import Beach, total_beach
from .timing import choose_season_start
from .wording import by_beach, listed

# One value for all beaches, or a value for each beach named. The key "" stands for all the others.
PerBeach = int | Mapping[str, int] | None

FILLS = ("season", "gaps", "none")
MOST_SEASONS = 2000
MOST_CELLS = {
    "month": 60_000,
    "night": 6_000_000,
}  # beaches × seasons × months or nights, which take a minute


@dataclass(frozen=True, kw_only=True)
class Seasons:
    totals: pd.DataFrame
    """beach, year (in which the season began) and count, which is NaN for a gap. Beside months or nights it
    also has lower, upper, counted (before filling) and coverage (the share of a usual season surveyed)."""
    filled: pd.DataFrame | None = None
    """Each month or night: beach, year, date, count, and whether it was filled."""
    start: int | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def total_by_season(
    counts: Counts,
    *,
    start: int | None,
    peaks: PerBeach,
    fill: str,
    first_year: PerBeach,
    last_year: PerBeach,
    seed: int,
) -> Seasons:
    table = counts.table
    first, last, peaks_of = (
        _for_each_beach(value, table, name)
        for value, name in [(first_year, "--first-year"), (last_year, "--last-year"), (peaks, "--peaks")]
    )
    if not set(peaks_of.values()) <= {1, 2}:
        raise InputError(f"--peaks: found {listed(set(peaks_of.values()) - {1, 2})}; expected 1 or 2")
    if fill not in FILLS:
        raise InputError(f"--fill: found `{fill}`; {suggest(str(fill), FILLS)}")
    if counts.resolution == "year":
        return Seasons(totals=_within(table, first, last, counts.name))

    counted = table[table["count"].notna()]
    if counts.resolution == "night":
        counted = counted.assign(month=counted["date"].dt.month, day=counted["date"].dt.day)
    chosen = start or choose_season_start(counted)
    counted = _within(counted.assign(year=counted["year"] - (counted["month"] < chosen)), first, last, counts.name)
    if fill != "none":
        _check_size(counted, counts)
    beaches = {
        str(name): total_beach(rows, chosen, fill, peaks_of.get(name), stream(seed, "filling", str(name)))
        for name, rows in counted.groupby("beach", sort=False)
    }
    seasons = Seasons(
        totals=_stacked({name: beach.totals for name, beach in beaches.items()}),
        filled=_stacked({name: beach.parts for name, beach in beaches.items()}),
        start=chosen,
    )
    notes = _notes(seasons, beaches, counts.resolution, told=start is not None, fill=fill)
    return replace(seasons, notes=notes, warnings=_warnings(seasons, beaches, counts.resolution, fill))


def _for_each_beach(value: PerBeach, table: pd.DataFrame, option: str) -> dict[str, int]:
    if value is None:
        return {}
    given = dict(value) if isinstance(value, Mapping) else {"": value}
    beaches = list(table["beach"].unique())
    for name in given.keys() - {"", *beaches}:
        raise InputError(f"{option}: unknown beach `{name}`; {suggest(name, beaches)}")
    return {name: given[name if name in given else ""] for name in beaches if name in given or "" in given}


def _within(table: pd.DataFrame, first: dict[str, int], last: dict[str, int], name: str) -> pd.DataFrame:
    if first or last:
        beach, year = table["beach"], table["year"]
        kept = table[~(year < beach.map(first).astype(float)) & ~(year > beach.map(last).astype(float))]
        if not kept["count"].notna().any():
            raise InputError(
                f"{name}: --first-year and --last-year leave no counts; they run from {year.min()} to {year.max()}"
            )
        table = kept
    years = table["year"].to_numpy()
    if np.ptp(years) >= MOST_SEASONS:
        raise InputError(
            f"{name}: the years run from {years.min()} to {years.max()}; expected at most"
            f" {MOST_SEASONS:,} years. Check them, or give --first-year and --last-year"
        )
    return table


def _check_size(counted: pd.DataFrame, counts: Counts) -> None:
    years = counted.groupby("beach")["year"]
    cells = (years.max() - years.min() + 1).sum() * (12 if counts.resolution == "month" else 366)
    if cells > MOST_CELLS[counts.resolution]:
        raise InputError(
            f"{counts.name}: its beaches span {cells:,} {counts.resolution}s in all, and at most"
            f" {MOST_CELLS[counts.resolution]:,} can be filled; choose some with --where, or pass --fill none"
        )


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["beach"]).reset_index(level=0).reset_index(drop=True)


def _notes(seasons: Seasons, beaches: dict[str, Beach], unit: str, *, told: bool, fill: str) -> tuple[str, ...]:
    assert seasons.start is not None and seasons.filled is not None
    first, last = (calendar.month_name[month] for month in (seasons.start, (seasons.start - 2) % 12 + 1))
    notes = [
        f"Seasons run from {first} to {last}"
        + ("" if seasons.start == 1 else ", and are named for the year in which they begin")
        + ("." if told else " (chosen from the counts; --season-start sets it).")
    ]
    filled = seasons.filled[seasons.filled["filled"]]
    if len(filled):
        share = filled["count"].sum() / (seasons.totals["count"].sum() or 1)
        notes.append(
            f"Filled in {len(filled):,} {unit}{'s' * (len(filled) > 1)}, with {share:.0%} of the total."
            " The time of year before a beach's earliest survey and after its latest is left out."
        )
    elif fill == "none":
        notes.append("Nothing was filled in: a season's total is the sum of its counts.")
    peaks = [f"{beach.peaks} at {name}".removesuffix(" at all") for name, beach in beaches.items() if beach.peaks]
    if peaks:
        notes.append(f"Peaks in a season: {listed(peaks)}, in the model of Martin et al. 2020.")
    curves = [name for name, beach in beaches.items() if beach.parts["filled"].any() and not beach.peaks]
    if curves:
        where = "" if len(curves) == len(beaches) else f" at {listed(curves)}"
        notes.append(f"Gaps{where} follow the beach's own curve of a usual season, and every count is kept.")
    return tuple(notes)


def _warnings(seasons: Seasons, beaches: dict[str, Beach], unit: str, fill: str) -> tuple[str, ...]:
    assert seasons.filled is not None
    totals, warnings = seasons.totals, []
    thin = totals[totals["count"].isna() & (totals["counted"] > 0)]
    if len(thin):
        warnings.append(f"Too little of the season was surveyed to give a total, so it is a gap: {by_beach(thin)}.")
    guessed = totals[totals["counted"] < totals["count"] / 2]
    if len(guessed):
        warnings.append(f"More than half of the season's total is filled in: {by_beach(guessed)}.")
    lowered = totals[totals["count"] < 0.95 * totals["counted"]]
    if len(lowered):
        warnings.append(
            "The model of months allows for counting error, and puts the total below what was counted:"
            f" {by_beach(lowered)}. --fill gaps keeps every count as it is."
        )
    unfilled = [name for name, beach in beaches.items() if beach.unfilled]
    if unfilled and fill != "none":
        warnings.append(
            f"Too few {unit}s were counted to fill the gaps at {listed(unfilled)}. Each total there is"
            " the sum of its counts, so a change in effort will look like a change in turtles."
        )
    surveys = seasons.filled[~seasons.filled["filled"]]
    counts, apart = surveys["count"], surveys["date"].diff().dt.days.median()
    if unit == "night" and seasons.filled["filled"].any() and apart > 1:
        warnings.append(
            f"The surveys are about {apart:.0f} days apart, and each count is taken as one night's. If it holds"
            " all the nests since the last survey, pass --fill none."
        )
    if seasons.filled["filled"].any() and counts.min() == 1 and (counts == 1).mean() > 0.1:
        warnings.append(
            f"The file has many ones but no zero. If it leaves out the {unit}s on which nothing was found,"
            " filling them in overstates the totals: pass --fill none."
        )
    return tuple(warnings)
