"""`indicators FILE`: recruitment, remigration and size from a tag log."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from . import assessing
from .reading import tags as reading_options

if TYPE_CHECKING:
    from ..reports.document import Report


@click.command("indicators")
@assessing.file_argument
@click.option(
    "--nights",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A list of the dates that were surveyed; by default they are inferred from the log.",
)
@reading_options
@assessing.answer_options
def indicators(
    file: Path,
    nights: Path | None,
    reading: dict[str, Any],
    seed: int,
    output: assessing.Output,
) -> None:
    """Estimate recruitment, remigration and size from a tag log.

    FILE is a nesting beach's log, with a row for each encounter: a tag, a date, and perhaps a length.
    """
    from ..assessment import estimate_indicators
    from ..fielddata import read_tags
    from ..reports.assessment_tables import known_estimates, yearly_indicators

    result = estimate_indicators(read_tags(file, **reading), nights=nights, seed=seed)

    def report() -> "Report":
        from ..reports.indicators import indicators_report

        return indicators_report(result)

    assessing.deliver(
        result,
        output,
        command="indicators",
        file=file,
        settings={"nights": nights and assessing.identity(nights), "seed": seed, "reading": reading},
        report=report,
        shown=[yearly_indicators(result).tail(assessing.MOST_PRINTED), known_estimates(result)],
    )
