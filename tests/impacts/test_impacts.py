import math
from functools import partial

import numpy as np
import pytest

from greenturtle_abm import Impact, InputError
from greenturtle_abm.errors import ScenarioWarning


@pytest.fixture
def first_year(simulate):
    """The census before and after one year of these impacts, and the model."""

    def run(*impacts, scenario="hawaii", **values):
        model = simulate(1, {"impacts": list(impacts), **values}, scenario=scenario)
        return model.years.iloc[0], model.years.iloc[1], model

    return run


def test_a_rate_goes_by_the_age_before_the_birthday_and_includes_both_ends(first_year):
    before, after, model = first_year({"kind": "rate", "rate": 1, "ages": [4, 10]})
    assert after["removed_rate"] == before["stage_neritic_juvenile"]
    assert set(range(5, 12)).isdisjoint(model.cohorts.age) and {4, 12} <= set(model.cohorts.age)


def test_an_impact_acts_in_its_years_with_both_ends(simulate):
    years = simulate(6, {"impacts": [{"kind": "rate", "rate": 0.1, "years": [2, 4]}]}).years
    assert years.loc[years["removed_rate"] > 0, "year"].tolist() == [2, 3, 4]


@pytest.mark.parametrize("order", [1, -1])
def test_causes_compete_by_their_hazards_whatever_their_order(first_year, order):
    impacts = [
        {"kind": "rate", "name": "heavy", "rate": 0.5, "ages": [11, 85]},
        {"kind": "rate", "name": "light", "rate": 0.2, "ages": [11, 85]},
        {"kind": "rate", "name": "old", "rate": 1, "ages": [60, 85]},
    ]
    before, after, model = first_year(*impacts[::order])
    exposed = before["stage_subadult"] + before["stage_adult"] - after["removed_old"]
    assert (after["removed_heavy"] + after["removed_light"]) / exposed == pytest.approx(1 - 0.5 * 0.8, rel=0.01)
    assert after["removed_heavy"] / after["removed_light"] == pytest.approx(math.log(0.5) / math.log(0.8), rel=0.04)
    assert model.turtles.age.max() == 60


def test_a_fishery_in_one_patch_kills_only_there_and_by_stage(first_year):
    fishery = {"kind": "bycatch", "capture": {"immature": 0.5}, "mortality": 0.2, "patches": ["central-seagrass"]}
    before, after, model = first_year(fishery, scenario="southern-gbr")
    killed = dict(zip(model.habitat.patch_names, model.ledger.deaths["bycatch"], strict=True))
    assert killed.pop("central-seagrass") == pytest.approx(0.1 * 0.163 * before["stage_immature"], rel=0.08)
    assert not any(killed.values())
    assert after["tonnes_bycatch"] == pytest.approx(
        after["removed_bycatch"] * model.stock.stages["immature"].kilograms / 1000
    )


def test_naming_a_region_includes_its_foraging_grounds(first_year):
    _, _, model = first_year({"kind": "rate", "rate": 0.5, "patches": ["neritic-north"]})
    reached = np.array(model.habitat.patch_names)[model.ledger.deaths["rate"] > 0]
    assert set(reached) == {"neritic-north", "northwestern-banks"}


def test_a_nester_is_reached_once_at_the_rookery_or_through_her_home(first_year):
    before, after, _ = first_year({"kind": "rate", "rate": 1, "patches": ["rookery"]})
    assert after["removed_rate"] == before["nesters"]
    everywhere = ["rookery", "neritic-north", "neritic-south"]
    before, after, _ = first_year({"kind": "rate", "rate": 0.5, "mature": True, "patches": everywhere})
    assert after["removed_rate"] == pytest.approx(0.5 * before["adult_females"], rel=0.03)


def test_a_polygon_reaches_the_share_of_each_patch_that_it_covers(first_year, simulate):
    oahu = simulate(0).habitat.shapes["oahu"]
    west, south, _, north = oahu.bounds
    middle = oahu.centroid.x
    polygon = [[west, south], [middle, south], [middle, north], [west, north]]
    before, after, model = first_year({"kind": "rate", "rate": 1, "polygon": polygon, "patches": ["oahu"]})
    covered = oahu.intersection(model.habitat.shape_of(polygon)).area / oahu.area
    assert 0.4 < covered < 0.6
    assert after["removed_rate"] == pytest.approx(covered * (before["patch_oahu"] + 0.2 * before["nesters"]), rel=0.03)


def test_a_quota_is_exact_and_takes_no_more_than_there_is(first_year):
    assert first_year({"kind": "quota", "quota": 4500, "ages": [25, 40]})[1]["removed_quota"] == 4500
    before, after, _ = first_year({"kind": "quota", "quota": 10**9, "stages": ["subadult", "adult"]})
    assert after["removed_quota"] == before["stage_subadult"] + before["stage_adult"]


def test_a_quota_works_on_more_turtles_than_numpy_can_sample():
    from greenturtle_abm.impacts.removals import _draw_without_replacement

    counts = np.array([3 * 10**9, 10**9, 5])
    taken = _draw_without_replacement(counts, 4 * 10**9, np.random.default_rng(1))
    assert taken.sum() == 4 * 10**9 and (taken <= counts).all()


