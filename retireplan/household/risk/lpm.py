"""Longevity risk: LPM(2) of equation 3.1 in Hibiki and Izawa (2023), its error, and the chance of a shortfall."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retireplan.arrays import Floats, Ints, aligned_zeros
from retireplan.household.risk.kernel import BUCKETS, TILE, accumulate_shortfalls
from retireplan.household.risk.tables import Circumstances, Groups, Paths, TakeHome
from retireplan.parallel import Progress, map_threads, no_progress, thread_count

_TILES_A_TASK = 12  # Their tables stay in the second-level cache.
_TASKS_AT_ONCE = 24
_NEVER_SHORT = 1e30
_NO_TRACE = np.zeros((0, 0), dtype=np.float32)

_Batch = tuple[Paths, Circumstances]


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over paths. Claims are the last axis, and tallies of different paths add."""

    moments: Floats
    differences: Floats
    chances: Floats

    @classmethod
    def empty(cls, claims: int, years: int) -> Tally:
        return cls(np.zeros((years, claims)), np.zeros((BUCKETS, years, claims)), np.zeros((2, claims)))

    def __add__(self, other: Tally) -> Tally:
        return Tally(*(getattr(self, part.name) + getattr(other, part.name) for part in fields(self)))

    def risk(self, expected_take_home: Floats) -> Risk:
        by_year = np.sqrt(self.moments)
        # The delta method: how LPM(2) moves with each year's moment, applied to the half-sample differences.
        slope = np.divide(0.5 / len(by_year), by_year, out=np.zeros_like(by_year), where=by_year > 0)
        error = np.sqrt((np.einsum("btc,tc->bc", self.differences, slope) ** 2).sum(0))
        ever, waiting = np.clip(self.chances, 0, 1).round(12)
        ever = np.maximum(ever, waiting)  # The wait is also tested between year-ends.
        by_claim = np.ascontiguousarray(by_year.T)
        return Risk(by_claim.mean(1), error.round(6), ever, waiting, expected_take_home, by_claim)


@dataclass(frozen=True, eq=False)
class Risk:
    """Each array's first axis is the claim."""

    lpm2: Floats
    lpm2_error: Floats
    shortfall_probability: Floats
    wait_shortfall_probability: Floats
    expected_take_home: Floats
    """(claim, rate): weighted by survival, and valued as `Groups.present_value` says."""
    by_year: Floats
    """The discounted terms that LPM(2) averages."""

    def __getitem__(self, claims: slice | Ints) -> Risk:
        return Risk(*(getattr(self, part.name)[claims] for part in fields(self)))

    @classmethod
    def joined(cls, parts: Iterable[Risk]) -> Risk:
        risks = list(parts)
        return cls(*(np.concatenate([getattr(risk, part.name) for risk in risks]) for part in fields(cls)))


