"""Nest counts and aerial surveys of the Northwest Atlantic stock beside Warden et al. 2017."""

import pandas as pd

from greenturtle_abm import run_experiment
from greenturtle_abm.experiments.experiment import Outcome

from .figure import Figure

SOURCE = "Warden et al. 2017"
TABLE = f"{SOURCE}, table 4"
TRUTH = "adult_equivalents"


def figures() -> list[Figure]:
    outcome = run_experiment("warden-surveys", values={"agent_replicates": 10})
    return [*growth_rates(outcome), *findings(outcome), *agreement(outcome)]


def _by_case(table: pd.DataFrame) -> pd.DataFrame:
    return table.set_index(["scenario", "measure"])


def growth_rates(outcome: Outcome) -> list[Figure]:
    group = f"Mean λ over years 11 to 60, in {outcome.summary['replicates'].max():,} projections of each scenario."
    return [
        Figure(
            f"{row.scenario.capitalize()}: {row.measure.replace('_', ' ')}",
            row.growth,
            row.published,
            # This one depends most on the movement between regions, which is assumed.
            0.02 if (row.scenario, row.measure) == ("new fishery", "nests") else 0.012,
            TABLE,
            group,
        )
        for row in outcome.summary.itertuples()
    ]


def findings(outcome: Outcome) -> list[Figure]:
    group = (
        "The same runs. A measure shows the threat to stage 1, which starts in year 11, once its mean is 20% below "
        "that without it. The source has nest counts 20 to 30 years late."
    )
    cases = _by_case(outcome.summary)
    none, shows = cases.loc["none"], cases.loc["threat to stage 1", "shows_in_year"]
    return [
        Figure("No impact: λ that 2.5% of runs are below", none.loc[TRUTH, "lower"], 0.92, 0.012, TABLE, group),
        Figure("No impact: λ that 2.5% of runs are above", none.loc[TRUTH, "upper"], 1.04, 0.012, TABLE, group),
        Figure("Correlation with adult females: nests", none.loc["nests", "correlation"], 0.94, None, TABLE, group),
        Figure("Correlation with adult females: aerial", none.loc["aerial", "correlation"], 0.54, None, TABLE, group),
        Figure("Median error in λ, %: nests", 100 * none.loc["nests", "median_error"], group=group),
        Figure("Median error in λ, %: aerial", 100 * none.loc["aerial", "median_error"], group=group),
        Figure("Years until nests show the threat", shows["nests"] - 11, group=group),
        Figure("Years until aerial surveys show it", shows["aerial"] - 11, group=group),
    ]


def agreement(outcome: Outcome) -> list[Figure]:
    cases = _by_case(outcome.table("agreement"))
    group = (
        f"The agent model's mean λ of adult equivalents, beside the projections' with the same "
        f"{cases['replicates'].max()} seeds."
    )
    return [
        Figure(scenario.capitalize(), row["agents"], row["projection"], 0.003, "the projection matrices", group)
        for scenario, row in cases.xs(TRUTH, level="measure").iterrows()
    ]
