"""The simulated observers' tables go in unchanged, as DataFrames and as the files that `run` writes."""

import pandas as pd
import pytest

from greenturtle_abm import Scenario, TurtleModel
from greenturtle_abm.fielddata import Upload, holds, read_counts, read_tags
from greenturtle_abm.results import as_csv

OBSERVERS = [
    {"name": "sample", "kind": "sample"},
    {"name": "aerial", "kind": "aerial"},
    *({"name": by, "kind": "nest-count", "by": by} for by in ("year", "month", "day")),
    {"name": "patrol", "kind": "beach-patrol", "capacity": 1, "every_nights": 5},
    {"name": "in-water", "kind": "in-water", "mature": True, "detection": 0.1},
]


@pytest.fixture(scope="module", params=["hawaii", "southern-gbr"])
def tables(request):
    scenario = Scenario.load(request.param).with_values({"scale": 0.02, "observers": OBSERVERS})
    model = TurtleModel(scenario, run_seed=1)
    for _ in range(4):
        model.step()
    return {name: observer.table.assign(replicate=0, seed=1) for name, observer in model.observers.items()}


def read_both_ways(reader, table):
    upload = Upload("observer.csv", as_csv(table).encode())
    found = reader(upload)
    pd.testing.assert_frame_equal(found.table, reader(table).table)
    assert holds(upload) == ("counts" if reader is read_counts else "tags")
    assert not found.warnings
    return found


@pytest.mark.parametrize(
    ("observer", "column", "resolution"),
    [
        ("sample", "nesters", "year"),
        ("aerial", "turtles", "year"),
        ("year", "nests", "year"),
        ("month", "nests", "month"),
        ("day", "nests", "night"),
    ],
)
def test_counts(tables, observer, column, resolution):
    table, found = tables[observer], read_both_ways(read_counts, tables[observer])
    assert (found.resolution, len(found.table)) == (resolution, len(table))
    assert found.table["count"].sum() == pytest.approx(table[column].sum())


@pytest.mark.parametrize("observer", ["patrol", "in-water"])
def test_a_log_has_the_models_seasons(tables, observer):
    table, found = tables[observer], read_both_ways(read_tags, tables[observer])
    assert found.table.groupby("season")["turtle"].nunique().tolist() == table.groupby("year")["tag"].nunique().tolist()
    assert found.table["new"].sum() == table["new"].sum()
