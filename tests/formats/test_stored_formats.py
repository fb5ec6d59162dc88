"""Files that version 1.0 wrote, which every later version must open. Add to them, and never make them anew.

A later version may draw other random numbers, so only what is stored is compared exactly.
"""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from greenturtle_abm import Scenario, run_experiment
from greenturtle_abm.batch import open_results, report_of
from greenturtle_abm.errors import InputError

HERE = Path(__file__).parent


def test_the_scenario_file_means_what_the_finished_run_recorded():
    scenario = Scenario.load(HERE / "scenario.toml")
    assert (scenario.years, scenario.stock.survival["adult"], scenario.impacts[0].years) == (4, 0.91, (2, 3))
    recorded = open_results(HERE / "finished-run")[0].base
    assert (recorded.impacts, recorded.observers) == (scenario.impacts, scenario.observers)


def test_the_finished_run_opens_and_repeats(cli):
    experiment, outcome = open_results(HERE / "finished-run")
    assert "A stored scenario" in report_of(experiment, outcome).html()
    assert cli("run", HERE / "finished-run" / "run.json", "--workers=1", "--out=again").returncode == 0
    for stored in (HERE / "finished-run").glob("*.csv"):
        assert set(pd.read_csv(stored)) <= set(pd.read_csv(Path("again", stored.name)))
    keys = ["replicate", "seed", "year"]
    assert pd.read_csv("again/years.csv")[keys].equals(outcome.table("years")[keys])


def test_the_half_finished_batch_goes_on_from_its_blocks(tmp_path):
    folder = Path(shutil.copytree(HERE / "half-finished-batch", tmp_path / "batch"))
    with pytest.raises(InputError, match="is not finished"):
        open_results(folder)
    stored, seen = pd.read_parquet(folder / "blocks" / "runs" / "replicates"), []
    outcome = run_experiment(folder / "run.json", out=folder, workers=1, progress=lambda *state: seen.append(state))
    assert (seen[0], seen[-1]) == ((1, 2), (2, 2))
    rows = outcome.table("replicates")
    assert list(rows["replicate"]) == [0, 0, 1, 1]
    pd.testing.assert_frame_equal(rows[:2][list(stored)], stored)
    assert rows["adults_from_nesters_error"].notna().all()
