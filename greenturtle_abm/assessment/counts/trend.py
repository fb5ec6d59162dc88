"""The growth rate and abundance from counts: the steps in order, and the result."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError, suggest
from ...fielddata import Counts, read_counts
from ...streams import stream
from ..estimate import Assessment, Estimate
from .bayes import DRAWS, fit_bayes
from .fit import Fit, Uncertain
from .likelihood import fit_likelihood
from .many import check_method, growth_rates
from .seasons import PerBeach, Seasons, total_by_season
from .series import Series, Totals
from .wording import chance, listed, number, with_limits

OBSERVATION_VARIANCES = ("each", "shared")
WORST_R_HAT, LEAST_SAMPLE_SIZE = 1.05, 400


@dataclass(frozen=True)
class Analysis:
    """The choices that a fit depends on, so that changed counts can be fitted in the same way."""

    method: str
    shared_variance: bool
    clutch_frequency: float | None
    remigration_interval: float | None
    seed: int

    def fit(self, series: Series, draws: int = DRAWS) -> Fit:
        groups, rng = series.variance_groups(self.shared_variance), stream(self.seed, "trend")
        if self.method == "bayes":
            return fit_bayes(series.logs, groups, rng, draws)
        return fit_likelihood(series.logs, groups, rng, process_noise=self.method == "ml")

    def current_females(self, fit: Fit) -> Estimate:
        """Martin et al. 2020, equation 13."""
        if self.remigration_interval is None:
            return Estimate(math.nan)
        recent, interval = fit.recent_nesters, self.remigration_interval
        return Uncertain(interval * recent.best, interval * recent.draws).estimate()


@dataclass(frozen=True, kw_only=True)
class Trend(Assessment):
    """`series` and `fit` are None, and there is no `growth_rate`, where the counts cannot support a trend."""

    counts: Counts
    analysis: Analysis
    reading: tuple[str, ...]
    conclusion: tuple[str, ...]
    series: Series | None = None
    fit: Fit | None = None

    def as_dict(self) -> dict[str, Any]:
        small = {name: table.to_dict("records") for name, table in self.tables.items() if name != "filled"}
        return {**super().as_dict(), "method": self.analysis.method, **small}


def estimate_trend(
    counts: Any,
    *,
    method: str = "bayes",
    clutch_frequency: float | None = None,
    remigration_interval: float | None = None,
    observation_variance: str | None = None,
    season_start: int | None = None,
    peaks: PerBeach = None,
    fill: str = "season",
    first_year: PerBeach = None,
    last_year: PerBeach = None,
    seed: int = 0,
) -> Trend:
    """Total the counts by season, filling their gaps, and fit one trend to all the beaches.

    `counts` is a DataFrame, a path, or what `read_counts` gave. The options are those of the `trend` command.
    `peaks`, `first_year` and `last_year` take one number, or a dictionary of numbers by beach.
    """
    analysis = _analysis(method, observation_variance, clutch_frequency, remigration_interval, seed)
    if season_start not in (None, *range(1, 13)):
        raise InputError(f"--season-start: found {season_start}; expected a month from 1 to 12")
    counts = read_counts(counts, **reading_choices(season_start, clutch_frequency))
    seasons = total_by_season(
        counts,
        start=season_start,
        peaks=peaks,
        fill=fill,
        first_year=first_year,
        last_year=last_year,
        seed=seed,
    )
    start = Trend(
        estimates={},
        warnings=(*counts.warnings, *seasons.warnings, *_about_units(counts, analysis)),
        tables={"seasons": seasons.totals} | ({} if seasons.filled is None else {"filled": seasons.filled}),
        counts=counts,
        analysis=analysis,
        reading=(*counts.notes, *seasons.notes),
        conclusion=(),
    )
    totals = Totals.from_table(seasons.totals)
    reason = totals.why_no_trend()
    return _without_trend(start, reason) if reason else _with_trend(start, totals, seasons)


def reading_choices(season_start: int | None, clutch_frequency: float | None) -> dict[str, Any]:
    """What the reader needs to know of the analysis. A clutch frequency is meant for a column of nests."""
    return {"season_start": season_start, "prefer": "nests" if clutch_frequency else "count"}


def _analysis(
    method: str, variance: str | None, clutch_frequency: float | None, interval: float | None, seed: int
) -> Analysis:
    check_method(method)
    if variance not in (None, *OBSERVATION_VARIANCES):
        raise InputError(
            f"unknown observation variance `{variance}`; {suggest(str(variance), OBSERVATION_VARIANCES)}"
        )
    if variance == "each" and method == "regression":
        raise InputError(
            "--observation-variance each needs --method bayes or ml; a regression has one variance"
        )
    for option, value, least in (
        ("--clutch-frequency", clutch_frequency, 0.1),
        ("--remigration-interval", interval, 1),
    ):
        if value is not None and not (isinstance(value, Real) and least <= value <= 50):
            raise InputError(f"{option}: found {value}; expected a number from {least} to 50")
    # Each method's default is that of its source: Martin et al. 2020, and MARSS.
    shared = method != "bayes" if variance is None else variance == "shared"
    return Analysis(method, shared, clutch_frequency, interval, seed)


def _about_units(counts: Counts, analysis: Analysis) -> list[str]:
    if counts.unit == "nesters" and analysis.clutch_frequency not in (None, 1):
        return [
            "The counts seem to be nesters already, yet --clutch-frequency divides them as if they were"
            " nests."
        ]
    if counts.unit == "nests" and analysis.remigration_interval and analysis.clutch_frequency is None:
        return ["The counts seem to be nests. Without --clutch-frequency, each nest is taken for one female."]
    return []


def _without_trend(start: Trend, reason: str) -> Trend:
    """What can still be given: the last season's total."""
    seasons = start.tables["seasons"].dropna(subset="count")
    year = seasons["year"].max()
    last = seasons[seasons["year"] == year]
    total = Estimate(*(float(last[name].sum()) for name in ("count", "lower", "upper") if name in last))
    estimates, sentence = {"season_total": total}, f"The total for {year} is {with_limits(total)}"
    if "counted" in last and last["counted"].sum() < total.estimate:
        estimates["season_counted"] = Estimate(float(last["counted"].sum()))
        sentence += f", of which {number(last['counted'].sum())} were counted and the rest filled in"
    conclusion = [f"No trend can be given. {sentence}."]
    if clutches := start.analysis.clutch_frequency:
        nesters = Estimate(total.estimate / clutches, total.lower / clutches, total.upper / clutches)
        estimates["last_year_nesters"] = nesters
        conclusion.append(f"Nesters in that season: {with_limits(nesters)}.")
    return replace(
        start, estimates=estimates, warnings=(reason, *start.warnings), conclusion=tuple(conclusion)
    )


