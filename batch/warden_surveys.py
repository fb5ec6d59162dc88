"""Nest counts against aerial surveys of Northwest Atlantic loggerheads. After Warden et al. 2017.

Copy this file and change the errors to those of your own surveys.
"""

from greenturtle_abm import run_experiment

if __name__ == "__main__":
    outcome = run_experiment(
        "warden-surveys",
        replicates=10_000,
        values={"aerial.error_cv": {"neritic-north": 0.34, "neritic-south": 0.79}},
        out="results/warden-surveys-script",
    )
    columns = ["scenario", "measure", "growth", "published", "median_error", "shows_in_year"]
    print(outcome.summary[columns].round(3).to_string(index=False))
