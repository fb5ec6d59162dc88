"""Start here.

    python run.py           the dashboard
    python run.py test      the tests
    python run.py --help    every other command

It needs only Python. Whatever else is missing, it installs into `.venv` beside this file.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
VENV_PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
INSTALLED = VENV / "installed.txt"  # written last, so an install that was interrupted is done again


def requirements(testing: bool) -> "list[str]":
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = project["dependencies"] + (extras["test"] + extras["cluster"] if testing else [])
    return [requirement for requirement in wanted if not requirement.startswith(project["name"])]


def is_met(requirement: str) -> bool:
    """Whether this Python has the package, at a version within the limits."""
    from importlib import metadata

    def numbers(version: str) -> "list[int]":
        return [*map(int, re.findall(r"\d+", version)), 0, 0, 0][:3]

    try:
        found = numbers(metadata.version(re.split(r"[^\w.-]", requirement)[0]))
    except metadata.PackageNotFoundError:
        return False
    return all(
        {">=": found >= numbers(limit), "<": found < numbers(limit), "==": found == numbers(limit)}[relation]
        for relation, limit in re.findall(r"(>=|<|==)([\d.]+)", requirement)
    )


def install(testing: bool) -> None:
    wanted = {str(ROOT), *requirements(testing)}
    was_whole = INSTALLED.exists() and VENV_PYTHON.exists()
    had = set(INSTALLED.read_text(encoding="utf-8").splitlines()) if was_whole else set()
    if wanted <= had:
        return
    print(f"Some packages are missing. Installing them into {VENV}; this takes a few minutes, once.", file=sys.stderr)
    INSTALLED.unlink(missing_ok=True)
    uv = shutil.which("uv")
    if str(ROOT) not in had:  # new, moved or half made
        make = [uv, "venv", "--python", sys.executable] if uv else [sys.executable, "-m", "venv"]
        shutil.rmtree(VENV, ignore_errors=True)
        run_step([*make, str(VENV)])
    installer = (
        [uv, "pip", "install", "--python", str(VENV_PYTHON)] if uv else [str(VENV_PYTHON), "-m", "pip", "install"]
    )
    run_step([*installer, "--quiet", "--editable", ".[test]" if testing else "."])
    INSTALLED.write_text("\n".join(sorted(wanted)), encoding="utf-8")


def run_step(command: "list[str]") -> None:
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("The install failed, for the reason above. Mend that, and run the same command again.")


def main(arguments: "list[str]") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what an older Python meets first
        sys.exit(f"greenturtle-abm needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["test"]
    python = sys.executable
    if not all(map(is_met, requirements(testing))):
        install(testing)
        python = str(VENV_PYTHON)

    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    command = [python, "-m", "greenturtle_abm", *arguments]
    if testing:
        os.chdir(ROOT)
        command = [python, "-m", "pytest", "-n", "auto", "--maxprocesses", "4", *arguments[1:]]
    if os.name == "nt":  # where a process cannot hand over to another
        sys.exit(subprocess.run(command).returncode)
    os.execv(python, command)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
