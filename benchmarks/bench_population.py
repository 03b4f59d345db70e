"""A household in a population against a warm `plan`, and how time and memory grow with the population."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Figure, one_core, peak_megabytes, seconds
from retireplan import load_client, plan
from retireplan.files.bundled import bundled
from retireplan.population import population_risk
from survey.deferral.questionnaire import CHOICES

SCALING_PATHS = 1_000
COUPLES = 200


def write_panel(path: Path, rows: int, accept_all: bool = False, married: bool = False) -> Path:
    """Invented respondents who all differ: exact amounts, five ages, both sexes and up to twelve years of work."""
    rng = np.random.default_rng(0)
    answers = pd.read_csv(bundled("survey/synthetic_panel.csv"), encoding="utf-8-sig")[list(CHOICES)]
    frame = answers.sample(rows, replace=True, random_state=0).reset_index(drop=True)
    frame = (frame * 0 + 1 if accept_all else frame).assign(
        sex=rng.choice(["男性", "女性"], rows),
        age=rng.integers(60, 65, rows),
        spouse="あり" if married else "なし",
        income=rng.integers(1_000_000, 9_000_000, rows),
        assets=100_000 + rng.permutation(rows) * (30_000_000 // rows),
        work_years=rng.integers(0, 13, rows),
        expected_pension=rng.integers(500_000, 3_000_000, rows),
        survival=[f"{chance}%" for chance in rng.integers(5, 96, rows)],
    )
    if married:
        frame = frame.assign(spouse_age=rng.integers(57, 68, rows), spouse_pension=rng.integers(5e5, 2e6, rows))
    frame.to_csv(path, index=False, encoding="utf-8")
    return path


def _per_household(file: Path, rows: int) -> float:
    return seconds(lambda: population_risk(file), repeats=1, clock=time.process_time) / rows


def _whole_command(file: Path, folder: Path) -> tuple[float, float]:
    """Seconds once warm, and peak megabytes, of the command in a fresh process on all cores."""
    timing = folder / "seconds"
    megabytes = peak_megabytes(
        "import time, pathlib\n"
        "from retireplan.cli import app\n"
        "import retireplan.report.population.overall, retireplan.report.output\n"
        f"retireplan.population.population_risk({str(folder / 'warm.csv')!r})\n"
        "start = time.perf_counter()\n"
        f"app(['population', {str(file)!r}, '--json', '--paths', '{SCALING_PATHS}'], standalone_mode=False)\n"
        f"pathlib.Path({str(timing)!r}).write_text(str(time.perf_counter() - start))"
    )
    return float(timing.read_text(encoding="utf-8")), megabytes


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with one_core():
            client = load_client(bundled("clients/study.toml"))
            population_risk(write_panel(folder / "warm.csv", 20))
            warm = seconds(lambda: plan(client), repeats=7, clock=time.process_time)
            costs = []
            for label, rows, accept_all in (("", 5_000, False), (", all accepting every deferral", 3_000, True)):
                each = _per_household(write_panel(folder / "panel.csv", rows, accept_all), rows)
                costs.append(each)
                detail = f"{each * 1e3:.2f} ms each of {rows:,}, file and bootstrap included; plan {warm * 1e3:.0f} ms"
                yield Figure(f"Warm plan ÷ a household in a population{label}", warm / each, "×", 20, detail=detail)

            population_risk(write_panel(folder / "couples.csv", 3, married=True))
            couple, alone = (
                _per_household(write_panel(folder / "few.csv", COUPLES, married=m), COUPLES) for m in (True, False)
            )
            detail = (
                f"{couple * 1e3:.0f} ms each of {COUPLES}, with every first death; {couple / alone:.1f} against as few "
                f"singles, who seldom share a calendar and take {alone * 1e3:.0f} ms"
            )
            yield Figure(
                "A couple in a population, in single households", couple / costs[0], "×", at_most=10, detail=detail
            )

        small, large = (_whole_command(write_panel(folder / "panel.csv", rows), folder) for rows in (10_000, 100_000))
        detail = f"{small[0]:.1f} s and {large[0]:.1f} s on all cores, at {SCALING_PATHS:,} paths"
        yield Figure("Time for 100,000 households ÷ 10,000", large[0] / small[0], "×", at_most=11, detail=detail)
        yield Figure("Peak memory for 100,000 households", large[1], "MB", at_most=2_000, detail="the whole command")
