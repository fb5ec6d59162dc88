"""Make the example files of tags: `python assets/make_tags.py`.

They come from one small simulated Hawaiian population, whose crews and their schedules are invented.
True adult survival is 0.929.
"""

from pathlib import Path

import pandas as pd

from greenturtle_abm import Scenario, TurtleModel
from greenturtle_abm.fielddata import read_tags, season_histories, write_inp
from greenturtle_abm.results import write_table

FIRST_YEAR, YEARS, SEED = 2000, 16, 1
SHORT_SEASONS, SHORT_SEASON = (2004, 2009, 2010), ("06-10", "06-30")
EFFORT = [2, 1, 3, 2, 0, 3, 4, 1, 2, 2, 4, 3, 2, 3, 1, 3]  # weeks at sea
SCENARIO = {
    "stock": "hawaii",
    "first_year": FIRST_YEAR,
    "set": {"scale": 0.05},
    "observers": [
        {"kind": "beach-patrol", "name": "beach", "beaches": ["East Island"], "nights": 140, "detection": 0.7},
        {"kind": "in-water", "name": "boat", "mature": True, "detection": 0.06, "effort": EFFORT},
    ],
}


def main(folder: Path) -> None:
    model = TurtleModel(Scenario.from_table(SCENARIO, source="example"), rng=SEED)
    for _ in range(YEARS):
        model.step()
    beach, boat = model.observers["beach"].table, model.observers["boat"].table
    short, walked = beach["date"].dt.year.isin(SHORT_SEASONS), beach["date"].dt.strftime("%m-%d").between(*SHORT_SEASON)
    write_table(folder / "beach-patrol.csv", beach.loc[~short | walked, ["date", "tag", "beach", "length"]])
    write_table(folder / "in-water.csv", boat[["date", "tag", "patch"]])
    years = range(FIRST_YEAR + 1, FIRST_YEAR + YEARS + 1)
    write_table(folder / "in-water-effort.csv", pd.DataFrame({"year": years, "effort": EFFORT}))
    write_inp(season_histories(read_tags(boat[["date", "tag"]])), folder / "in-water.inp")


if __name__ == "__main__":
    main(Path(__file__).parent)
