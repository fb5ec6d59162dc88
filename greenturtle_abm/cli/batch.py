"""`batch`: run an experiment."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from . import extending, options

if TYPE_CHECKING:
    from ..batch import Batch

assignments = click.option(
    "--set",
    "assignments",
    metavar="KEY=VALUE",
    multiple=True,
    help="Change a setting, such as survival.adult=0.9. May be repeated.",
)


@click.command("batch")
@click.argument("experiment")
@options.replicates
@options.seed
@assignments
@options.workers
@extending.scheduler
@extending.model
@extending.measures
@options.out
@options.overwrite
def batch(
    experiment: str,
    replicates: int | None,
    seed: int | None,
    assignments: tuple[str, ...],
    model: Any,
    measures: list[Any],
    **where: Any,
) -> None:
    """Run an experiment, such as mose.

    EXPERIMENT is a name from the catalogue, a TOML file, or the run.json of an earlier batch. Results go to a
    folder under results/ unless you give --out. If it is interrupted, give the same command again.
    """
    from ..batch import Batch
    from ..settings.keys import parse_assignment

    values = dict(map(parse_assignment, assignments))
    prepared = Batch.prepare(
        experiment, replicates=replicates, seed=seed, values=values, model=model, measures=measures
    )
    carry_out(prepared, experiment, **where)


def carry_out(
    prepared: "Batch",
    source: str,
    *,
    workers: int | None,
    scheduler: str | None,
    out: Path | None,
    overwrite: bool,
) -> None:
    """Run with a progress bar, and print the summary."""
    from ..experiments.runner import Runner
    from ..reports.series import with_errors
    from .printing import print_table, print_warnings, progress_bar

    path = Path(source).resolve()
    name = (path.parent.name if path.name == "run.json" else path.stem) or "run"
    folder = out or prepared.default_folder(name)
    try:
        with progress_bar("Runs") as progress:
            runner = Runner(folder=folder, workers=workers, scheduler=scheduler, progress=progress)
            outcome = prepared.run(runner, overwrite=overwrite)
    except KeyboardInterrupt:
        click.echo(f"The finished runs are kept in {folder}. The same command goes on from them.", err=True)
        raise
    experiment = prepared.experiment
    replicates = f"{experiment.replicates:,} replicate{'s' * (experiment.replicates > 1)}"
    click.echo(f"{experiment.title or name}: {replicates}, from seed {experiment.seed}")
    print_table(with_errors(outcome.summary if outcome.printed is None else outcome.printed))
    print_warnings(outcome.warnings)
    click.echo(f"The tables are in {folder}, and the report is {folder / 'report.html'}")
