"""The options that say how to read a field file. A command gets those that were given as `reading`."""

import functools
from collections.abc import Callable
from typing import Any

import click

from .assessing import Month

Command = Callable[..., Any]


def _column(holding: str) -> dict[str, Any]:
    return {"metavar": "NAME", "help": f"The column of {holding}, if it is not found."}


_SHARED: dict[str, dict[str, Any]] = {
    "--where": {
        "multiple": True,
        "metavar": "TEST",
        "help": "Keep only some rows: species=green, year>=2001, crawl~nest (contains). May be repeated.",
    },
    "--sheet": {"metavar": "NAME", "help": "The workbook's sheet, by name or number."},
    "--date-order": {"type": click.Choice(["dmy", "mdy", "ymd"]), "help": "How to read 01/02/03."},
    "--decimal": {"type": click.Choice(["point", "comma"]), "help": "The decimal mark, as in 1.234."},
    "--encoding": {"metavar": "NAME", "help": "The text's encoding, such as cp1250, if names look wrong."},
    "--year-column": _column("years or seasons"),
    "--date-column": _column("dates"),
    "--beach-column": _column("beach names"),
}
_COUNTS: dict[str, dict[str, Any]] = {
    "--month-column": _column("months"),
    "--count-column": _column("counts") | {"multiple": True},
    "--add-repeats": {"is_flag": True, "default": None, "help": "Add up counts of one beach and time."},
    "--logarithms/--no-logarithms": {"default": None, "help": "Whether the file holds natural logs."},
}
_TAGS: dict[str, dict[str, Any]] = {
    "--tag-column": _column("tags") | {"multiple": True},
    "--length-column": _column("carapace lengths"),
    "--group-column": {"metavar": "NAME", "help": "The column that defines groups; by default, sex."},
    "--season-start": {
        "type": Month(),
        "metavar": "MONTH",
        "help": "The month in which a season begins; by default, after the quiet time of year.",
    },
    "--groups": {"metavar": "A,B", "help": "The names of an .inp file's groups."},
    "--intervals": {"metavar": "1,1,2", "help": "The time from each occasion of the histories to the next."},
    "--no-effort": {"metavar": "2007,2009", "help": "Years or occasions on which nobody looked."},
}


def _bundled(options: dict[str, dict[str, Any]]) -> Callable[[Command], Command]:
    keys = {flag: flag.split("/")[0].removeprefix("--").replace("-", "_") for flag in options}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_reading(*arguments: Any, **named: Any) -> Any:
            values = {key: named.pop(key) for key in keys.values()}
            given = {key: value for key, value in values.items() if value not in (None, ())}
            return command(*arguments, reading=given, **named)

        for flag, settings in reversed(options.items()):
            click.option(flag, keys[flag], **settings)(with_reading)
        return with_reading

    return decorate


counts = _bundled(_SHARED | _COUNTS)
tags = _bundled(_SHARED | _TAGS)
