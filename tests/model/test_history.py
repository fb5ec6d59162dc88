"""One seed gives one history, and a run ends cleanly however it ends."""

import copy
import gc
import pickle
import weakref

import mesa
import numpy as np
import pandas as pd
import pytest

from greenturtle_abm import InputError, Scenario, TurtleModel
from greenturtle_abm.errors import ScenarioWarning

STOCKS = ["hawaii", "southern-gbr", "northwest-atlantic"]
OBSERVERS = [
    {"kind": "sample", "sampling": "age", "detection_logit": [0, 0.4]},
    {"kind": "nest-count", "by": "day", "nights": 20, "missed_nights": 0.1, "false_nests": 0.1, "years": [4, 8]},
    {"kind": "beach-patrol", "nights": 40, "capacity": 3, "tag_loss": 0.1, "every_years": 2},
    {"kind": "aerial"},
    {"kind": "in-water", "mature": True, "detection": 0.1},
]


@pytest.mark.parametrize("stock", STOCKS)
def test_observers_change_neither_the_history_nor_each_other(simulate, stock):
    together = simulate(8, {"scale": 0.03, "observers": OBSERVERS}, scenario=stock)
    pd.testing.assert_frame_equal(together.years, simulate(8, {"scale": 0.03}, scenario=stock).years)
    for settings in OBSERVERS:
        alone = simulate(8, {"scale": 0.03, "observers": [settings]}, scenario=stock).observers[settings["kind"]]
        assert len(alone.table) > 0
        pd.testing.assert_frame_equal(alone.table, together.observers[settings["kind"]].table)


def test_seeds_differ_and_every_way_of_giving_one_agrees():
    def nesters(scenario="hawaii", **seed):
        model = TurtleModel(scenario, **seed)
        model.step()
        return model.census["nesters"], model.run_seed

    seeded = Scenario.load("hawaii").with_values({"seed": 7})
    assert nesters(rng=7) == nesters(run_seed=7) == nesters(rng=np.int64(7)) == nesters(seeded)
    assert nesters(rng=7)[0] != nesters(rng=8)[0]
    unseeded = nesters()
    assert nesters(rng=unseeded[1]) == unseeded


@pytest.mark.parametrize("seed", ["abc", -1, 1.5, True])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(InputError, match="expected a whole number"):
        TurtleModel(rng=seed)


def test_an_impact_changes_nothing_before_its_first_year_and_not_the_weather(simulate):
    plain = simulate(30).years
    harvested = simulate(30, {"impacts": [{"kind": "rate", "rate": 0.02, "years": [10, 30]}]}).years
    pd.testing.assert_frame_equal(harvested.loc[:9, plain.columns], plain.loc[:9])
    assert harvested["adult_females"].iloc[-1] < 0.8 * plain["adult_females"].iloc[-1]
    assert np.corrcoef(harvested["breeding_rate"], plain["breeding_rate"])[0, 1] > 0.98


def test_batch_run_gives_every_year_of_the_same_history(simulate):
    rows = mesa.batch_run(TurtleModel, {"run_seed": [3]}, max_steps=5, data_collection_period=1, display_progress=False)
    years = simulate(5, seed=3).years
    pd.testing.assert_frame_equal(pd.DataFrame(rows)[years.columns], years)
    assert years["year"].tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("stock", STOCKS)
@pytest.mark.filterwarnings("error")
def test_a_population_that_dies_out_ends_cleanly(simulate, stock):
    impacts = [{"kind": "rate", "rate": 0.9}, {"kind": "quota", "quota": 5}, {"kind": "eggs", "rate": 0.5}]
    model = simulate(25, {"scale": 0.01, "impacts": impacts, "observers": OBSERVERS}, scenario=stock)
    assert len(model.years) == 26 and model.running
    assert model.census["turtles"] == 0 and np.isnan(model.census["neophyte_share"])
    assert model.observers["sample"].table["nesters"].iloc[-1] == 0
    assert all(len(observer.table.columns) > 2 for observer in model.observers.values())


def test_a_stock_that_grows_without_bound_stops_with_its_results():
    values = {"reproduction.density_dependence": False, "survival.subadult": 0.99, "max_individuals": 40_000}
    scenario = Scenario.load("hawaii").with_values(values)
    with pytest.warns(ScenarioWarning, match="limit of 40,000 individuals"):
        model = TurtleModel(scenario, rng=1)
        model.run_model()
        rows = mesa.batch_run(
            TurtleModel, {"scenario": [scenario], "run_seed": [1]}, data_collection_period=1, display_progress=False
        )
    years = model.datacollector.get_model_vars_dataframe()
    assert f"after year {model.year}" in model.stop_reason and years["year"].iloc[-1] == model.year > 5
    assert 30_000 < years["adult_females"].iloc[-1] <= 40_000
    assert [row["year"] for row in rows] == years["year"].tolist()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"scale": 1e4}, "122,500,000 individuals.*lower `scale`"),
        ({"scale": 10, "individuals_from": 0}, "raise `individuals_from`"),
        ({"scale": 1e6, "max_individuals": 10**12}, "too large for memory"),
    ],
)
def test_a_scenario_too_large_is_refused_before_it_starts(simulate, values, message):
    with pytest.raises(InputError, match=message):
        simulate(0, values)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_of_a_model_goes_on_as_the_original_does(simulate, duplicate):
    model = simulate(3, {"scale": 0.01, "observers": OBSERVERS, "impacts": [{"kind": "rate", "rate": 0.1}]})
    assert model.habitat["oahu"].agents
    twin = duplicate(model)
    for each in twin, model:
        for _ in range(3):
            each.step()
    pd.testing.assert_frame_equal(*(each.datacollector.get_model_vars_dataframe() for each in (twin, model)))
    assert twin.year == 6 and twin.agents.get("unique_id") == model.agents.get("unique_id")
    assert all(turtle.model is twin for turtle in twin.habitat["oahu"].agents)


def test_a_finished_model_is_freed(simulate):
    model = simulate(2, {"scale": 0.01, "observers": OBSERVERS})
    assert list(model.habitat["oahu"].neighborhood.agents)
    watching = weakref.ref(model)
    del model
    gc.collect()
    assert watching() is None


def test_run_model_stops_at_the_last_year_of_the_scenario(simulate):
    model = simulate(1, {"scale": 0.02, "years": 4})
    model.run_model()
    assert model.datacollector.get_model_vars_dataframe()["year"].tolist() == [0, 1, 2, 3, 4]
