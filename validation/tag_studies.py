"""Tag records with a known truth, for the validation, the benchmark and the tests."""

import numpy as np
import pandas as pd

from greenturtle_abm.fielddata import MArray

ENTRY = (0.35, 0.3, 0.2, 0.1, 0.05)
STAY = 0.7
STAY_IN_PERIODS = sum(share * STAY**more for first, share in enumerate(ENTRY) for more in range(len(ENTRY) - first))


def hof_m_array() -> MArray:
    """Green turtles on a northern Great Barrier Reef foraging ground (Hof et al. 2017, table S1)."""
    rows = [
        [1, 8, 2, 0, 0, 1, 0, 1, 5, 1, 0],
        [0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
        [3, 0, 1, 2, 0, 1, 1, 3, 0],
        [0, 0, 1, 0, 0, 1, 0, 0],
        [0, 0, 0, 0, 0, 0, 0],
        [4, 0, 2, 4, 6, 0],
        [3, 4, 0, 18, 1],
        [5, 2, 2, 0],
        [3, 6, 0],
        [18, 0],
        [5],
    ]
    return MArray(
        name="Hof's m-array",
        released=np.array([115, 34, 81, 39, 0, 97, 276, 55, 79, 94, 376]),
        last_released=25,
        recaptured=np.array([[0] * (len(rows) - len(row)) + row for row in rows]),
        occasions=tuple(str(year) for year in range(2003, 2015)),
        intervals=np.ones(len(rows)),
        surveyed=np.ones(len(rows) + 1, bool),
    )


def nesting_log(
    seed: int,
    *,
    females: int = 300,
    seasons: int = 10,
    survival: float = 0.88,
    skipping: float = 0.9,
    breeding: float | np.ndarray = 0.4,
    detection: float = 0.6,
    periods: list[int] | None = None,
) -> pd.DataFrame:
    """A log drawn from the robust design's own assumptions, with one visit every 14 days.

    A recruit takes the place of each female that dies. `periods` are those patrolled in each season.
    """
    rng = np.random.default_rng(seed)
    rates, lengths = np.broadcast_to(breeding, seasons), np.broadcast_to(periods or len(ENTRY), seasons)
    tags, nesting, rows = np.arange(females), rng.random(females) < 0.3, []
    for season in range(seasons):
        died = rng.random(females) > survival
        tags[died] = tags.max() + 1 + np.arange(died.sum())
        nesting = rng.random(females) < np.where(nesting, 1 - skipping, rates[season])
        arrives = rng.choice(len(ENTRY), females, p=ENTRY)
        leaves = arrives + rng.geometric(1 - STAY, females)
        for period in range(lengths[season]):
            met = nesting & (arrives <= period) & (period < leaves) & (rng.random(females) < detection)
            date = np.datetime64(f"{2001 + season}-05-01") + np.timedelta64(14 * period, "D")
            rows += [(f"T{tag}", str(date)) for tag in tags[met]]
    return pd.DataFrame(rows, columns=["tag", "date"])


def patrol(seed: int, *, years: int = 29, scale: float = 1.0, fidelity: float = 1.0, **crew: object):
    """A Hawaiian model that has been run with a patrol on East Island, and that patrol."""
    from greenturtle_abm import Scenario, TurtleModel

    observer = {"kind": "beach-patrol", "name": "east-island", "beaches": ["East Island"], **crew}
    values = {"years": years, "scale": scale, "season.fidelity": fidelity, "observers": [observer]}
    model = TurtleModel(Scenario.load("hawaii").with_values(values), run_seed=seed)
    for _ in range(years):
        model.step()
    return model, model.observers["east-island"]
