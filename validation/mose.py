"""The monitoring strategy evaluation and the sensitivity analysis of Piacenza 2016."""

from greenturtle_abm import run_experiment
from greenturtle_abm.settings import locate, read_settings

from .figure import Figure

ERRORS = {
    "adults_from_nesters_error": "adults from nesters",
    "adults_from_nests_error": "adults from nests",
    "neophyte_share_error": "the neophytes' share",
}
SURVIVALS = ["adult survival", "subadult survival", "neritic juvenile survival"]


def figures() -> list[Figure]:
    return [*_factorial(), *_sensitivity(), *_replicates()]


def _factorial() -> list[Figure]:
    published = run_experiment("mose").tables["published"]
    return [
        Figure(
            f"{row.disturbance}, {row.sampling} sampling, detection {row.detection}",
            row.ours,
            row.published,
            row.tolerance,
            "Piacenza 2016, table 4.3",
            f"`batch mose`, with 50 replicates: the mean absolute percent error in {name}.",
        )
        for error, name in ERRORS.items()
        for row in published[published["error"] == error].itertuples()
    ]


def _sensitivity() -> list[Figure]:
    settings = read_settings(locate("sensitivity", "experiments"))
    for given in settings["inputs"].values():
        given.pop("extremes", None)
    summary = run_experiment(settings, replicates=10).summary
    adults = summary[summary["output"] == "adult_females"]
    index = adults["index"].abs().groupby(adults["input"]).mean()
    group = "`batch sensitivity`, with 10 replicates: each input's index for adults, as the mean size of its two steps."
    source = "Piacenza 2016, table B1"
    leaders = len(set(index.nlargest(3).index) & set(SURVIVALS))
    ratio = index[SURVIVALS].min() / index.drop(SURVIVALS).max()
    return [
        Figure("Survival rates among the three largest indices", leaders, 3, 0, source, group),
        # Neritic juvenile survival (2,358 and 2,544) over the age at maturity (549 and 512).
        Figure("The least survival index over the largest other", ratio, 4.6, None, source, group),
    ]


def _replicates() -> list[Figure]:
    settled = run_experiment("running-cv", replicates=50).summary["settles_at"].max()
    group = (
        "`batch running-cv`, with 50 replicates. The source judges settling by eye; we ask for 20% of the last value."
    )
    quantity = "Replicates by which all four coefficients of variation settle"
    return [Figure(quantity, float(settled), 30, None, "Piacenza 2016, figure 3.4", group)]
