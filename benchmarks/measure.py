"""What every benchmark shares: timing, peak memory, and one line of result."""

import os
import subprocess
import sys
import time
import venv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    def row(self) -> str:
        target, met = "", ""
        if self.at_least is not None:
            target, met = f"≥ {self.at_least:,g}", "yes" if self.value >= self.at_least else "NO"
        if self.at_most is not None:
            target, met = f"≤ {self.at_most:,g}", "yes" if self.value <= self.at_most else "NO"
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"| {self.name} | {value} {self.unit} | {target} | {met} | {self.detail} |"


def seconds(work: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.perf_counter) -> float:
    """The best of several runs. Pass `time.process_time` for CPU seconds."""
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def in_turn(work: Callable[[], object], unit: Callable[[], object], repeats: int = 7) -> tuple[float, float]:
    """The wait for `work` in units, and in seconds: each the median of several runs.

    A shared machine's speed drifts, so each run is set against the units just before and after it.
    """
    units, times = [seconds(unit, 1)], []
    for _ in range(repeats):
        times.append(seconds(work, 1))
        units.append(seconds(unit, 1))
    return median(2 * taken / sum(around) for taken, around in zip(times, pairwise(units), strict=True)), median(times)


def command(*arguments: object, **options: Any) -> Callable[[], object]:
    return partial(subprocess.run, [*map(str, arguments)], check=True, capture_output=True, **options)


PROGRAM = Path(sys.executable).with_name("retireplan")
AN_IMPORT = command(sys.executable, "-c", "import numpy, numba")


@contextmanager
def timed(module: object, name: str) -> Iterator[list[float]]:
    """The CPU seconds of each call of one of a module's functions."""
    function, times = getattr(module, name), []

    def timing(*arguments: Any) -> Any:
        began = time.process_time()
        result = function(*arguments)
        times.append(time.process_time() - began)
        return result

    with patch.object(module, name, timing):
        yield times


@contextmanager
def one_core() -> Iterator[None]:
    from threadpoolctl import threadpool_limits

    with patch.dict(os.environ, NUMBA_NUM_THREADS="1"), threadpool_limits(1):
        yield


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a fresh Python process that runs `code` (Linux)."""
    report = "\nimport sys; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0], file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", code + report], check=True, capture_output=True, text=True, cwd=ROOT)
    return int(done.stderr.split()[-1]) / 1024


def peer_python(requirement: str) -> Path:
    """The Python of an environment that holds only this peer."""
    folder = ROOT / "build" / "peers" / requirement.replace("==", "-")
    if not (folder / "installed").exists():
        venv.create(folder, with_pip=True, clear=True)
        subprocess.run(
            [folder / "bin" / "pip", "install", "-q", "--disable-pip-version-check", requirement], check=True
        )
        (folder / "installed").touch()
    return folder / "bin" / "python"
