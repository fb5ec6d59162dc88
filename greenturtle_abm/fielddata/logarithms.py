"""Telling counts from their logarithms, and refusing what can be neither."""

import numpy as np

from .table import Column, Table
from .vocabulary import words

_LARGEST = 20  # the logarithm of 500 million


def natural_scale(
    table: Table, columns: list[Column], values: np.ndarray, logarithms: bool | None
) -> np.ndarray:
    """The values as counts. `logarithms` is what the user says of them."""
    base = np.e if logarithms else _base(table, columns, values) if logarithms is None else None
    wrong = values > 5 * _LARGEST if base else values < 0
    for column, rows in zip(columns, wrong.T, strict=True):
        if rows.any():
            raise table.error(column, rows, "a logarithm" if base else "a count of 0 or more, or a blank")
    if logarithms:
        table.notes.append("Read the values as natural logarithms of counts.")
    return base**values if base else values


def _base(table: Table, columns: list[Column], values: np.ndarray) -> float | None:
    known = values[~np.isnan(values) & (values != 0)]
    fractions = known != np.round(known)
    if not len(known) or known.max() > _LARGEST or fractions.mean() < 0.8:
        if 0 < fractions.sum() <= len(known) / 4:
            rows = (np.nan_to_num(values) % 1 > 0).any(axis=1)
            table.notes.append(f"Some counts are not whole numbers ({table.place(rows)}).")
        return None
    said = {word for column in columns for word in words(f"{column.above} {column.name}")}
    named = bool(said & {"log", "logs", "ln", "log10"} or {"log", "ln"} & set(words(table.name)))
    for base, name in (np.e, "natural logarithms"), (10.0, "logarithms to base 10"):
        counts = base**known
        telling = counts[counts < 1e9]
        if len(set(telling)) >= 4 and np.mean(np.abs(telling - np.round(telling)) < 0.02) > 0.9:
            reason = f"The values are the {name} of whole numbers"
            break
    else:
        # A file may be named for a logbook, so its name counts only beside the word `counts`.
        if not (
            named and (said & {"log", "logs", "ln", "log10"} or "log counts" in " ".join(words(table.name)))
        ):
            table.warnings.append(
                "The values are small and not whole, and were read as counts. If they are natural logarithms, "
                "pass --logarithms."
            )
            return None
        base = 10.0 if "log10" in said else np.e
        reason = (
            f"The values are named as logarithms, taken to be {'to base 10' if base == 10 else 'natural'}"
        )
    table.warnings.append(f"{reason}, so they were turned back into counts. If not, pass --no-logarithms.")
    return base
