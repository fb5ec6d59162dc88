"""The southern Great Barrier Reef stock beside Chaloupka 2003."""

import numpy as np
import pandas as pd

from greenturtle_abm import run_experiment
from greenturtle_abm.experiments.experiment import Outcome
from greenturtle_abm.experiments.kinds import load_experiment

from .figure import Figure

SOURCE = "Chaloupka 2003"
BENTHIC = ["stage_benthic_juvenile", "stage_immature", "stage_subadult", "stage_adult"]


def figures() -> list[Figure]:
    return [*factorial(), *steady_state(), *constant_harvests(), *egg_harvest(), *threshold_and_trawl()]


def factorial(replicates: int = 3) -> list[Figure]:
    group = (
        "The 27 runs of the fractional factorial, by projection matrix, and five of them in the agent model. The "
        "Allee curve was fitted to this table, so it tests the other rules."
    )
    runs = run_experiment("chaloupka-factorial", replicates=replicates).summary
    errors, source = runs["growth_rate"] - runs["published"], f"{SOURCE}, table 4"
    agents = (runs["agents"] - runs["growth_rate"]).abs().max()
    return [
        Figure("Growth rate: root mean square difference", np.sqrt((errors**2).mean()), 0, 0.003, source, group),
        Figure("Growth rate: greatest difference", errors.abs().max(), group=group),
        Figure("Agent model less matrix: greatest difference", agents, 0, 0.001, "the projection matrix", group),
    ]


def steady_state(replicates: int = 30, years: int = 300, scale: float = 1) -> list[Figure]:
    group = f"No impacts: {replicates} runs, years 50 to {years}. Matures are the subadults and adults."
    settings = {"kind": "run", "scenario": "southern-gbr", "set": {"years": years, "scale": scale}}
    rows = run_experiment(settings, replicates=replicates).table("years").query("year >= 50")
    benthic = rows[BENTHIC].sum(axis=1)
    by_year = (benthic / scale).groupby(rows["year"])
    juveniles, immatures, *matures = (100 * rows[stage].sum() / benthic.sum() for stage in BENTHIC)
    windows = rows["nesters"].groupby([rows["replicate"], (rows["year"] - 50) // 24])
    variation = (windows.std() / windows.mean())[windows.size() == 24].mean()
    twelve = f"{SOURCE}, figure 12"
    return [
        Figure("Benthic turtles, mean", by_year.mean().mean(), 650_000, 0.15 * 650_000, twelve, group),
        Figure("Benthic turtles, SD between runs", by_year.var().mean() ** 0.5, 150_000, 0.15 * 150_000, twelve, group),
        Figure("Benthic juveniles, %", juveniles, 75, 4, twelve, group),
        Figure("Immatures, %", immatures, 20, 4, twelve, group),
        Figure("Matures, %", sum(matures), 5, 4, twelve, group),
        Figure("Nesters' coefficient of variation over 24 years", variation, 0.85, 0.15, SOURCE, group),
        Figure("The same, beside Heron Island's census", variation, 0.86, 0.15, SOURCE, group),
    ]


def _risk(labels: list[str], replicates: int, years: int) -> Outcome:
    settings = load_experiment("chaloupka-risk").as_table()
    settings["scenarios"] = {label: settings["scenarios"][label] for label in labels}
    return run_experiment(settings, replicates=replicates, values={"set.years": years})


def _by_case(table: pd.DataFrame, second: str) -> pd.DataFrame:
    return table.set_index(["scenario", second])


def constant_harvests(replicates: int = 80) -> list[Figure]:
    group = (
        f"A century of harvest, {replicates} runs each, so a chance has a standard error of up to "
        f"{0.5 / replicates**0.5:.2f}. These and the figures below depend on curves that the source only draws; "
        "nothing is tuned to them."
    )
    adults = _by_case(_risk(["rate", "quota"], replicates, 274).summary, "group").xs("adults", level="group")
    rate, quota = adults.loc["rate", "below_0.05"], adults.loc["quota", "below_0.25"]
    return [
        Figure("15% of subadults: chance of adults below 5%", rate, 0.40, None, f"{SOURCE}, figure 14", group),
        Figure("4,500 immatures: chance of adults below 25%", quota, 0.10, None, f"{SOURCE}, figure 15", group),
    ]


def egg_harvest(replicates: int = 16) -> list[Figure]:
    group = (
        f"75% of eggs for a century, {replicates} runs. The matures have recovered once their mean stays above 90% of "
        "that without harvest."
    )
    matures = _by_case(_risk(["none", "eggs"], replicates, 600).summary, "group").loc["eggs", "matures"]
    return [
        Figure("Years until matures recover", matures["years_to_recover"], 200, None, f"{SOURCE}, figure 13", group)
    ]


def threshold_and_trawl(replicates: int = 12) -> list[Figure]:
    group = (
        f"The threshold harvest and the trawl, {replicates} runs each, from the sixth year of the century. In the "
        "source's figure 17 the trawl changes the stock little, and drowns fewer beside the harvest."
    )
    both = "threshold and trawl"
    outcome = _risk(["none", "threshold", "trawl", both], replicates, 274)
    takes = outcome.table("takes").query("year >= 180").groupby(["scenario", "impact"])["take"].mean()
    numbers = outcome.table("risk").query("year >= 180").groupby(["scenario", "group"])["number"].mean()
    idle = _by_case(outcome.table("yield"), "impact").loc[("threshold", "harvest"), "years_without_harvest"]
    return [
        Figure("Adults harvested a year", takes["threshold", "harvest"], 250, None, f"{SOURCE}, figure 16", group),
        Figure("Adults harvested a year, beside the trawl", takes[both, "harvest"], group=group),
        Figure("Years without harvest, of 100", idle, group=group),
        Figure("Drowned a year", takes["trawl", "trawl"], group=group),
        Figure("Drowned a year, beside the harvest", takes[both, "trawl"], group=group),
        *(
            Figure(
                f"{part.capitalize()} under {label}, % of those without",
                100 * numbers[label, part] / numbers["none", part],
                group=group,
            )
            for part in ("benthic turtles", "adults")
            for label in ("trawl", "threshold", both)
        ),
    ]
