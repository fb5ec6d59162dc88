"""`run`: simulate one scenario."""

from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from . import options
from .batch import carry_out, runner_options


@click.command("run")
@click.argument("scenario", default="hawaii")
@click.option("--years", type=options.WholeNumber(0), help="How long to run; by default as the scenario says.")
@runner_options
@options.out
@options.overwrite
def run(
    scenario: str,
    years: int | None,
    replicates: int | None,
    seed: int | None,
    values: dict[str, Any],
    model: Any,
    **where: Any,
) -> None:
    """Simulate one scenario, by default hawaii.

    SCENARIO is a name from the catalogue, a TOML file, or the run.json of an earlier run. Results go to a folder
    under results/ unless you give --out. If it is interrupted, give the same command again.
    """
    from ..batch import Batch

    values |= {} if years is None else {"years": years}
    prepared = Batch.prepare(_settings(scenario), replicates=replicates, seed=seed, values=values, model=model)
    carry_out(prepared, scenario, **where)


def _settings(source: str) -> Path | dict[str, Any]:
    from .. import results
    from ..scenario import Scenario
    from ..settings import locate, read_settings

    path = locate(source, "stocks", "scenarios")
    if results.is_record(path):
        if (command := results.read_record(path)["command"]) != "run":
            raise InputError(f"{source} was made by `{command}`, so give it to that command")
        return path
    if read_settings(path).keys() & {"kind", "factors", "measures"}:
        raise InputError(f"{source} is an experiment, not a scenario; give it to `batch`")
    scenario = Scenario.load(source)
    table = {key: value for key, value in scenario.as_table().items() if key != "seed"}
    return {"kind": "run", "title": scenario.title, "seed": scenario.seed or 0, "scenario": table}
