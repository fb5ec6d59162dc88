"""A folder of results: tidy tables, a report, and the `run.json` that says how they were made."""

import json
import platform
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from . import __version__
from .errors import InputError

FORMAT = 1
RECORD = "run.json"


def claim(folder: Path, command: str, settings: Mapping[str, Any], *, overwrite: bool = False) -> None:
    """Make the folder ready for this run, and refuse one that holds the results of another."""
    record = json.loads(json.dumps({"format": FORMAT, "command": command, "settings": settings}))
    if (folder / RECORD).exists() and not overwrite:
        earlier = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        if any(earlier.get(key) != value for key, value in record.items()):
            raise InputError(f"{folder} holds a different run; choose another --out, or pass --overwrite")
    libraries = {name: version(name) for name in ("mesa", "numpy", "scipy", "pandas")}
    record["versions"] = {"greenturtle-abm": __version__, "python": platform.python_version(), **libraries}
    write_text(folder / RECORD, json.dumps(record, indent=1))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once it is whole, so no reader meets half a file."""
    scratch = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def as_csv(table: pd.DataFrame, *, header: bool = True) -> str:
    """The table as CSV in which no text can act as a spreadsheet formula."""
    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[name] = table[name].astype(object).map(_as_text)
    return str(safe.rename(columns=_as_text).to_csv(index=False, header=header, lineterminator="\n"))


def write_table(path: Path, table: pd.DataFrame) -> None:
    write_text(path, as_csv(table))


def _as_text(value: Any) -> Any:
    starts_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if starts_formula else value
