"""Egg harvest, a constant rate, a quota, a threshold and the trawl on the southern reef. After Chaloupka 2003.

Copy this file and change the values. `"scenarios.mine": "mine.toml"` adds a scenario of your own.
"""

from greenturtle_abm import run_experiment

if __name__ == "__main__":
    outcome = run_experiment(
        "chaloupka-risk",
        replicates=40,  # the source has 1,000
        values={"set.breeding.enso.probability": 0.2},
        out="results/chaloupka-risk-script",
    )
    adults = outcome.summary.query("group == 'adults'")
    print(adults[["scenario", "before", "after", "below_0.25", "below_0.05"]].round(2).to_string(index=False))
    takes = outcome.table("yield")[["scenario", "impact", "animals_a_year", "years_without_harvest"]]
    print(takes.round(1).to_string(index=False))
