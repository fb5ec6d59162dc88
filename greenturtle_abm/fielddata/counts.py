"""Counts of nests or turtles, from any of their layouts to one tidy table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..errors import InputError
from . import filters
from .activities import activity_column, nests
from .dates import month_name, month_of, read_dates, season_start, split_season, year_in_name
from .keys import (
    Clock,
    Times,
    check_month,
    drop_timeless,
    drop_totals,
    fill_down,
    filled,
    find_clock,
    names_in,
    place_columns,
    read_times,
    with_days,
)
from .layouts import Layout, Unit, beach_name, find_layout
from .logarithms import natural_scale
from .numbers import is_amount, read_numbers
from .opening import Source, read_table
from .records import Counts
from .table import Column, Table, counted, listed, quoted
from .tidy import Entries, tidy
from .vocabulary import is_missing, role_of

_LAYOUTS = {
    "beach": "counts in {columns}",
    "year": "a column for each year",
    "month": "a column for each month",
    "date": "a column for each date",
    "nest": "a row for each nest",
}


@dataclass(frozen=True)
class _Options:
    tests: list[filters.Condition]
    date_order: str | None
    decimal: str | None
    clock: tuple[str | None, str | None, str | None]
    beach: str | None
    counts: list[str]
    prefer: Unit
    logarithms: bool | None
    add_repeats: bool
    season_start: int | None


def read_counts(
    source: Source | Counts,
    *,
    where: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    year_column: str | None = None,
    month_column: str | None = None,
    date_column: str | None = None,
    beach_column: str | None = None,
    count_column: str | Sequence[str] | None = None,
    logarithms: bool | None = None,
    add_repeats: bool = False,
    season_start: int | None = None,
    prefer: Unit = "count",
) -> Counts:
    """Read counts from a file, an upload or a DataFrame.

    The options are those of the command line. `season_start` is the month that parts the seasons of a file
    with a row for each nest. `prefer` chooses in a file that has both `nests` and `nesters`.
    """
    if isinstance(source, Counts):
        return source
    check_month(season_start)
    options = _Options(
        filters.conditions(where),
        date_order,
        decimal,
        (date_column, year_column, month_column),
        beach_column,
        [count_column] if isinstance(count_column, str) else list(count_column or ()),
        prefer,
        logarithms,
        add_repeats,
        season_start,
    )
    return read_table(source, partial(_counts, options=options), sheet, encoding)


def _counts(table: Table, options: _Options) -> Counts:
    later = filters.for_later(table, options.tests)
    filters.apply(table, [test for test in options.tests if test not in later], options.date_order)
    filters.check_one_replicate(table)
    clock = find_clock(table, *options.clock)
    layout = find_layout(table, clock, options.beach, options.counts, options.prefer)
    if not options.beach and len(layout.values) > 0:
        layout = replace(layout, beach=_beach_column(table, clock, layout))
    _keep_data(table, clock, layout)
    if clock.date and clock.year and layout.across == "beach" and _is_key(table, [clock.year, layout.beach]):
        clock = Clock(year=clock.year) if len(table[clock.year].cells) > 1 else clock

    if layout.across == "nest":
        entries = _nest_totals(table, clock, layout, options)
    else:
        entries = _entries(table, clock, layout, options)
    for test in later:
        values = (
            entries.times.year if role_of(test.column) == "year" else np.array(entries.names)[entries.beach]
        )
        entries = entries.take(filters.passing(table, Column.of(test.column, 0, values), test), rename=True)
    frame, empty = tidy(table, entries, [*clock.positions, layout.beach, *layout.values], options.add_repeats)
    filters.check_one_species(table)
    return Counts(
        name=table.name,
        table=frame,
        resolution="night" if "date" in frame else "month" if "month" in frame else "year",
        unit=layout.unit,
        empty_beaches=empty,
        notes=(_summary(table, clock, layout, frame), *table.notes),
        warnings=tuple(table.warnings),
    )


def _is_key(table: Table, positions: list[int]) -> bool:
    """Whether these columns tell nearly every row from the others."""
    keys = np.zeros(len(table), dtype=np.int64)
    for column in (table[position] for position in positions if position):
        keys = pd.factorize(keys * len(column.cells) + column.codes)[0]
    return len(pd.unique(keys)) > 0.9 * len(table)


def _beach_column(table: Table, clock: Clock, layout: Layout) -> int:
    """The column of places that tells apart the rows of one time; failing that, any column of names."""
    if (layout.across == "beach" and len(layout.values) > 1) or _is_key(
        table, [*clock.positions, layout.beach]
    ):
        return layout.beach
    taken = [*clock.positions, *layout.values]
    others = [] if layout.beach else [c for c in table.having("") if c.sample() and not c.mostly(is_amount)]
    for column in place_columns(table) + others:
        lasting = layout.across != "beach" or len(column.cells) <= len(table) / 2 + 1
        if column.position not in taken and lasting and _is_key(table, [*clock.positions, column.position]):
            if layout.across == "beach" and column.role != "beach" and column.name not in ("", "sheet"):
                table.warnings.append(f"Took `{column.title}` for the names of beaches; see --beach-column.")
            return column.position
    return layout.beach or (others[0].position if others and not clock.positions else 0)


def _keep_data(table: Table, clock: Clock, layout: Layout) -> None:
    """Set aside totals and notes, and complete the labels that are written once for many rows."""
    keys = [position for position in (*clock.positions, layout.beach) if position]
    drop_totals(table, keys)
    data = layout.values or [
        column.position for column in table.columns if column.position not in clock.positions
    ]
    if len(keys) > 1 or not layout.values:
        for position in keys:
            others = [key for key in keys if key != position]
            fill_down(table, position, filled(table, others if layout.values else data))
    if clock.positions:
        drop_timeless(table, clock, data)
    else:
        table.set_aside(_notes(table, layout), "of notes or without data")
    if layout.beach and "" in table[layout.beach].cells:
        unnamed = table[layout.beach].each(lambda cell: cell == "")
        if len(table[layout.beach].cells) > 1:
            table.set_aside(unnamed & ~filled(table, layout.values or keys), "without data")
            unnamed = table[layout.beach].each(lambda cell: cell == "")
            table.set_aside(
                unnamed & bool(layout.values), f"with no `{table[layout.beach].title}`", warn=True
            )


def _notes(table: Table, layout: Layout) -> np.ndarray:
    """Where each row is a beach, the rows without counts that read as notes, not as names."""
    counts = np.any([table[position].each(is_amount) for position in layout.values], axis=0)
    if not layout.beach:
        return ~counts & counts.any()

    def is_note(cell: str | float) -> bool:
        said = str(cell)
        return (
            said == ""
            or len(said.split()) > 7
            or said.startswith(("*", "#", "`"))
            or ": " in said
            or " = " in said
        )

    return ~counts & table[layout.beach].each(is_note)


def _beaches(table: Table, layout: Layout) -> tuple[np.ndarray, list[str]]:
    if not layout.beach or table[layout.beach].cells == [""]:
        return np.zeros(len(table), dtype=int), ["all"]
    places, names = names_in(table[layout.beach])
    return places, [name or "(no name)" for name in names]


def _entries(table: Table, clock: Clock, layout: Layout, options: _Options) -> Entries:
    """An entry for each cell of counts, row by row, with the beach and time of its row or its column."""
    columns = [table[position] for position in layout.values]
    values = natural_scale(table, columns, read_numbers(table, columns, options.decimal), options.logarithms)
    rows, across = np.divmod(np.arange(values.size), len(columns))
    places, names = _beaches(table, layout)
    places = places[rows]
    if layout.across == "beach" and not layout.beach:
        names = [beach_name(column) or (column.title if len(columns) > 1 else "all") for column in columns]
        places = across
        if len(set(names)) < len(names):
            raise InputError(f"{table.name}: two columns have one name, among {listed(map(quoted, names))}")
    times = _times(table, clock, layout, rows, across, options.date_order)
    seasonal = times.split_seasons or (clock.year > 0 and "season" in table[clock.year].words)
    entries = Entries(rows, places, names, times, values.ravel())
    return entries if clock.date or layout.across == "date" else _in_calendar_years(table, entries, seasonal)


def _times(
    table: Table, clock: Clock, layout: Layout, rows: np.ndarray, across: np.ndarray, order: str | None
) -> Times:
    headings = [table[position].name for position in layout.values]
    if layout.across == "date":
        header = replace(table, rows=np.full(len(headings), table.rows[0] - 1))
        year, month, day = read_dates(header, Column.of("dates", 0, np.array(headings)), order)[across].T
        return Times(year, month, day if day.all() else None)
    if layout.across == "year":
        years = np.array([year_in_name(heading) for heading in headings])[across]
        months = table[clock.month].each(month_of, int)[rows] if clock.month else None
        times = Times(years, months, split_seasons=any(map(split_season, headings)))
        return with_days(table, table[clock.day], times, rows, order) if clock.day else times
    times = read_times(table, clock, order).take(rows)
    if layout.across == "month":
        return replace(times, month=np.array([month_of(heading) for heading in headings])[across])
    return times


def _in_calendar_years(table: Table, entries: Entries, seasonal: bool) -> Entries:
    """Where January follows December under one year, that year is a season's, and January is in the next."""
    times = entries.times
    if times.month is None:
        return entries
    order = np.lexsort((times.year, entries.beach))
    year, month = times.year[order], times.month[order]
    within = (np.diff(year) == 0) & (np.diff(entries.beach[order]) == 0)
    steps = np.diff(month)[within]
    first_months = month[np.concatenate([[True], ~within])]
    turns = int((steps <= -6).sum())
    if len(first_months) / 2 < turns == (steps < 0).sum() <= len(first_months) and (steps > 0).sum() >= turns:
        start = int(month[: np.flatnonzero(within & (np.diff(month) <= -6))[0] + 1][-1])
        start = min(
            start,
            int(
                first_months[first_months > month[1:][within & (np.diff(month) <= -6)].max()].min(initial=12)
            ),
        )
    elif times.split_seasons:
        start = season_start(times.month, entries.count)
        start = 7 if start == 1 else start
    else:
        return entries
    line = (
        f"Took each year for a season that begins in {month_name(start)}, so that its January is in the next."
    )
    (table.notes if seasonal else table.warnings).append(line)
    return replace(entries, times=replace(times, year=times.year + (times.month < start)))


