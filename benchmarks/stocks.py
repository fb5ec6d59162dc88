"""The two large published experiments, on two workers, from their settings to their tables."""

from greenturtle_abm import run_experiment

from .measuring import Result, best_of


def measure(baseline: float) -> list[Result]:
    atlantic = best_of(1, lambda: run_experiment("warden-surveys", replicates=10_000, workers=2))
    settings = {"kind": "run", "scenario": "southern-gbr", "set": {"years": 100}}
    reef = best_of(1, lambda: run_experiment(settings, replicates=1000, workers=2))
    return [
        Result("Warden's 70,000 projections, on two cores", atlantic / baseline, "baseline years", at_most=60),
        Result(
            "1,000 runs of 100 years of the reef stock, on two cores", reef / baseline, "baseline years", at_most=150
        ),
    ]
