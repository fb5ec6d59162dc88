"""Whole commands, each in processes of its own, start-up and report included."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

from .measuring import Result, best_of

# The same 27 treatments and tables in a tenth of the years, so that 500 replicates take no longer than 50.
SHORT = [
    f"--set={assignment}"
    for assignment in (
        "years=35",
        "impacts.removal.years=[10,30]",
        "phases.stable=[1,25]",
        "phases.impact=[6,30]",
        "phases.recovery=[11,35]",
    )
]


def factorial(*options: str, repeats: int = 1) -> tuple[float, float]:
    """The least seconds that `batch mose` takes, and the most megabytes that any one of its processes holds."""
    seconds, peak = [], 0
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "greenturtle_abm", "batch", "mose", "--out", folder, *options]
            start = time.perf_counter()
            process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            while process.poll() is None:
                with suppress(psutil.Error):
                    peak = max(peak, *(one.memory_info().rss for one in (process, *process.children())))
                time.sleep(0.1)
            seconds.append(time.perf_counter() - start)
            if process.returncode:
                raise subprocess.CalledProcessError(process.returncode, command)
    return min(seconds), peak / 1e6


def python(*arguments: str) -> float:
    return best_of(5, lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True))


def measure(baseline: float) -> list[Result]:
    two_workers, memory = factorial("--workers=2", repeats=2)
    one_worker, _ = factorial("--workers=1", repeats=2)
    tenth, _ = factorial("--workers=2", "--replicates=5", repeats=2)
    _, short_memory = factorial("--workers=2", *SHORT)
    _, tenfold_memory = factorial("--workers=2", "--replicates=500", *SHORT)
    help_share = python("-m", "greenturtle_abm", "--help") / python("-c", "import mesa")
    return [
        Result(
            "The whole factorial, with its report, on two cores", two_workers / baseline, "baseline years", at_most=50
        ),
        Result("Two workers against one, in that factorial", one_worker / two_workers, "times faster", at_least=1.6),
        Result("Ten times the runs (50 replicates against 5)", two_workers / tenth, "times the time", at_most=11),
        Result("Peak memory of a process in the factorial", memory, "MB", at_most=500),
        Result(
            "That peak at ten times the runs (500 replicates against 50, of 35 years)",
            tenfold_memory / short_memory,
            "times the memory",
            at_most=1.2,
        ),
        Result("`greenturtle --help` against `import mesa`", help_share, "times the time", at_most=1),
    ]