def _nest_totals(table: Table, clock: Clock, layout: Layout, options: _Options) -> Entries:
    """A list of nests says nothing of the nights without one, so it gives totals by season."""
    if activity := activity_column(table):
        wanted = nests(activity)
        if not wanted.any():
            raise table.error(activity, ~wanted, "some rows that are nests")
        table.set_aside(~wanted, f"that `{activity.title}` does not call nests")
    times = read_times(table, clock, options.date_order)
    for animal in table.having("animal", "tag")[:1] if times.day is not None else ():
        again = pd.DataFrame({"animal": animal.codes, "date": times.dates}).duplicated().to_numpy()
        again = again & animal.each(lambda cell: not is_missing(cell) and any(map(str.isdigit, str(cell))))
        table.set_aside(again, "repeating a turtle and a date")
        times = times.take(~again)
    seasons = times.year
    if times.month is not None and not times.split_seasons:
        start = options.season_start or season_start(times.month)
        seasons = times.year - (times.month < start)
        table.notes.append(f"Added up the nests by seasons that begin in {month_name(start)}.")
        _check_whole_seasons(table, seasons, (times.month - start) % 12)
    places, names = _beaches(table, layout)
    _, first, totals = np.unique(places * 10**6 + seasons, return_index=True, return_counts=True)
    return Entries(first, places[first], names, Times(seasons[first]), totals.astype(float))


