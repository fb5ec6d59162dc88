"""Filling the gaps in one beach's monthly counts (Martin et al. 2020, equations 1 to 5)."""

import numpy as np

from .filling import Filling, log_counts
from .fit import LIMITS, from_logs
from .grid import representatives, variance_grid
from .timing import usual_months
from .walk import Solution, Walk

PRIOR_SDS = np.array([10.0, 1.0, 1.0])  # of the first state, β₁ and β₂
SD_SHAPE, SD_RATE = 2.0, 0.5  # of the gamma prior of both standard deviations
VARIANCES_DRAWN, DRAWS_EACH = 100, 20


def fill_months(
    counts: np.ndarray, gaps: np.ndarray, rng: np.random.Generator, *, peaks: int | None, keep_counts: bool
) -> Filling:
    """`counts` has twelve columns. Without `peaks`, the number with the greater evidence is taken.

    A season with a gap is the sum of its true months (equation 5), so the model also corrects the months that
    were counted, unless they are zeros or `keep_counts` is set.
    """
    logs = log_counts(counts).reshape(-1, 1)
    models = {number: _seasonal_walk(logs, number) for number in ([peaks] if peaks else [1, 2])}
    grids = {number: variance_grid(model, _log_prior) for number, model in models.items()}
    peaks = max(grids, key=lambda number: grids[number].log_evidence)
    grid = grids[peaks]
    cells = representatives(grid.weights, VARIANCES_DRAWN, rng)
    states = Solution(models[peaks], grid.process[cells], grid.observation[cells, None]).draw(rng, DRAWS_EACH)

    counted = ~np.isnan(counts)
    usual = np.nan_to_num(usual_months(np.nonzero(counted)[1], counts[counted]))
    # Where the month, or the season, has only ever given zeros, so does its gap.
    gaps = gaps & (usual > 0) & (np.nansum(counts, axis=1, keepdims=True) > 0)
    estimated = gaps if keep_counts else gaps | ((counts > 0) & gaps.any(axis=1, keepdims=True))
    draws = from_logs(states.level).reshape(-1, *counts.shape) * estimated
    added = np.quantile(draws.sum(axis=2), [0.5, *LIMITS], axis=0) - np.nansum(counts * estimated, axis=1)
    values = np.zeros(counts.shape)
    values[gaps] = np.median(draws[:, gaps], axis=0)
    return Filling(values, added, usual, peaks)


def _seasonal_walk(logs: np.ndarray, peaks: int) -> Walk:
    """A step's mean is β₁ cos + β₂ sin (equation 4), so the regressors are their running sums."""
    angles = 2 * np.pi * peaks * np.arange(1, len(logs) + 1) / 12
    waves = np.column_stack([np.cos(angles), np.sin(angles)]).cumsum(axis=0)
    return Walk(logs, np.column_stack([np.ones(len(logs)), waves - waves[0]]), PRIOR_SDS)


def _log_prior(log_variances: np.ndarray) -> np.ndarray:
    return SD_SHAPE * log_variances / 2 - SD_RATE * np.exp(log_variances / 2)
