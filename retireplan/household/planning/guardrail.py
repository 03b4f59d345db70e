"""The dates as a rule to check each January: claim what is left if savings are under a line, or if care has begun.

Until a claim, every later claim has the same cash flow. So a path that stops waiting in some year is simply that
path under the claim of that year, and a rule only picks which claim each path follows.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from retireplan.arrays import Floats, Ints, reals
from retireplan.household.flows.claims import Choice
from retireplan.household.planning.options import TIE, Option, as_options
from retireplan.household.planning.search import full_paths, side_paths
from retireplan.household.planning.stops import stops
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.lpm import wealth_paths
from retireplan.household.risk.tables import Circumstances, Paths
from retireplan.parallel import cached_property

_STEP = 100_000
_SHARES_OF_NEED = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25)
_YEARS_OF_SPENDING = (-1.0, -0.5, -0.25, 0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0)
_UNTIL_PAID = 15
"""Months from one review until a pension that is claimed at the next is first paid."""
_HEADROOM, _WELL_CLEAR = 0.95, 0.5
_CARE_WORTH = 0.01
"""The share of LPM(2) that claiming on care may cost. LPM(2) counts an early death as safe, so it undervalues that."""
_NEGLIGIBLE = 0.001


class SavingsLine(NamedTuple):
    year: int
    savings: int
    """On 1 January, at the start's prices."""
    planned: int
    """The central life's savings on that day."""


@dataclass(frozen=True)
class Guardrail:
    lines: tuple[SavingsLine, ...]
    on_care: bool
    """Whether care ends the wait too. If not, it calls for a fresh plan."""
    lpm2: float
    shortfall_probability: float
    trigger_probability: float
    """The chance that the rule ends the wait early."""


class _Policy(NamedTuple):
    lines: Floats
    on_care: bool


class _Effect(NamedTuple):
    """What a policy changes, against the fixed dates."""

    lpm2: float
    error: float
    shortfall_probability: float
    trigger_probability: float


@dataclass(frozen=True, eq=False)
class _Trial:
    """A batch of paths under each stop, and in a last row under the fixed dates."""

    futures: Futures
    fixed: Option
    paths: Paths

    @cached_property
    def _stops(self) -> dict[int, Choice]:
        return stops(self.futures, self.fixed.choice)

    @cached_property
    def years(self) -> Ints:
        return np.array(list(self._stops))

    @cached_property
    def _circumstances(self) -> Circumstances:
        return self.paths.circumstances_in(self.futures.groups)

    @cached_property
    def _wealth(self) -> NDArray[np.float32]:
        """(path, year, row)"""
        take_home = self.futures.take_home([*self._stops.values(), self.fixed.choice])
        trace = wealth_paths(take_home, self.futures.groups, self.paths)
        return trace.reshape(-1, *trace.shape[2:])

    def _by_path(self, values: Floats) -> Floats:
        return np.broadcast_to(values, self.paths.growth.shape).reshape(self._wealth.shape[:2])

    @cached_property
    def _alive(self) -> Floats:
        return self._by_path(np.abs(self.paths.signed_weight)[..., None] * self._circumstances.alive)

    @cached_property
    def _worth(self) -> Floats:
        return self._alive * self._by_path(self._circumstances.discount) ** 2

    @cached_property
    def _slopes(self) -> Floats:
        """How LPM(2) moves with each year's second moment."""
        return 0.5 / len(self.fixed.risk_by_year) / np.maximum(self.fixed.risk_by_year, TIE)

    @cached_property
    def _seen(self) -> tuple[Floats, Ints]:
        """By review and path, savings at the start's prices; and the first review that finds someone in care."""
        before = np.maximum(self.years - 1, 0)
        real = self._wealth[:, before, -1] / self._by_path(self._circumstances.prices)[:, before]
        first_care = np.broadcast_to(self._circumstances.first_care, self.paths.signed_weight.shape).ravel()
        opening = np.where(self.years > 0, real, self.futures.household.client.savings)
        return np.ascontiguousarray(opening.T), self.years.searchsorted(first_care, side="right")

    def rows(self, lines: Floats, on_care: bool) -> Ints:
        """The row that each path follows. `lines` may have leading axes."""
        opening, in_care = self._seen
        stop = np.full((*lines.shape[:-1], opening.shape[1]), len(self.years), dtype=np.int8)
        for review in reversed(range(len(self.years))):
            np.copyto(stop, review, where=opening[review] < lines[..., review, None])
        return np.minimum(stop, in_care if on_care else len(self.years), dtype=np.int64)

    def changes(self, policy: _Policy) -> Floats:
        """In each year's second moment; then a variance, and the chances of running short and of stopping."""
        rows = self.rows(*policy)
        moved = np.flatnonzero(rows < len(self.years))
        after, before = (np.minimum(self._wealth[moved, :, row], 0, dtype=np.float64) for row in (rows[moved], -1))
        squares, alive = self._worth[moved] * (after**2 - before**2), self._alive[moved]
        chance = ((alive * (after < 0)).max(1) - (alive * (before < 0)).max(1)).sum()
        variance, stopped = (
            ((squares * self._slopes).sum(1) ** 2).sum(),
            self._alive[moved, self.years[rows[moved]]].sum(),
        )
        return np.append(squares.sum(0), [variance, chance, stopped])

    @cached_property
    def costs(self) -> Floats:
        """(path, row): what each adds to LPM(2), to first order."""
        weights = (self._worth * self._slopes).astype(np.float32)
        return reals(np.einsum("py,pyr->pr", weights, np.square(np.minimum(self._wealth, 0))))


