"""Yield, smoothed growth and quasi-extinction, in `run` and in the risk experiment."""

import numpy as np
import pandas as pd
import pytest

from greenturtle_abm import InputError, Scenario, run_experiment
from greenturtle_abm.batch import open_results, report_of
from greenturtle_abm.experiments import harvest

HUNT = {"kind": "threshold", "name": "hunt", "stages": ["adult"], "threshold": 0.6, "error_cv": 0.3, "years": [6, 25]}
REEF = {"stock": "southern-gbr", "years": 30, "set": {"scale": 0.05}}


def test_a_run_stays_quasi_extinct_though_it_recovers_and_earlier_lows_do_not_count():
    run = pd.DataFrame({"females": [1, 60, 40, 20, 60, 0], "males": [1, 40, 20, 20, 60, 0]})
    found = harvest.risks(run, {"all": ["females", "males"]}, years=5, before=1, fractions=[0.75, 0.5], smoothing=2)
    assert found["below_0.75"].tolist() == [False, False, True, True, True, True]
    assert found["below_0.5"].tolist() == [False, False, False, True, True, True]
    expected = [np.nan, np.nan, np.log(30) / 2, np.log(0.4) / 2, np.log(2) / 2, np.nan]
    assert found["smoothed_growth"].tolist() == pytest.approx(expected, nan_ok=True)


def test_a_run_that_outgrew_its_limit_stays_in_the_curves():
    scenario = Scenario.from_table({"years": 3, "impacts": [{"kind": "rate", "rate": 0.1}]})
    years = pd.DataFrame({"replicate": [0, 0, 1, 1, 1, 1], "turtles": [9, 99, 9, 9, 9, 1], "removed_rate": 0})
    risk = harvest.tables_of_run(scenario, [years.assign(adult_females=1)])["risk"].query("group == 'turtles'")
    assert risk["below_0.25"].tolist() == [0, 0, 0, 0.5]


def test_run_reports_the_yield_and_the_risk_that_its_years_hold(tmp_path):
    impacts = [HUNT, {"kind": "eggs", "rate": 0.5, "years": [10, 99]}]
    run_experiment({"kind": "run", "scenario": REEF | {"impacts": impacts}}, replicates=4, workers=1, out=tmp_path)
    years, yields, risk = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("years", "yield", "risk"))
    hunted, (hunt, eggs) = years.query("6 <= year <= 25"), yields.to_dict("records")
    assert hunt["animals_a_year"] == pytest.approx(hunted["removed_hunt"].mean())
    assert hunt["tonnes_in_all"] == pytest.approx(hunt["animals_in_all"] * 0.130)
    assert 0 < hunt["years_without_harvest"] == (hunted["removed_hunt"] == 0).sum() / 4
    assert eggs["eggs_a_year"] == pytest.approx(years.query("year >= 10")["eggs_taken_eggs"].mean())
    last = risk.query("group == 'adult_females'").iloc[-1]
    females = years.pivot(index="year", columns="replicate", values="adult_females")
    assert 0 < last["below_0.75"] == (females[6:].min() < 0.75 * females.loc[5]).mean()
    assert last["smoothed_growth"] == pytest.approx(years.query("year > 15")["growth_rate"].mean())
    assert "Yield and risk" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_only_impacts_that_take_something_have_a_yield():
    change = {"kind": "change", "rates": ["survival.adult"], "factor": 0.9}
    for impacts, tables in ([], set()), ([change], {"risk"}), ([HUNT | {"years": [0, 0]}], {"risk"}):
        outcome = run_experiment({"kind": "run", "scenario": REEF | {"years": 2, "impacts": impacts}}, workers=1)
        assert outcome.tables.keys() & {"yield", "risk"} == tables


def test_the_risk_experiment_compares_scenarios_and_times_their_recovery(tmp_path):
    pulse = {"kind": "rate", "rate": 0.5, "mature": True, "years": [3, 4]}
    scenarios = {"none": REEF, "pulse": REEF | {"impacts": [pulse]}, "all": REEF | {"impacts": [pulse | {"rate": 1}]}}
    scenarios["all"]["impacts"][0].pop("mature")
    settings = {"kind": "risk", "scenarios": scenarios, "recovered": 0.7}
    outcome = run_experiment(settings, replicates=2, workers=1, out=tmp_path)
    summary = outcome.summary.set_index("scenario")
    assert summary["before"].nunique() == 1
    assert (summary["after"] / summary["after"]["none"]).tolist() == pytest.approx([1, 0.33, 0], abs=0.05)
    assert summary["below_0.5"].tolist() == [0, 1, 1] and summary["below_0.05"].tolist() == [0, 0, 1]
    means = outcome.table("risk").pivot(index="year", columns="scenario", values="number")
    low = means.index[means["pulse"] < 0.7 * means["none"]]
    assert summary["years_to_recover"].tolist() == pytest.approx([0, low[-1] + 1 - 4, np.nan], nan_ok=True)
    assert "fewest under “all”" in report_of(*open_results(tmp_path)).html()


def test_the_published_harvests_take_what_they_say():
    outcome = run_experiment("chaloupka-risk", replicates=1, workers=1, values={"years": 177, "scale": 0.05})
    takes = outcome.table("takes").query("year == 175").set_index(["scenario", "impact"])["take"]
    adults = outcome.summary.query("group == 'adults'")["before"].iloc[0]
    assert takes["quota", "harvest"] == 4500
    assert takes["threshold", "harvest"] == pytest.approx(0.75 * 0.5 * adults, rel=0.5)
    assert takes["threshold and trawl", "trawl"] == takes["trawl", "trawl"] > 0
    assert set(takes.index.get_level_values("scenario")) == set(outcome.summary["scenario"]) - {"none"}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"years": 100}, "expected `set.years` of at least 175"),
        ({"scenarios.none.years": 300}, "`scenarios.eggs` runs for 500 years and the first for 300"),
        ({"scenarios.eggs": "southern-gbr-egg"}, "did you mean `southern-gbr-eggs`"),
        ({"impacts.harvest.rate": 0.1}, "`scenarios.none`"),
        ({"groups.adults": ["stage_adlut"], "years": 175, "scale": 0.001}, "`groups.adults`: .*`stage_adult`"),
    ],
)
def test_a_faulty_risk_experiment_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        run_experiment("chaloupka-risk", replicates=1, workers=1, values=values)