class _Run:
    """A few tiles of claims on their way through the paths. The last tile is filled out with claims of nothing."""

    def __init__(self, take_home: TakeHome) -> None:
        claims, years = take_home.before.shape
        self._claims, self._width = claims, math.ceil(claims / TILE) * TILE
        own = aligned_zeros((3 + years, self._width), np.float64)
        own[:3, :claims] = take_home.savings, take_home.spending_level, take_home.wait_slack
        own[0, claims:] = _NEVER_SHORT
        own[3:, :claims] = take_home.wait_year == np.arange(years)[:, None]
        waits = take_home.wait_year[take_home.wait_year >= 0]
        self._given: tuple[Any, ...] = (
            *own[:3],
            own[3:],
            int(waits.min(initial=years)),
            int(waits.max(initial=0)),
            *map(np.ascontiguousarray, (take_home.before, take_home.first, take_home.first_row, take_home.second)),
            *map(np.ascontiguousarray, (take_home.second_row, take_home.split, take_home.adjustments)),
        )
        self._kinds, self._total = take_home.adjustments.shape[2], Tally.empty(self._width, years)
        self._table = aligned_zeros((self._width // TILE, (1 + self._kinds) * years, TILE), np.float64)
        self._squares = aligned_zeros((years, TILE), np.float64)

    def add(self, batch: _Batch, trace: NDArray[np.float32] = _NO_TRACE) -> None:
        (paths, course), total = batch, self._total
        if len(course.exposures) < self._kinds:
            raise ValueError("the paths lack an exposure to some of the claims' adjustments")
        by_path = (course.debt_growth, course.discount, course.scale, course.living, course.outlay, course.alive)
        drawn = (paths.group, paths.bucket, paths.signed_weight, paths.growth, *by_path, course.exposures)
        room = (self._table, self._squares, total.moments, total.differences, total.chances, trace)
        arguments: tuple[Any, ...] = (*self._given, *map(np.ascontiguousarray, drawn), *room)
        accumulate_shortfalls(*arguments)

    def traced(self, batch: _Batch) -> NDArray[np.float32]:
        growth, width = batch[0].growth, self._claims if self._claims < TILE else self._width
        trace = np.empty((growth.size + TILE, width), dtype=np.float32)
        self.add(batch, trace)
        return trace[: growth.size, : self._claims].reshape(*growth.shape, self._claims)

    @property
    def tally(self) -> Tally:
        return Tally(*(getattr(self._total, part.name)[..., : self._claims] for part in fields(Tally)))


def expected_take_home(take_home: TakeHome, groups: Groups) -> Floats:
    return np.stack([take_home.weighted(groups.alive * value) for value in groups.present_value], axis=1)


def _batch(groups: Groups, paths: Paths) -> _Batch:
    return paths, paths.circumstances_in(groups)


def _batches(drawn: Iterable[Paths], groups: Groups) -> Iterator[_Batch]:
    return map(partial(_batch, groups), drawn)


def _shares(claims: int, tasks: int = 1) -> list[slice]:
    """At least so many even runs, if there are tiles enough. No claim's figures depend on which others run with it."""
    tiles = math.ceil(claims / TILE)
    step = TILE * math.ceil(tiles / max(math.ceil(tiles / _TILES_A_TASK), tasks))
    return [slice(start, start + step) for start in range(0, claims, step)]


def tally(take_home: TakeHome, groups: Groups, drawn: Iterable[Paths]) -> Tally:
    """For all the claims, on the calling thread."""
    runs = [_Run(take_home[claims]) for claims in _shares(len(take_home))]
    for batch in _batches(drawn, groups):
        for run in runs:
            run.add(batch)
    parts = [run.tally for run in runs]
    return Tally(*(np.concatenate([getattr(each, part.name) for each in parts], axis=-1) for part in fields(Tally)))


def longevity_risk(
    take_home: TakeHome, groups: Groups, draw: Callable[[], Iterable[Paths]], progress: Progress = no_progress
) -> Risk:
    """The risk of every claim. `draw` gives the same paths on each call, so all claims see the same draws."""
    expected, shares = expected_take_home(take_home, groups), _shares(len(take_home), thread_count())
    if isinstance(drawn := draw(), list):
        batches = list(_batches(drawn, groups))

        def score(claims: slice) -> Risk:
            run = _Run(take_home[claims])
            for batch in batches:
                run.add(batch)
            return run.tally.risk(expected[claims])

        return Risk.joined(map_threads(score, shares, progress))
    # Paths that are too many to keep are drawn once for as many claims as memory allows.
    parts: list[Risk] = []
    for start in range(0, len(shares), _TASKS_AT_ONCE):
        some = shares[start : start + _TASKS_AT_ONCE]
        runs = [_Run(take_home[claims]) for claims in some]
        for batch in _batches(draw() if start else drawn, groups):
            map_threads(partial(_Run.add, batch=batch), runs)
            del batch  # Before the next is drawn.
        parts += (run.tally.risk(expected[claims]) for run, claims in zip(runs, some, strict=True))
        progress(len(parts), len(shares))
    return Risk.joined(parts)


def wealth_paths(take_home: TakeHome, groups: Groups, paths: Paths) -> NDArray[np.float32]:
    """Savings at each year's end, shaped (block, path, year, claim)."""
    return _Run(take_home).traced(_batch(groups, paths))