def _policies(trial: _Trial, real: Floats) -> Iterator[_Policy]:
    """From the kind that a planner would rather give. `real` is the central life's savings by month of the wait.

    A line is a share of what the rest of the wait needs, plus a cushion, so it is smooth. It stays clear of the central
    life. By preference it is no less than the reserve, nor than the cost of waiting for the next review's pension.
    """
    client, planned = trial.futures.household.client, real[12 * trial.years]
    need, floor = (
        planned - np.array([real[12 * year : 12 * year + months + 1].min() for year in trial.years])
        for months in (len(real), _UNTIL_PAID)
    )
    ceiling = np.floor(np.maximum(_HEADROOM * planned, 0) / _STEP) * _STEP
    pairs = itertools.product(_SHARES_OF_NEED, _YEARS_OF_SPENDING)
    shapes = np.array([share * need + years * client.spending for share, years in pairs])
    # Where risk does not decide, the line is what finishes the wait with half the reserve.
    unnatural = np.abs(shapes - need - client.cash_reserve / 2).sum(1).round()
    costs = trial.costs - trial.costs[:, -1:]
    cushioned = np.maximum(floor, np.minimum(client.cash_reserve, _WELL_CLEAR * planned))
    for least in (cushioned, floor, floor / 2, 0 * floor):
        lines = np.clip(np.ceil((np.maximum(shapes, least) / _STEP).round(6)) * _STEP, 0, ceiling)
        found = []
        for on_care in (True, False) if any(trial.futures.cares) else (False,):
            cost = np.take_along_axis(costs, trial.rows(lines, on_care).T, axis=1).sum(0).round()
            best = np.lexsort((unnatural, cost))[0]
            found.append((cost[best] - on_care * _CARE_WORTH * trial.fixed.lpm2, _Policy(lines[best], on_care)))
        yield from (policy for _, policy in sorted(found, key=lambda each: each[0]))
        yield _Policy(lines[0], False)


def _effects(futures: Futures, fixed: Option, policies: Sequence[_Policy], batches: Iterable[Paths]) -> list[_Effect]:
    """`fixed` must be scored on these paths."""

    def changes(paths: Paths) -> list[Floats]:
        return list(map(_Trial(futures, fixed, paths).changes, policies))

    sums, roots = np.sum(list(map(changes, batches)), axis=0), fixed.risk_by_year
    changed = (np.sqrt(np.maximum(roots**2 + sums[:, :-3], 0)) - np.sqrt(roots**2)).mean(1)
    return [_Effect(*row) for row in np.column_stack([changed, sums[:, -3] ** 0.5, sums[:, -2:]]).tolist()]


def guardrail(futures: Futures, fixed: Option) -> Guardrail | None:
    """None if nothing is deferred.

    Policies are fitted on some paths and judged on the plan's own. The first is taken that is no worse than the fixed
    dates by a margin of two standard errors, or else the one that does least harm.
    """
    if not stops(futures, fixed.choice):
        return None
    wait, trial = futures.waits([fixed.choice]), _Trial(futures, fixed, side_paths(futures))
    real = (wait.savings[0] / wait.prices)[: wait.last_month[0] + 2]
    policies = list(_policies(trial, real))
    effects = _effects(futures, fixed, policies, futures.draws(*full_paths(futures)))
    harms = [max(each.lpm2, each.lpm2 + 2 * each.error - _NEGLIGIBLE * fixed.lpm2, 0.0) for each in effects]
    policy, effect = min(zip(policies, effects, harms, strict=True), key=lambda each: (each[1].lpm2 > 0, each[2]))[:2]
    years = (futures.household.client.start_year + trial.years).tolist()
    lines = map(SavingsLine, years, map(round, policy.lines.tolist()), map(round, real[12 * trial.years].tolist()))
    chance = min(max(fixed.shortfall_probability + effect.shortfall_probability, 0.0), 1.0)
    return Guardrail(
        tuple(lines), policy.on_care, max(fixed.lpm2 + effect.lpm2, 0.0), chance, effect.trigger_probability
    )


def followed(futures: Futures, choice: Choice, rule: Guardrail, paths: int, stream: int) -> float:
    """LPM(2) of following a guardrail on any paths, as a multiple of that of the fixed dates."""
    (fixed,) = as_options([choice], futures.risk(futures.take_home([choice]), paths, stream))
    policy = _Policy(np.array([line.savings for line in rule.lines], dtype=np.float64), rule.on_care)
    return 1 + _effects(futures, fixed, [policy], futures.draws(paths, stream))[0].lpm2 / fixed.lpm2
