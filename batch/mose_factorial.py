"""The published factorial (Piacenza 2016, chapter 4) in the plain Mesa way.

    python batch/mose_factorial.py [REPLICATES]

Each of the 27 treatments runs its own population here. `greenturtle batch mose` gives the same numbers for a seed
much sooner, because its observers share populations. It also resumes, and writes a report.
"""

import sys

import mesa
import pandas as pd

from greenturtle_abm import MoseModel

FACTORS = {
    "disturbance": ["cyclic", "juvenile-low", "juvenile-high"],
    "sampling": ["random", "age", "clutch-frequency"],
    "detection": [0.1, 0.5, 0.9],
}


def percent_error(estimate: pd.Series, truth: pd.Series) -> pd.Series:
    return 100 * (estimate / truth.where(truth > 0) - 1).abs()


def summarise(years: pd.DataFrame) -> pd.DataFrame:
    """Mean absolute percent errors: within each phase of a run, and then over the phases and runs."""
    errors = years[[*FACTORS, "run_seed"]].assign(
        phase=pd.cut(years["year"], [174, 199, 250, 350], labels=["stable", "impact", "recovery"]),
        adults_from_nesters_error=percent_error(years["adults_from_nesters"], years["adult_females"]),
        adults_from_nests_error=percent_error(years["adults_from_nests"], years["adult_females"]),
        neophyte_share_error=percent_error(years["observed_neophyte_share"], years["neophyte_share"]),
    )
    return errors.groupby([*FACTORS, "run_seed", "phase"], observed=True).mean().groupby(list(FACTORS)).mean()


if __name__ == "__main__":  # Mesa's worker processes import this file
    replicates = int(sys.argv[1]) if sys.argv[1:] else 2  # the source has 50, whose rows take about 1 GB
    rows = mesa.batch_run(
        MoseModel,
        {**FACTORS, "run_seed": range(replicates)},
        max_steps=350,
        data_collection_period=1,
        number_processes=None,
    )
    print(summarise(pd.DataFrame(rows)).round(1).to_string())
