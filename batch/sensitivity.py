"""Three sensitivity analyses of the Hawaiian model: `python batch/sensitivity.py [NAME ...]`.

Together they take several minutes. If you stop the script, it goes on from there the next time.
"""

import sys

from greenturtle_abm import run_experiment

ANALYSES = {
    "running-cv": "How many replicates are enough?",
    "sensitivity": "Which input matters most, changed alone?",
    "sobol": "Which matters most when all change together?",
}


def show_progress(done: int, total: int) -> None:
    print(f"\r{done} of {total} runs", end="", file=sys.stderr)


for name in sys.argv[1:] or ANALYSES:
    print(ANALYSES.get(name, name))
    # To change a setting, add for example values={"survival.adult": 0.91} and give another `out`.
    outcome = run_experiment(name, out=f"results/{name}", progress=show_progress)
    adults = outcome.summary[outcome.summary["output"] == "adult_females"]
    print(f"\n{adults.round(3).to_string(index=False)}\nThe figure is in results/{name}/report.html\n")
