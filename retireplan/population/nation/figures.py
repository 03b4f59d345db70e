"""The published statistics from which the nation is built. `data/nation/SOURCES.md` credits each."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from retireplan.arrays import Floats, Ints
from retireplan.files.bundled import bundled

YOUNGEST, OLDEST = 55, 69
START_YEAR = 2027
"""The ages are those of October 2026, which the plans take for the January that follows."""
SEXES = ("male", "female")
PAY_AGES = (60, 65, 70)
"""Where the bands of the pay statistics change."""
PAY_YEAR, PENSION_YEAR, BUDGET_YEAR, SAVINGS_YEAR = 2023, 2024, 2024, 2019


@cache
def table(name: str) -> pd.DataFrame:
    return pd.read_csv(bundled(f"nation/{name}.csv"), encoding="utf-8")


def rows(name: str, **equal: object) -> pd.DataFrame:
    frame = table(name)
    return frame[np.all([frame[column] == value for column, value in equal.items()], axis=0)]


def figure(name: str, column: str, **equal: object) -> float:
    return float(rows(name, **equal)[column].item())


def by_age(name: str, column: str, ages: Ints, **equal: object) -> Floats:
    """Beyond the table's ages, the nearest one's."""
    part = rows(name, **equal).dropna(subset=column)
    return np.asarray(np.interp(ages, part["age"], part[column]))


def uprated(rate: float, year: int) -> float:
    """What brings an amount of that year to the level of the year before the start."""
    return (1 + rate) ** (START_YEAR - 1 - year)


class PublishedBands(NamedTuple):
    """A distribution that is even within each band."""

    low: Floats
    high: Floats
    shares: Floats

    def at(self, ranks: Floats) -> tuple[Ints, Floats]:
        """The band and the value at each rank."""
        edges = np.append(0, np.cumsum(self.shares / self.shares.sum()))
        band = np.clip(edges.searchsorted(ranks, side="right") - 1, 0, len(self.low) - 1)
        within = ((ranks - edges[band]) / np.diff(edges)[band]).clip(0, 1)
        return band, self.low[band] + within * (self.high - self.low)[band]


def claim_ages(sex: str) -> PublishedBands:
    """Early claims as those now 65 made them, and late ones as those now 70 did: the newest complete figures."""
    counts = rows("claim_ages", sex=sex).set_index("age").filter(like="claimed_")
    ages, (newer, older) = np.array([float(name[-2:]) for name in counts.columns]), counts.to_numpy(dtype=np.float64)
    # Those who are still waiting at 65 are missing from that row.
    late = older / older.sum() * (ages > counts.index[0])
    return PublishedBands(ages, ages, late + (1 - late.sum()) * newer / newer.sum())
