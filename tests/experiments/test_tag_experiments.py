import pandas as pd
import pytest

from greenturtle_abm.batch import run_experiment
from greenturtle_abm.errors import InputError

SMALL = {"superpopulation": 600, "occasions": 6, "detection": [0.3], "growth": [0.88, 1.0, 1.2]}


def scored(observer, measures, **values):
    scenario = {"stock": "hawaii", "years": 20, "set": {"scale": 0.1} | values, "observers": [observer]}
    return run_experiment({"scenario": scenario, "measures": measures}, replicates=2, workers=1).summary.iloc[0]


def test_power_tells_trends_from_none(tmp_path):
    outcome = run_experiment("hof-power", replicates=12, values=SMALL, workers=1, out=tmp_path)
    power = outcome.summary.groupby("growth")["power"].mean()
    assert power[1.0] < 0.25 and power[0.88] > 0.9 and power[1.2] > 0.9
    assert "Catching 30% of the animals" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_study_depends_on_its_seed_alone():
    values = SMALL | {"growth": [1.1], "models": ["pradel"]}
    whole, last = (
        run_experiment("hof-power", replicates=replicates, seed=seed, values=values, workers=1).table("studies")
        for replicates, seed in ((3, 0), (1, 2))
    )
    pd.testing.assert_series_equal(whole.iloc[2].drop("replicate"), last.iloc[0].drop("replicate"), check_names=False)


def test_studies_without_recaptures_count_against_power():
    values = {"superpopulation": 10, "occasions": 3, "detection": [0.01], "growth": [1.1]}
    outcome = run_experiment("hof-power", replicates=3, values=values, workers=1)
    assert (outcome.summary["power"] == 0).all() and "gave no estimate" in outcome.warnings[0]


def test_a_decline_faster_than_death_is_refused():
    with pytest.raises(InputError, match="cannot fall faster"):
        run_experiment("hof-power", values={"growth": [0.5]})


def test_a_patrol_is_scored_against_the_true_fate_of_its_turtles():
    patrol = {"kind": "beach-patrol", "name": "crew", "nights": 120}
    fair = scored(patrol, ["recapture", "indicators"], **{"survival.adult": 0.88})
    assert fair["recapture_survival"] == pytest.approx(0.88, abs=0.02)
    assert abs(fair["recapture_survival_bias"]) < 0.015 and abs(fair["recapture_clutch_frequency_bias"]) < 0.3
    assert fair["indicators_share_of_nesters"] == pytest.approx(0.97, abs=0.03)
    assert fair["indicators_clutch_frequency_bias"] < 0 < fair["indicators_newly_tagged_share_bias"]
    losing = scored(patrol | {"tag_loss": 0.1}, ["recapture"])
    assert losing["recapture_survival_bias"] == pytest.approx(-0.093, abs=0.02)
    assert losing["recapture_survival_covered"] == 0


def test_an_in_water_log_goes_in_unchanged():
    study = {"kind": "in-water", "name": "boat", "mature": True, "detection": 0.2, "effort": [1, 1, 0]}
    scores = scored(study, [{"name": "recapture", "model": "pradel"}])
    assert abs(scores["recapture_survival_bias"]) < 0.015 and abs(scores["recapture_growth_rate_bias"]) < 0.015


def test_a_patrol_that_meets_nobody_is_counted_as_no_fit():
    scores = scored({"kind": "beach-patrol", "name": "crew", "detection": 0.0}, ["recapture", "indicators"])
    assert scores["recapture_fitted"] == 0 and pd.isna(scores["recapture_survival"])
