"""The projection matrix, against NumPy's eigenvectors, a matrix written out by hand, and the agents."""

import numpy as np
import pytest

from greenturtle_abm import InputError, Scenario, TurtleModel, projection_matrix

STOCKS = ["hawaii", "southern-gbr", "northwest-atlantic"]
FIXED_REEF = {"breeding.enso": False, "breeding.density_dependence": False, "scale": 0.5}


def dominant(matrix):
    values, vectors = np.linalg.eig(matrix)
    return values.real.max(), np.abs(vectors[:, values.real.argmax()].real)


def years_of(scenario, years, seed=1):
    model = TurtleModel(scenario, rng=seed)
    for _ in range(years):
        model.step()
    return model.datacollector.get_model_vars_dataframe()


@pytest.mark.parametrize("name", STOCKS)
def test_growth_structure_and_values_are_the_eigenvalue_and_eigenvectors(name):
    found = projection_matrix(name)
    (growth, right), (_, left) = dominant(found.matrix), dominant(found.matrix.T)
    nesting = (found.states["status"] == "nesting").to_numpy()
    assert found.growth == pytest.approx(growth, abs=1e-9)
    assert found.growth_rate == pytest.approx(np.log(growth), abs=1e-9)
    assert found.states["share"].to_numpy() == pytest.approx(right / right.sum(), abs=1e-9)
    values = left / np.average(left[nesting], weights=right[nesting])
    assert found.states["reproductive_value"].to_numpy() == pytest.approx(values, abs=1e-6)
    assert found.stages["share"].sum() == pytest.approx(1)
    # Every female passes exactly one stage's survival in a year.
    assert found.elasticities[[f"survival.{stage}" for stage in found.stages.index]].sum() == pytest.approx(1, abs=1e-3)


def test_the_atlantic_matrix_is_the_one_written_out_from_the_published_rates():
    survival = [0.53] + [0.744] * 13 + [0.830] * 10 + [0.835] * 8
    young, again = len(survival), np.array([0.03, 0.35, 0.33, 0.15, 0.14])
    returns = again / again[::-1].cumsum()[::-1]

    def written_out(adult_survival):
        matrix = np.diag([*survival, *adult_survival * (1 - returns[:-1])], k=-1)
        matrix[young, young:] = adult_survival * returns
        matrix[0] = matrix[young] * 5 * 109 * 0.5
        return matrix

    growth, right = dominant(written_out(0.841))
    found = projection_matrix("northwest-atlantic")
    assert found.growth == pytest.approx(growth, abs=1e-9)
    assert found.stages.loc["adult", "share"] == pytest.approx(right[young:].sum() / right.sum())
    nudged = dominant(written_out(0.841 * 1.0001))[0]
    assert found.elasticities["survival.adult"] == pytest.approx((nudged / growth - 1) / 0.0001, rel=0.01)

    cohort, ages = np.eye(len(right))[0], np.arange(1, 400)
    daughters = []
    for _ in ages:
        cohort = written_out(0.841) @ cohort
        daughters.append(cohort[0])
        cohort[0] = 0
    assert found.generation_time == pytest.approx(np.average(ages, weights=daughters * growth**-ages))
    assert found.elasticities["reproduction.clutch_size"] == pytest.approx(1 / found.generation_time, rel=0.001)


def test_a_seed_gives_the_matrix_of_that_run_and_set_values_count_but_impacts_do_not():
    growth = projection_matrix("northwest-atlantic", seed=3).growth
    assert growth == TurtleModel("northwest-atlantic", rng=3).projection.growth
    assert growth == projection_matrix("northwest-atlantic-fishery", seed=3).growth
    assert growth != projection_matrix("northwest-atlantic", seed=4).growth
    assert projection_matrix(Scenario.load("hawaii").with_values({"survival.adult": 0.8})).growth < 0.99
    with pytest.raises(InputError, match="`seed`: found -1"):
        projection_matrix("hawaii", seed=-1)


def test_a_stock_that_cannot_breed_shrinks_as_its_adults_die():
    found = projection_matrix(Scenario.load("southern-gbr").with_values(FIXED_REEF | {"breeding.male_rate": 0}))
    assert found.growth == pytest.approx(0.96 - 0.01 * np.euler_gamma, abs=1e-4)
    assert found.elasticities.empty and np.isnan(found.generation_time)


@pytest.mark.parametrize(
    "breeding",
    [
        {"rate": 0.9, "male_rate": 1},  # more than can breed, as each rests a year
        {"rate": 0.2, "male_rate": 0.3, "nests_at_maturity": True},
        {"rate": 0.6, "male_rate": 0.5, "rate_of": "ready females"},  # a female without a mate does not rest
    ],
)
def test_the_share_that_nests_is_the_agents(breeding):
    scenario = Scenario.load("southern-gbr").with_values(FIXED_REEF | {"breeding": breeding})
    # Made a stock of its own, it starts from its own stable structure.
    scenario = Scenario.from_table({"stock": scenario.stock.as_table()})
    shares = projection_matrix(scenario).states.groupby("status")["share"].sum().drop("immature")
    agents = years_of(scenario, 15)["breeding_rate"][4:].mean()
    assert agents == pytest.approx(shares["nesting"] / shares.sum(), rel=0.02)


@pytest.mark.parametrize("name", STOCKS)
def test_adult_equivalents_weigh_the_females_and_change_nothing(name):
    scenario = Scenario.load(name).with_values({"adult_equivalents": True})
    years, plain = years_of(scenario, 3), years_of(name, 3)
    assert years.drop(columns="adult_equivalents").equals(plain)
    states = projection_matrix(name, seed=1).states
    mature = states["share"][states["status"] != "immature"].sum()
    expected = states["share"] @ states["reproductive_value"] / mature * years["adult_females"][0]
    assert years["adult_equivalents"][0] == pytest.approx(expected, rel=0.005)


def test_adult_equivalents_show_a_loss_of_young_turtles_before_the_adults_do():
    scenario = Scenario.load("hawaii").with_values({"adult_equivalents": True})
    harmed = scenario.with_values({"impacts": [{"kind": "rate", "rate": 1, "ages": [0, 10], "years": 1}]})
    ratio = (years_of(harmed, 2) / years_of(scenario, 2)).iloc[2]
    states = projection_matrix("hawaii").states
    worth = states["share"] * states["reproductive_value"]
    assert ratio["adult_females"] == pytest.approx(1, abs=0.01)
    assert ratio["adult_equivalents"] == pytest.approx(worth[states["age"] > 10].sum() / worth.sum(), abs=0.02)
