"""Impacts that users write."""

from functools import partial

import numpy as np
import pytest

from greenturtle_abm import Impact, InputError, Turtle
from greenturtle_abm.errors import ScenarioWarning

SMALL = {"scale": 0.02}


def impact_with(**methods):
    return type("Mine", (Impact,), methods)


def changing(change):
    return impact_with(change_rates=lambda self, rates: change(rates))


def test_a_take_of_clutches_keeps_to_its_aim(simulate):
    poachers = partial(impact_with(share_of_clutches=lambda self, nesters: 1), patches=["oahu"])
    model = simulate(1, SMALL, impacts=[poachers])
    eggs, from_oahu = model.nesters.offspring(), model.nesters.patch_index == model.habitat["oahu"].index
    assert 0 < model.census["eggs_taken_mine"] == round(eggs[from_oahu].sum())
    assert model.census["births"] == pytest.approx(eggs[~from_oahu].sum(), abs=1)


def test_an_egg_harvest_of_nothing_takes_nothing_from_a_female_with_no_clutches(simulate):
    class Even(Turtle):
        def offspring(self):
            return 100

    values = {"reproduction.clutch_frequency": 1, "impacts": [{"kind": "eggs", "rate": 0}]}
    census = simulate(1, SMALL | values, turtle=Even).census
    assert census["births"] == pytest.approx(100 * census["nesters"], abs=1)


def test_an_impact_made_during_a_run_acts_and_gets_its_column(simulate):
    model = simulate(2, SMALL)
    impact_with(quota=lambda self, exposed: 7)(model)
    model.step()
    assert model.datacollector.get_model_vars_dataframe()["removed_mine"].tolist() == [0, 0, 0, 7]


def test_changed_rates_take_hold_and_are_kept_within_their_limits(simulate):
    changes = {"survival.subadult": 1.2, "breeding.remigration": [1], "survival.adult": np.zeros(9)}
    with pytest.warns(ScenarioWarning, match=r"`survival.subadult`\) returned 1.2"):
        model = simulate(1, SMALL, impacts=[changing(lambda rates: rates.update(changes))])
    assert model.conditions.rates["survival.subadult"] == 1 and model.census["adult_females"] == 0


def test_an_aim_that_cannot_confine_a_change_draws_a_warning(simulate):
    with pytest.warns(ScenarioWarning, match="`patches` does not confine it"):
        simulate(1, SMALL, impacts=[partial(changing(lambda rates: None), patches=["oahu"])])


@pytest.mark.parametrize(
    ("impact", "message"),
    [
        (changing(lambda rates: rates.update({"survival.adlut": 0.5})), "did you mean `survival.adult`"),
        (changing(lambda rates: rates["survival.adlut"]), "did you mean `survival.adult`"),
        (changing(lambda rates: rates | {"survival.adult": 0.5}), "in place"),
        (impact_with(death_probabilty=lambda self, turtles: 1), "would do nothing"),
        (impact_with(death_probability=lambda self, turtles: 1 if turtles.age > 5 else 0), "np.where"),
        ("quota", "`impacts`: found 'quota'; expected a class"),
    ],
)
def test_a_slip_is_named(simulate, impact, message):
    with pytest.raises(InputError, match=message):
        simulate(1, SMALL, impacts=[impact])