def _with_trend(start: Trend, totals: Totals, seasons: Seasons) -> Trend:
    analysis = start.analysis
    series = totals.series(analysis.clutch_frequency or 1, start.counts.name)
    fit = analysis.fit(series)
    lower, upper = fit.nesters.limits()
    estimates = {"growth_rate": fit.growth_rate, "chance_of_decline": Estimate(fit.chance_of_decline)}
    if analysis.method != "regression":
        estimates["process_variance"] = fit.process_variance.estimate()
    variances = fit.observation_variances
    if len(variances.best) == 1:
        estimates["observation_variance"] = Uncertain(variances.best[0], variances.draws[:, 0]).estimate()
    estimates["last_year_nesters"] = Estimate(*(float(row[-1]) for row in (fit.nesters.best, lower, upper)))
    estimates["current_females"] = analysis.current_females(fit)

    nesters = {"year": series.years, "estimate": fit.nesters.best, "lower": lower, "upper": upper}
    tables = {
        **start.tables,
        "nesters": pd.DataFrame(nesters),
        "beaches": _beaches(totals, series, fit, analysis),
    }
    if fit.convergence is not None:
        tables["convergence"] = fit.convergence
    if seasons.filled is not None and seasons.filled["filled"].any():
        tables["filling_check"] = _filling_check(seasons, totals, fit, analysis)
    return replace(
        start,
        estimates=estimates,
        warnings=(*start.warnings, *totals.warnings(series), *_about_fit(fit, series, analysis)),
        tables=tables,
        log_likelihood=fit.log_likelihood,
        conclusion=_conclusion(estimates, series, analysis),
        series=series,
        fit=fit,
    )


