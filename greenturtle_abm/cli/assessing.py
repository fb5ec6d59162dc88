"""How the commands that assess a field file give their answer: a summary or JSON, and a folder."""

import calendar
import functools
import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from . import options

if TYPE_CHECKING:
    import pandas as pd

    from ..assessment.estimate import FieldAssessment
    from ..reports.document import Report

MOST_PRINTED = 60  # rows
REPORT = "report.html"

file_argument = click.argument("file", type=click.Path(path_type=Path))


class Month(click.ParamType):
    name = "month"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        for month in range(1, 13):
            spellings = str(month), calendar.month_name[month].lower(), calendar.month_abbr[month].lower()
            if str(value).lower().lstrip("0") in spellings:
                return month
        self.fail(f"found `{value}`; expected a month, such as 4 or April", param, ctx)


@dataclass(frozen=True)
class Output:
    as_json: bool
    folder: Path | None
    overwrite: bool


def answer_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the parameters `seed`, which is 0 unless given, and `output`."""

    @functools.wraps(command)
    def with_output(*, seed: int | None, as_json: bool, out: Path | None, overwrite: bool, **others: Any) -> None:
        command(seed=seed or 0, output=Output(as_json, out, overwrite), **others)

    return options.seed(options.as_json(options.out(options.overwrite(with_output))))


def deliver(
    result: "FieldAssessment",
    output: Output,
    *,
    command: str,
    file: Path,
    settings: Mapping[str, Any],
    report: Callable[[], "Report"],
    shown: "Iterable[pd.DataFrame]",
    method: str | None = None,
) -> None:
    """Write the folder, if one is asked for, and print the answer.

    `settings` is all that the answer depends on besides the file. `method` is a line on what was fitted, and
    `shown` are the tables to print under it.
    """
    from .printing import print_json, print_table, print_warnings

    folder = output.folder
    if folder is not None:
        _write(result, report().html(), folder, command, file, settings, output.overwrite)
    if output.as_json:
        print_json(result.as_dict() | ({} if folder is None else {"report": str(folder / REPORT)}))
        return
    for line in filter(None, [*result.reading, method]):
        click.echo(line)
    for table in shown:
        print_table(table)
    if result.log_likelihood is not None:
        click.echo(f"Log-likelihood: {result.log_likelihood:.4f}")
    for line in result.conclusion:
        click.echo(line)
    print_warnings(result.warnings)
    if folder is not None:
        click.echo(f"The tables are in {folder}, and the report is {folder / REPORT}")


def identity(file: Path) -> dict[str, str]:
    """What run.json says of an input, so that a changed file makes a different run."""
    return {"file": file.name, "sha256": hashlib.sha256(file.read_bytes()).hexdigest()}


def _write(
    result: "FieldAssessment",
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
