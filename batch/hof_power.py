"""Could a tagging study of this size show a recovery? After Hof et al. 2017.

Copy this file and change the values to those of the study that you plan.
"""

from greenturtle_abm import run_experiment

if __name__ == "__main__":
    outcome = run_experiment(
        "hof-power",
        replicates=100,
        values={
            "superpopulation": 8233,
            "occasions": 12,
            "detection": [0.01, 0.02, 0.04],
            "growth": [1.0, 1.08],
        },
        out="results/hof-power-script",
    )
    print(outcome.summary[["model", "detection", "growth", "power", "power_se"]].to_string(index=False))