def _beaches(totals: Totals, series: Series, fit: Fit, analysis: Analysis) -> pd.DataFrame:
    """Each beach's share of the nesters, and a regression on its counts alone, to show one that disagrees."""
    shares, variances = np.full((2, len(totals.beaches)), np.nan)
    shares[totals.informative] = fit.shares()
    variances[totals.informative] = fit.observation_variances.best[
        series.variance_groups(analysis.shared_variance)
    ]
    return pd.DataFrame(
        {
            "beach": totals.beaches,
            "years_counted": totals.counted.sum(axis=0),
            "share": shares,
            "observation_variance": variances,
            "own_growth_rate": growth_rates(totals.counts.T).estimate,
        }
    )


def _filling_check(seasons: Seasons, totals: Totals, fit: Fit, analysis: Analysis) -> pd.DataFrame:
    """The fit again with every total at its lower limit, and at its upper (Martin et al. 2020, table 3)."""
    fits = {"best": fit}
    for limit in "lower", "upper":
        changed = replace(totals, counts=Totals.from_table(seasons.totals, limit).counts)
        fits[limit] = analysis.fit(changed.series(analysis.clutch_frequency or 1, ""), DRAWS // 5)
    rows = [
        (name, each.growth_rate.estimate, each.nesters.best[-1], analysis.current_females(each).estimate)
        for name, each in fits.items()
    ]
    return pd.DataFrame(rows, columns=["totals", "growth_rate", "last_year_nesters", "current_females"])


def _about_fit(fit: Fit, series: Series, analysis: Analysis) -> list[str]:
    if fit.convergence is not None:
        r_hat, size = fit.convergence["r_hat"].max(), fit.convergence["effective_sample_size"].min()
        if r_hat > WORST_R_HAT or size < LEAST_SAMPLE_SIZE:
            return [
                f"The sampler mixed poorly (R-hat {r_hat:.2f}, effective sample size {size:.0f}), so the"
                " limits are rough. Compare another --seed, or --observation-variance shared."
            ]
        return []
    if fit.log_likelihood == math.inf:
        return [
            "The counts lie exactly on a line, so the variances are zero, the limits have no width, and the"
            " likelihood has no maximum."
        ]
    if analysis.method == "regression":
        return [
            "A regression takes all scatter for counting error. If the population itself has good and"
            " bad runs, these limits are much too narrow."
        ]
    warnings = []
    if fit.process_variance.best == 0:
        warnings.append(
            "The process variance is estimated at zero, as it often is in a short series. The limits"
            " allow for larger values."
        )
    exact = fit.observation_variances.best[series.variance_groups(analysis.shared_variance)] == 0
    if exact.any():
        where = "" if exact.all() else f" at {listed(np.array(series.beaches)[exact])}"
        warnings.append(
            f"The observation variance is estimated at zero{where}, so the fit follows those counts."
        )
    return warnings


def _conclusion(estimates: dict[str, Estimate], series: Series, analysis: Analysis) -> tuple[str, ...]:
    rate, first, last = estimates["growth_rate"], *series.years[[0, -1]]
    change, least, most = (f"{math.expm1(min(value, 10)):+.1%}" for value in vars(rate).values())
    verdict = "a decline" if rate.upper < 0 else "an increase" if rate.lower > 0 else "no clear trend"
    lines = [
        f"From {first} to {last} the counts show {verdict}: {change} a year (95% limits {least} to {most})."
        " The chance that the long-term trend is downward is"
        f" {chance(estimates['chance_of_decline'].estimate)}."
    ]
    unit = (
        "Nesters"
        if analysis.clutch_frequency
        else "Nesters (the counts as they are, with no --clutch-frequency)"
    )
    lines.append(f"{unit} in {last}: {with_limits(estimates['last_year_nesters'])}.")
    if analysis.remigration_interval:
        lines.append(f"Adult females, nesting or not: {with_limits(estimates['current_females'])}.")
    else:
        lines.append("For the number of adult females, nesting or not, give --remigration-interval.")
    return tuple(lines)
