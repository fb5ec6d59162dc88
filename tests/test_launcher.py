"""`python run.py` does its own set-up."""

import importlib.util
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from greenturtle_abm import __version__

ROOT = Path(__file__).parent.parent


@pytest.fixture
def launcher(tmp_path):
    """A copy of the launcher in a folder of its own, whose install steps are noted and not run."""
    for name in "run.py", "pyproject.toml":
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("launcher", tmp_path / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.steps = []

    def note(command):
        module.steps.append(command[-1])
        module.VENV_PYTHON.parent.mkdir(parents=True, exist_ok=True)
        module.VENV_PYTHON.touch()

    module.run_step = note
    return module


def test_it_passes_its_arguments_on_and_keeps_the_exit_code(tmp_path):
    def run(*arguments):
        return subprocess.run(
            [sys.executable, ROOT / "run.py", *arguments], cwd=tmp_path, capture_output=True, text=True
        )

    assert run("--version").stdout.strip().endswith(__version__)
    assert run("show", "nothing").returncode == 2


def test_a_package_that_is_missing_or_of_the_wrong_version_is_noticed(launcher):
    assert launcher.is_met(f"mesa=={version('mesa')}") and launcher.is_met("solara[assets]>=1,<100")
    assert not any(map(launcher.is_met, ["mesa>=3.10", "mesa<3.3", "no-such-package-of-ours"]))


def test_it_installs_once_adds_the_test_tools_and_repairs_an_interrupted_install(launcher, capsys):
    launcher.install(testing=False)
    launcher.install(testing=False)
    assert launcher.steps == [str(launcher.VENV), "."] and "Some packages are missing" in capsys.readouterr().err

    note = launcher.run_step
    launcher.run_step = lambda command: sys.exit(130)
    with pytest.raises(SystemExit):
        launcher.install(testing=True)
    launcher.run_step = note
    launcher.install(testing=True)
    launcher.install(testing=False)
    assert launcher.steps[2:] == [str(launcher.VENV), ".[test]"]
