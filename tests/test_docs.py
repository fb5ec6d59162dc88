"""The manual is true: its examples run, its links lead somewhere, and its reference is the schema's."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- (file|not run): (.+?) -->\n+)?```(\w*)\n((?s:.*?))^```$", re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


@each_page
def test_every_block_is_run_or_says_why_not(page):
    unaccounted = [
        code for mark, _, language, code in blocks(page) if not mark and language not in ("python", "sh", "text")
    ]
    assert unaccounted == []


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    for name in "assets", "batch":
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in "run.py", "pyproject.toml":
        shutil.copy(ROOT / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("MPLBACKEND", "agg")
    namespace = {"__name__": "__main__"}
    for mark, name, language, code in blocks(page):
        if mark == "file":
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(code, encoding="utf-8")
        elif not mark and language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif not mark and language == "sh":
            for command in code.replace("\\\n", "").splitlines():
                done = subprocess.run(command, shell=True, capture_output=True, encoding="utf-8", timeout=1200)
                assert done.returncode == 0 and "Traceback" not in done.stderr, f"{command}\n{done.stderr}"


@each_page
def test_links_lead_to_files_and_headings_that_exist(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)$", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_settings_reference_is_what_the_schema_gives():
    reference = runpy.run_path(str(ROOT / "docs" / "make_settings.py"))["reference"]()
    assert (ROOT / "docs" / "settings.md").read_text(encoding="utf-8") == reference, "run python docs/make_settings.py"


@pytest.mark.slow
def test_the_notebook_goes_from_a_run_to_a_figure(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "from-run-to-figure.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
