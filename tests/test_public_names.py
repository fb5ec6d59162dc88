"""What we promise to keep. A line of public_names.txt may gain an argument or an option, but never lose one."""

import importlib
import inspect
import os
import subprocess
import sys
from pathlib import Path

from greenturtle_abm.cli import COMMANDS, greenturtle

ROOT = Path(__file__).parent.parent
PACKAGES = ["greenturtle_abm", "greenturtle_abm.assessment", "greenturtle_abm.fielddata"]


def public_objects():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            yield package.__name__, name, getattr(package, name)


def surface():
    for package, name, thing in public_objects():
        takes_arguments = inspect.isfunction(thing) or (
            package == PACKAGES[0] and name not in ("InputError", "Scenario")
        )
        arguments = f"({', '.join(inspect.signature(thing).parameters)})" if takes_arguments else ""
        yield f"{package}.{name}{arguments}"
    for name in COMMANDS:
        options = (
            word
            for option in greenturtle.get_command(None, name).params
            for word in option.opts + option.secondary_opts
        )
        yield " ".join(["greenturtle", name, *options])


def test_the_public_names_arguments_and_options_are_the_pinned_ones():
    assert list(surface()) == (ROOT / "tests" / "public_names.txt").read_text(encoding="utf-8").splitlines()


def test_the_manual_lists_every_public_name():
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    assert [name for _, name, _ in public_objects() if f"`{name}`" not in manual] == []


def test_help_needs_none_of_the_heavy_libraries():
    probe = "import sys, greenturtle_abm.cli as cli; cli.main(['-h']); print([*{'mesa', 'numpy'} & {*sys.modules}])"
    assert subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True).stdout.endswith("[]\n")


def test_a_terminal_that_lacks_a_character_still_gets_the_answer(tmp_path):
    command = [sys.executable, "-m", "greenturtle_abm", "run", "--years=1", "--replicates=2", "--workers=1"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True)
    assert done.returncode == 0 and b"12,250" in done.stdout
