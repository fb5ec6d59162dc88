"""A dashboard server and a browser, for the benchmark and the browser tests."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

BROWSERS = "chromium", "chromium-browser", "google-chrome", "chrome", "msedge"
NO_BROWSER = "no Chromium on the PATH; GREENTURTLE_CHROMIUM can name one"


@dataclass(frozen=True)
class Server:
    address: str
    process: subprocess.Popen[str]
    log: Path  # its standard error


def find_chromium() -> str | None:
    return os.environ.get("GREENTURTLE_CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def serving(*options: object) -> Iterator[Server]:
    """`serve` in a process of its own, on any free port."""
    command = [sys.executable, "-m", "greenturtle_abm", "serve", "--no-browser", "--port", "0", *map(str, options)]
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "errors.txt")
        with (
            log.open("wb") as errors,
            subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=errors, encoding="utf-8") as process,
        ):
            try:
                assert process.stdout
                address = re.search(r"http://\S+", process.stdout.readline())
                if not address:
                    raise RuntimeError(f"The server did not start: {log.read_text(encoding='utf-8')}")
                yield Server(address[0], process, log)
            finally:
                process.kill()
