"""Options that several commands share, so that each is spelt and explained once."""

from pathlib import Path

import click


class WholeNumber(click.IntRange):
    name = "whole number"

    def get_metavar(self, *_: object, **__: object) -> str:
        return "N"


# A default of None lets a scenario, an experiment or a run.json supply the value.
seed = click.option("--seed", type=WholeNumber(0, 2**53), help="The same seed gives the same results.")
replicates = click.option("--replicates", type=WholeNumber(1), help="How many times to repeat each run.")
workers = click.option("--workers", type=WholeNumber(1), help="Processes to use; by default, one for each core.")
out = click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder for the tables, report.html and run.json.",
)
overwrite = click.option("--overwrite", is_flag=True, help="Replace the results of a different run in --out.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead of a summary.")
