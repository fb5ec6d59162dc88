"""Fitting a stock to a user's counts, by simulating the agent model itself."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial

import numpy as np
import pandas as pd

from ...assessment.counts import growth_rates
from ...assessment.estimate import Estimate
from ...scenario import Scenario
from ...streams import stream
from ..experiment import Model
from ..runner import Runner, blame
from ..simulate import simulate
from .adjustable import AdjustableStock, Parameters
from .approximate import FEATURES, features, narrowed, posterior
from .counted import Counted
from .estimating import true_growth
from .populations import CHECKING, FITTING, Populations
from .settings import Plan

CHECKS = 200
LEAST_IN_BAND, UNUSUAL = 0.8, 0.01
SIZE_MARGIN = 1.0  # the prior on the size reaches this far, in logs, from what the counts plainly give
# Above this many adult females chance births and deaths no longer show, and a model of more is only slower.
AMPLE, WORKABLE = 2_000, 15_000

MISMATCHES = {
    "level": ("are lower than", "are higher than"),
    "growth": ("fall faster, or grow more slowly, than", "grow faster than"),
    "bend": ("bend downwards more than", "bend upwards more than"),
    "scatter": ("vary less from year to year than", "vary more from year to year than"),
}


@dataclass(frozen=True)
class Draws:
    """A prior or a posterior: each seed gives one population."""

    stock: AdjustableStock
    shrink: float
    draw: Callable[[np.random.Generator], np.ndarray]

    def parameters(self, seed: int) -> Parameters:
        return Parameters(*self.draw(stream(seed, "fitted parameters")).tolist())

    def scenario(self, seed: int) -> Scenario:
        return self.stock.scenario(self.parameters(seed), self.shrink)


@dataclass(frozen=True, kw_only=True)
class Fit:
    counted: Counted
    estimates: dict[str, Estimate]
    band: pd.DataFrame
    """By year: the count, and the median and 95% limits of the fitted model's counts."""
    draws: pd.DataFrame
    populations: Populations
    typical: Scenario
    """The stock at the median of each parameter."""
    mismatches: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def share_in_band(self) -> float:
        return _share_in(self.band)