def _check_whole_seasons(table: Table, seasons: np.ndarray, months: np.ndarray) -> None:
    for season in sorted({seasons.min(), seasons.max()}):
        own, others = months[seasons == season], months[seasons != season]
        if len(others) >= 30 and np.mean((own.min() <= others) & (others <= own.max())) < 0.7:
            table.warnings.append(
                f"The nests of {season} span only part of the usual season, so its total may be too low."
            )


def _summary(table: Table, clock: Clock, layout: Layout, frame: pd.DataFrame) -> str:
    def titles(positions: list[int]) -> str:
        return listed(quoted(table[position].title) for position in positions)

    parts = [_LAYOUTS[layout.across].format(columns=titles(layout.values))]
    parts += [f"time in {titles(clock.positions[:1] if clock.date else clock.positions)}"] * bool(
        clock.positions
    )
    parts += [f"beaches in {titles([layout.beach])}"] * bool(layout.beach)
    used = {*clock.positions, layout.beach, *layout.values}
    unused = [c.position for c in table.columns if c.position not in used and c.sample() and layout.values]
    years, counts = frame["year"].to_numpy(), frame["count"].to_numpy()
    kind = "nightly" if "date" in frame else "monthly" if "month" in frame else "yearly"
    span = f"{years.min()}" + f" to {years.max()}" * bool(np.ptp(years))
    gaps = int(np.isnan(counts).sum())
    return (
        f"Read {counted(len(table), 'row')} of {table.name}: {', '.join(parts)}. They give "
        f"{counted(len(counts) - gaps, f'{kind} count')}, {span}"
        + f", and {counted(gaps, 'gap')}" * bool(gaps)
        + "."
        + f" Not used: {titles(unused)}." * bool(unused)
    )
