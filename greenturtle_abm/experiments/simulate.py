"""One run of the agent model, and what is left of it for measures to read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..streams import stream
from .experiment import Model

if TYPE_CHECKING:
    from ..scenario import Scenario


@dataclass(frozen=True, kw_only=True)
class Observed:
    """What one observer brought back."""

    name: str
    kind: str
    settings: Any
    agent: Any = field(repr=False)

    @cached_property
    def table(self) -> pd.DataFrame:
        """Its field file."""
        return self.agent.table

    @cached_property
    def inferred(self) -> pd.DataFrame:
        """What it made of each year: `year`, `count`, `adult_females` and `neophyte_share`."""
        return self.agent.inferred


@dataclass(frozen=True, kw_only=True)
class Run:
    """One finished run: the truth, and what the observers saw of it."""

    scenario: "Scenario"
    seed: int
    truth: pd.DataFrame
    """The columns of `years.csv`. Row i is year i."""
    observers: Mapping[str, Observed]
    phases: Mapping[str, tuple[int, int]]
    """The periods that are scored apart, each with its first and last year."""
    warnings: tuple[str, ...] = ()
    stop_reason: str | None = None
    """Why the run ended early, if it did."""

    def observer(self, *kinds: str) -> Observed:
        """The first observer of one of these kinds, or of any kind."""
        for observed in self.observers.values():
            if not kinds or observed.kind in kinds:
                return observed
        wanted = " of the kind " + " or ".join(f"`{kind}`" for kind in kinds) if kinds else ""
        raise InputError(f"this measure needs an observer{wanted}, and the scenario has none")

    def stream(self, name: str) -> np.random.Generator:
        """Random numbers for a measure. They are the same in every treatment of a replicate."""
        return stream(self.seed, "measure", name)


def simulate(scenario: "Scenario", seed: int, model: Model | None = None) -> Run:
    """Run a scenario to its last year. This is the one place that calls `mesa.batch_run`."""
    import mesa  # here, so that a process that only hands out the work never loads it

    from ..model import TurtleModel

    made = []

    def make(run_seed: int, rng: None = None) -> Any:
        # batch_run returns neither the model nor its observers' tables, so we keep hold of it.
        made.append((model or TurtleModel)(scenario, run_seed=run_seed))
        return made[0]

    try:
        # Mesa 3.3 takes one step more than `max_steps`, and later versions do not.
        mesa.batch_run(make, {"run_seed": [seed]}, max_steps=scenario.years - 1, display_progress=False)
        finished = made[0]
        if finished.running and finished.year < scenario.years:
            finished.step()
        return _remains(finished, seed)
    finally:
        for one in made:
            one.release()


def _remains(model: Any, seed: int) -> Run:
    observers = {
        name: Observed(name=name, kind=agent.settings.kind, settings=agent.settings, agent=agent)
        for name, agent in model.observers.items()
    }
    return Run(
        scenario=model.setup,
        seed=seed,
        truth=model.datacollector.get_model_vars_dataframe(),
        observers=observers,
        phases={"all": (1, model.setup.years)},
        warnings=tuple(model.warnings),
        stop_reason=model.stop_reason,
    )
