"""The bounds on what a visitor types, links or uploads."""

import math
from collections.abc import Mapping
from typing import TypeVar

from ..errors import InputError, suggest

LARGEST_SEED = 2**53 - 1  # a browser holds no larger whole number exactly
LARGEST_UPLOAD = 5_000_000  # bytes

Item = TypeVar("Item")


def pick(name: object, choices: Mapping[str, Item], noun: str) -> Item:
    if not isinstance(name, str) or name not in choices:
        shown = str(name)[:60]
        raise InputError(f"There is no {noun} `{shown}` here; {suggest(shown, choices)}")
    return choices[name]


def number(entry: object, name: str, least: float, most: float) -> float:
    try:
        value = float(str(entry)[:40].replace(",", "."))
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        raise InputError(f"{name}: found {_quoted(entry)}; expected a number from {least:g} to {most:g}.")
    return value


def whole_number(entry: object, name: str, least: int, most: int) -> int:
    text = str(entry).strip()
    if not (text.isdecimal() and len(text) < 20 and least <= int(text) <= most):
        raise InputError(f"{name}: found {_quoted(entry)}; expected a whole number from {least} to {most:,}.")
    return int(text)


def seed_from(entry: object) -> int:
    return whole_number(entry, "Seed", 0, LARGEST_SEED)


def _quoted(entry: object) -> str:
    return f"`{str(entry)[:40]}`" if str(entry).strip() else "nothing"