@pytest.mark.parametrize("share", [1, 0.5])
def test_a_threshold_takes_its_share_of_the_excess(simulate, share):
    harvest = {"kind": "threshold", "threshold": 0.6, "share": share, "mature": True}
    years = simulate(10, {"impacts": [harvest]}).years
    excess = (years["adult_females"].shift() - 0.6 * 12_250).clip(lower=0)
    assert years["removed_threshold"][1:].tolist() == pytest.approx((share * excess[1:]).tolist(), abs=0.5)


def test_assessment_error_brings_years_without_harvest(simulate):
    harvest = {"kind": "threshold", "threshold": 0.5, "mature": True}
    exact, noisy = (simulate(30, {"impacts": [harvest | {"error_cv": cv}]}).years[1:] for cv in (0, 0.3))
    assert (exact["removed_threshold"] == 0).sum() == 0 and (noisy["removed_threshold"] == 0).sum() > 8


def test_an_egg_harvest_takes_its_share_once(first_year):
    untouched = first_year()[1]["births"]
    _, after, _ = first_year({"kind": "eggs", "rate": 0.5})
    assert after["births"] == pytest.approx(0.5 * untouched, rel=0.02)
    assert after["births"] + after["eggs_taken_eggs"] == pytest.approx(untouched, abs=2)
    one_beach = first_year({"kind": "eggs", "rate": 0.5, "beaches": ["East Island"]})[1]
    assert one_beach["births"] == pytest.approx(0.75 * untouched, rel=0.03)


def test_a_heavy_harvest_of_males_lowers_the_nesters_and_kills_no_female(simulate):
    harvest = {"kind": "rate", "rate": 0.5, "mature": True, "sexes": {"male": 1}}
    plain, harvested = (
        simulate(15, {"scale": 0.2, "impacts": impacts}, scenario="southern-gbr").years[8:].mean()
        for impacts in ([], [harvest])
    )
    assert harvested["adult_females"] == pytest.approx(plain["adult_females"], rel=0.04)
    assert harvested["nesters"] < 0.5 * plain["nesters"]


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("step", [1, 0.6, 0.6, 0.6, 0.6, 1]),
        ("pulse", [1, 0.6, 0.7, 0.8, 0.9, 1]),
        ("ramp", [1, 0.9, 0.8, 0.7, 0.6, 0.6]),
    ],
)
def test_a_change_has_its_shape_even_for_a_lifelong_trait(simulate, shape, expected):
    change = {"kind": "change", "rates": ["reproduction.clutch_frequency"], "factor": 0.6, "years": [2, 5]}
    years = simulate(6, {"impacts": [change | {"shape": shape}]}).years[1:]
    assert (years["nests"] / years["nesters"] / 4).tolist() == pytest.approx(expected, rel=0.04)


def test_changes_to_survival_in_one_patch_to_remigration_and_to_maturity(first_year, simulate):
    _, _, model = first_year({"kind": "change", "rates": ["survival.adult"], "to": 0, "patches": ["oahu"]})
    homes = np.array(model.habitat.patch_names)[model.turtles.patch_index]
    assert "oahu" not in homes and (homes == "kauai").sum() > 2000

    longer = {"kind": "change", "rates": ["breeding.remigration"], "to": [0, 0, 0, 0, 0, 0, 1]}
    model = simulate(9, {"scale": 0.1, "impacts": [longer]}, scenario="northwest-atlantic")
    assert model.census["remigration_interval"] == 7

    _, _, model = first_year({"kind": "change", "rates": ["maturity.shift"], "to": 10})
    assert model.nesters.age[model.nesters.neophyte].min() >= 29


@pytest.mark.parametrize(
    "impact",
    [
        {"kind": "rate", "rate": 0.1, "ages": [0, 3], "patches": ["oahu"]},
        {"kind": "rate", "rate": 0.1, "ages": [90, 99]},
        {"kind": "rate", "rate": 0.1, "sexes": {"male": 1}},
        {"kind": "quota", "quota": 5, "polygon": [[10, 10], [11, 10], [11, 11]]},
        {"kind": "bycatch", "capture": {"adult": 0.1}, "mortality": 1, "patches": ["oceanic"]},
        {"kind": "eggs", "rate": 0.1, "patches": ["oceanic"]},
        {"kind": "change", "rates": ["survival.hatchling"], "factor": 0.5, "patches": ["oahu"]},
    ],
)
def test_an_impact_that_can_reach_no_turtle_draws_a_warning(first_year, impact):
    with pytest.warns(ScenarioWarning, match="can reach no turtle"):
        _, after, model = first_year(impact, scale=0.01)
    assert len(model.warnings) == 1 and after.filter(regex="^removed|^eggs").sum() == 0


def test_a_users_impact_takes_the_usual_aim_and_gets_its_column(simulate):
    class ColdSnap(Impact):
        def death_probability(self, turtles):
            return turtles.age == 7

    model = simulate(2, impacts=[partial(ColdSnap, patches=["neritic-north"], years=[2, 2])])
    assert model.years["removed_cold-snap"].gt(0).tolist() == [False, False, True]
    assert np.flatnonzero(model.ledger.deaths["cold-snap"]) == [model.habitat["neritic-north"].index]
    with pytest.raises(InputError, match="unknown patch `ohau`"):
        simulate(0, impacts=[partial(ColdSnap, patches=["ohau"])])
