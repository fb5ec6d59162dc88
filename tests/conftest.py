import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent

# Tests run side by side, so a pool of linear-algebra threads in each would only slow them.
for variable in "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS":
    os.environ.setdefault(variable, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def field_data():
    """The folder of real field files, which is not ours to ship."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real field files are not on this machine")
    return folder


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command in this process, in an empty folder."""
    from greenturtle_abm.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = 0
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return subprocess.CompletedProcess(arguments, code, *capsys.readouterr())

    return run


@pytest.fixture
def greenturtle(tmp_path):
    """Run a command as a user does: in a process of its own, in an empty folder."""

    def run(*arguments):
        command = [sys.executable, "-m", "greenturtle_abm", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=1200)

    return run


@pytest.fixture(scope="session")
def simulate():
    """Run a scenario, changed by the keys of `--set`, and give the finished model."""
    from greenturtle_abm import Scenario, TurtleModel

    def run(years, values=None, *, scenario="hawaii", seed=1, **options):
        model = TurtleModel(Scenario.load(scenario).with_values(values or {}), rng=seed, **options)
        for _ in range(years):
            model.step()
        model.years = model.datacollector.get_model_vars_dataframe()
        return model

    return run
