"""The package as a user installs it, and the names that it promises to keep."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pandas as pd
import pytest

import greenturtle_abm

ROOT = Path(__file__).parent.parent
SCRIPTS = "Scripts" if os.name == "nt" else "bin"


def run(*command, folder):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=1800)
    assert done.returncode == 0, done.stderr
    return done.stdout


def page_at(address, server):
    for _ in range(600):
        assert server.poll() is None
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address, timeout=60) as answer:
                return answer.read().decode()
        except OSError:
            time.sleep(0.2)
    pytest.fail("the dashboard never answered")


@pytest.mark.slow
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_it_works_when_installed_into_an_empty_environment(way, tmp_path):
    run(sys.executable, "-m", "venv", "empty", folder=tmp_path)
    scripts = tmp_path / "empty" / SCRIPTS
    pip = [scripts / "python", "-m", "pip", "--quiet"]
    if way == "wheel":
        run(*pip, "wheel", "--no-deps", ROOT, folder=tmp_path)
        source = next(tmp_path.glob("greenturtle_abm-*.whl"))
    elif (ROOT / ".git").exists():
        source = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this copy is not a git repository")
    run(*pip, "install", "--no-compile", source, folder=tmp_path)
    greenturtle = scripts / "greenturtle"

    assert list((tmp_path / "empty").rglob("greenturtle_abm/py.typed"))
    assert greenturtle_abm.__version__ in run(greenturtle, "--version", folder=tmp_path)
    run(greenturtle, "batch", "mose", "--replicates", "1", "--out", "mose", folder=tmp_path)
    assert len(pd.read_csv(tmp_path / "mose" / "summary.csv")) == 27
    (tmp_path / "counts.csv").write_text(
        "year,count\n" + "".join(f"{2000 + k},{100 + 9 * k + k % 3}\n" for k in range(12))
    )
    answer = json.loads(run(greenturtle, "trend", "counts.csv", "--json", folder=tmp_path))
    assert 0.04 < answer["estimates"]["growth_rate"]["estimate"] < 0.08

    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    server = subprocess.Popen(
        [greenturtle, "serve", "--port", str(port), "--no-browser"], cwd=tmp_path, env=environment
    )
    try:
        assert "solara" in page_at(f"http://127.0.0.1:{port}/", server)
    finally:
        server.kill()
        server.wait()

    # Whatever the page or a report reads from the package must have been shipped.
    installed = next((tmp_path / "empty").rglob("site-packages/greenturtle_abm"))
    package = Path(greenturtle_abm.__file__).parent
    ours = [path.relative_to(package) for path in package.rglob("*.*") if path.suffix != ".pyc"]
    assert [path for path in ours if not (installed / path).exists()] == []
    shutil.rmtree(tmp_path / "empty")
