"""Make the example files of counts and of take: `python assets/make_counts.py`.

They come from one simulated Hawaiian population, in which a gillnet fishery starts in 2001. The fishery, the
crews and their lapses are invented.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from greenturtle_abm import Scenario, TurtleModel
from greenturtle_abm.results import write_table

FIRST_YEAR, YEARS, SEED = 1990, 30, 1
MORTALITY, OBSERVER_COVERAGE = 0.4, 0.02
SCENARIO = {
    "stock": "hawaii",
    "first_year": FIRST_YEAR,
    "impacts": [
        {
            "kind": "bycatch",
            "name": "gillnets",
            "capture": {"adult": 0.12},
            "mortality": MORTALITY,
            "years": [11, YEARS],
        }
    ],
    "observers": [
        {"kind": "nest-count", "name": "yearly", "skipped_years": [7, 8, 22]},
        {"kind": "nest-count", "name": "monthly", "by": "month", "beaches": ["East Island", "Tern Island"]},
        {
            "kind": "nest-count",
            "name": "nightly",
            "by": "day",
            "beaches": ["Tern Island"],
            "nights": 120,
            "missed_nights": 0.25,
            "years": [21, YEARS],
        },
    ],
}


def main(folder: Path) -> None:
    model, rng = (
        TurtleModel(Scenario.from_table(SCENARIO, source="example"), rng=SEED),
        np.random.default_rng(SEED),
    )
    records = []
    for _ in range(YEARS):
        model.step()
        # The simulator counts deaths, not captures, so the observed turtles are drawn from its adults.
        seen = rng.poisson(model.census["removed_gillnets"] / MORTALITY * OBSERVER_COVERAGE)
        lengths = rng.choice(model.turtles.carapace_length[model.turtles.mature], seen)
        records += [(FIRST_YEAR + model.year, round(float(length), 1), MORTALITY) for length in lengths]
    write_table(folder / "observer-records.csv", pd.DataFrame(records, columns=["year", "length", "mortality"]))

    yearly, monthly, nightly = (model.observers[name].table for name in ("yearly", "monthly", "nightly"))
    write_table(folder / "yearly-nests.csv", by_beach(yearly, ["year"]))
    surveyed = rng.random(len(monthly)) > 0.12
    write_table(folder / "monthly-nests.csv", by_beach(monthly[surveyed], ["year", "month"]))
    write_table(folder / "nightly-nests.csv", nightly[["date", "nests"]].astype({"nests": "Int64"}))
    truth = model.datacollector.get_model_vars_dataframe()[["year", "adult_females", "nesters", "nests"]]
    write_table(folder / "truth-behind-counts.csv", truth.assign(year=truth["year"] + FIRST_YEAR))


def by_beach(table: pd.DataFrame, times: list[str]) -> pd.DataFrame:
    """A column for each beach, as crews keep it."""
    table = table.assign(year=table["year"] + FIRST_YEAR)
    wide = table.pivot(index=times, columns="beach", values="nests")
    return wide[table["beach"].unique()].astype("Int64").reset_index()


if __name__ == "__main__":
    main(Path(__file__).parent)
