"""How the commands that assess a field file give their answer: a summary or JSON, and a folder."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from . import options

if TYPE_CHECKING:
    import pandas as pd

    from ..assessment.estimate import Assessment
    from ..reports.document import Report

DEFAULT_SEED = 0
REPORT = "report.html"

file_argument = click.argument("file", type=click.Path(path_type=Path))


def answer_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the parameters `seed` (a whole number), `as_json`, `out` and `overwrite`."""
    seed = click.option(
        "--seed",
        type=options.WholeNumber(0, 2**53),
        default=DEFAULT_SEED,
        help="The same seed gives the same results.",
    )
    return seed(options.as_json(options.out(options.overwrite(command))))


def deliver(
    result: "Assessment",
    *,
    command: str,
    file: Path,
    settings: Mapping[str, Any],
    report: Callable[[], "Report"],
    reading: Sequence[str] = (),
    conclusion: Sequence[str] = (),
    shown: "Iterable[pd.DataFrame] | None" = None,
    as_json: bool = False,
    out: Path | None = None,
    overwrite: bool = False,
) -> None:
    """Write the folder, if one is asked for, and print the answer.

    `settings` is all that the answer depends on besides the file. `reading` says how the file was read, and
    `conclusion` what the answer means. `shown` are the tables to print: by default, the estimates.
    """
    from .printing import print_json, print_table, print_warnings

    if out is not None:
        _write(result, report().html(), out, command, file, settings, overwrite)
    if as_json:
        print_json({**result.as_dict(), "reading": list(reading), "conclusion": list(conclusion)})
        return
    for line in reading:
        click.echo(line)
    for table in [result.summary()] if shown is None else shown:
        print_table(table)
    if result.log_likelihood is not None:
        click.echo(f"Log-likelihood: {result.log_likelihood:.4f}")
    for line in conclusion:
        click.echo(line)
    print_warnings(result.warnings)
    if out is not None:
        click.echo(f"The report is {out / REPORT}, with its tables beside it.")


def identity(file: Path) -> dict[str, str]:
    """What run.json says of an input, so that a changed file makes a different run."""
    return {"file": file.name, "sha256": hashlib.sha256(file.read_bytes()).hexdigest()}


def _write(
    result: "Assessment",
    page: str,
    out: Path,
    command: str,
    file: Path,
    settings: Mapping[str, Any],
    overwrite: bool,
) -> None:
    from ..results import is_record, read_record, reserve, write_table, write_text, writing

    tables = {f"{name}.csv": table for name, table in {"estimates": result.summary(), **result.tables}.items()}
    if out.resolve() == file.resolve().parent:
        earlier = read_record(out)["files"] if is_record(out) else []
        if file.name in [*tables, *earlier]:
            raise InputError(f"{file} is the file being read, and results would replace it; choose another --out")
    recorded = json.loads(json.dumps({**identity(file), **settings}, default=str))
    with writing(out, command, recorded, overwrite=overwrite):
        reserve(out, *tables)
        for name, table in tables.items():
            write_table(out / name, table)
        write_text(out / REPORT, page)