def fit_counts(plan: Plan, counted: Counted, runner: Runner, model: Model | None = None) -> Fit:
    stock = AdjustableStock(plan.base, len(counted.years))
    observed = features(counted.counts[None])[0]
    log_size = observed[0] - math.log(counted.share * stock.breeding_share * _a_nester(stock, counted))
    log_size += observed[1] * ((stock.years - 1) / 2 - np.flatnonzero(~np.isnan(counted.counts)).mean())
    limits = np.vstack([(log_size - SIZE_MARGIN, log_size + SIZE_MARGIN), stock.limits()])
    shrink = _shrink(log_size, float(observed[1].clip(*limits[1])), stock.years, plan.years)

    def run(step: str, draws: Draws, first_seed: int, runs: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        work = partial(_histories, draws, counted, plan.seed + first_seed, model)
        table = runner.map(work, {"counts": None}, replicates=runs, per_block=10, step=step).table("years")
        parameters = np.array([draws.parameters(plan.seed + first_seed + k) for k in range(runs)])
        counts, adults = (table[name].to_numpy().reshape(runs, -1) for name in ("count", "adult_females"))
        return parameters, counts, adults

    gaps = 0 * counted.counts  # NaN where there is no count
    within, first_round = limits, plan.counts.simulations // 3
    for number, runs in enumerate((first_round, plan.counts.simulations - first_round)):
        prior = Draws(stock, shrink, partial(_evenly, within))
        parameters, counts, _ = run(f"fit-{number + 1}", prior, FITTING + number * first_round, runs)
        kept, weights = posterior(parameters, features(counts + gaps), observed, limits)
        within = narrowed(kept, limits)

    fitted = Draws(stock, shrink, partial(_by_weight, kept, weights))
    parameters, counts, adults = run("fit-check", fitted, CHECKING, CHECKS)
    draws = pd.DataFrame([asdict(stock.values(Parameters(*row))) for row in parameters])
    draws.insert(0, "growth_rate", true_growth(adults, counted.counts))
    draws["current_females"] = adults[:, -1]
    draws = draws if stock.is_limited else draws.drop(columns="depletion")
    median, lower, upper = _limits(counts)
    band = pd.DataFrame({"year": counted.years, "count": counted.counts, "median": median})
    band = band.assign(lower=lower, upper=upper)
    typical = stock.scenario(Parameters(*np.median(parameters, axis=0).tolist()))
    return Fit(
        counted=counted,
        estimates={str(name): Estimate(*_limits(column.to_numpy()).tolist()) for name, column in draws.items()},
        band=band,
        draws=draws,
        populations=Populations(fitted.scenario, history=stock.years),
        typical=typical,
        mismatches=_mismatches(counted, band, observed, features(counts + gaps)),
        notes=_notes(stock, shrink),
    )


def _evenly(limits: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return rng.uniform(*limits.T)


def _by_weight(draws: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return rng.choice(draws, p=weights)


def _a_nester(stock: AdjustableStock, counted: Counted) -> float:
    return stock.clutch_frequency if counted.unit == "nests" else 1


def _shrink(log_size: float, growth_rate: float, history: int, years: int) -> float:
    """What a very large population is divided by before it is simulated."""
    first, last, future = (log_size + growth_rate * (year - history / 2) for year in (0, history, history + years))
    return max(min(math.exp(max(first, future)) / WORKABLE, math.exp(min(first, last)) / AMPLE), 1)


def _histories(
    draws: Draws, counted: Counted, first_seed: int, model: Model | None, _case: object, replicates: range
) -> dict[str, pd.DataFrame]:
    """The counts that each population would have given, and its true numbers, from its first year."""
    tables = []
    for replicate in replicates:
        seed = first_seed + replicate
        with blame(f"the fit to {counted.name}, seed {seed}"):
            truth = simulate(draws.scenario(seed), seed, model).truth
        truth = truth.reindex(range(1, len(counted.years) + 1), method="ffill")  # a run may stop at its size limit
        nesters = truth["nesters"].to_numpy()
        counts = stream(seed, "counted beaches").binomial(nesters, counted.share)
        each = truth[counted.unit].to_numpy() / np.maximum(nesters, 1)
        series = {
            "count": np.rint(counts * each * draws.shrink),
            "adult_females": truth["adult_females"] * draws.shrink,
        }
        tables.append(pd.DataFrame({"replicate": replicate, **series}, dtype=float).astype({"replicate": int}))
    return {"years": pd.concat(tables, ignore_index=True)}


def _limits(draws: np.ndarray) -> np.ndarray:
    if draws.ndim == 1:
        draws = draws[~np.isnan(draws)] if not np.isnan(draws).all() else draws
    return np.quantile(draws, (0.5, 0.025, 0.975), axis=0, method="weibull")


def _share_in(band: pd.DataFrame) -> float:
    counted = band.dropna(subset="count")
    return float(counted["count"].between(counted["lower"], counted["upper"]).mean())


def _mismatches(counted: Counted, band: pd.DataFrame, observed: np.ndarray, simulated: np.ndarray) -> tuple[str, ...]:
    """A posterior predictive check: is there a way in which hardly any of the fitted model's counts are like these?"""
    faults = []
    for name, value, values in zip(FEATURES, observed, simulated.T, strict=True):
        for words, share in zip(MISMATCHES[name], ((values <= value).mean(), (values >= value).mean()), strict=True):
            if share < UNUSUAL:
                faults.append(f"they {words} {1 - UNUSUAL:.0%} of its own")
    years = band["count"].notna().sum()
    if _share_in(band) < LEAST_IN_BAND and (1 - _share_in(band)) * years > 1.5:
        faults.append(f"its 95% band holds only {_share_in(band):.0%} of the years")
    if not faults:
        return ()
    own = growth_rates(counted.counts).estimate[0]
    return (
        f"The model cannot match the counts in {counted.name}: {'; '.join(faults)}. Treat the plan as rough, and"
        f" take the trend from `trend` (a regression gives a growth rate of {own:.3f}). Another stock, or the"
        " population's past impacts in the scenario, may fit better.",
    )


def _notes(stock: AdjustableStock, shrink: float) -> tuple[str, ...]:
    notes = [f"Juvenile survival is the mean of these stages': {', '.join(stock.juvenile_survival)}."]
    if not stock.is_limited:
        notes.append("This stock has no density dependence, so it has no depletion apart from its scale.")
    if shrink > 1:
        notes.append(
            f"The population is large, so it is simulated at {1 / shrink:.2g} of its size. A quota, or a tagging"
            " crew's capacity, acts on those smaller numbers."
        )
    return tuple(notes)
