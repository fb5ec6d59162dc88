"""The tables of `recapture` and `indicators` as a reader wants them, in a report or in the terminal."""

import pandas as pd

from ..assessment.tags.analysis import Recapture
from ..assessment.tags.indicators import Indicators
from ..assessment.tags.intervals import ESTIMATED

HEADINGS = {
    "females_seen": "seen",
    "nesters": "nesters",
    "newly_tagged_share": "share new",
    "remigration_interval": "remigration",
    "clutch_frequency": "clutches",
    "carapace_length": "length",
}


def _decimals(values: pd.Series, places: int) -> pd.Series:
    """Text of one width, so that the points line up. Three digits would hide a difference in AICc."""
    text = values.map(lambda value: "–" if pd.isna(value) else f"{value:.{places}f}")
    return text.map(lambda cell: cell.rjust(max(map(len, text)), "\N{FIGURE SPACE}"))


def rounded_models(models: pd.DataFrame) -> pd.DataFrame:
    scores = models.columns.intersection(["minus_2_log_likelihood", "AICc", "QAICc", "delta"])
    rounded = models.assign(
        **{name: _decimals(models[name], 2) for name in scores}, weight=_decimals(models["weight"], 3)
    )
    rounded["evidence_ratio"] = _decimals(models["evidence_ratio"].clip(upper=999), 1).replace("999.0", "over 999")
    return rounded.rename(columns={"minus_2_log_likelihood": "−2 ln L"})


def rounded_tests(tests: pd.DataFrame) -> pd.DataFrame:
    rounded = tests.assign(statistic=_decimals(tests["statistic"], 3), p_value=_decimals(tests["p_value"], 3))
    return rounded.drop(columns=["direction", *["group"] * (tests["group"].iloc[:-1].nunique() < 2)])


def varying_rates(result: Recapture, *, brief: bool = False) -> pd.DataFrame:
    """The rates that differ by time or group. `brief` keeps those that are most often asked for."""
    table = result.tables["parameters"]
    table = table[(table["group"] != "") | (table["occasion"] != "")]
    if brief:
        wanted = ["survival", "detection", "lambda", "abundance", "group_superpopulation", "breeding"]
        table = table[table["quantity"].isin(wanted)].drop(columns="standard_error")
    table = table.assign(status=table["status"].replace(ESTIMATED, ""))
    return table.loc[:, ~(table == "").all()]


def yearly_indicators(result: Indicators) -> pd.DataFrame:
    years = result.tables["years"]
    return years[["year", *(name for name in HEADINGS if name in years)]].rename(columns=HEADINGS)
