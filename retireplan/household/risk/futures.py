"""From choices to their risk: cash flows for each first death, joined to paths."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from retireplan.arrays import Floats
from retireplan.household.flows.claims import Choice, Choices
from retireplan.household.flows.yearly import Flows, Household
from retireplan.household.inputs.risks import NO_RISKS, Risks
from retireplan.household.risk.care import Care
from retireplan.household.risk.groups import care_bills, fill_after_deaths, groups_of
from retireplan.household.risk.lifespans import FirstDeath, first_deaths, merged
from retireplan.household.risk.lives import Lives, care_of
from retireplan.household.risk.lpm import Risk, longevity_risk
from retireplan.household.risk.prices import PriceRisk
from retireplan.household.risk.returns import Portfolio, draw_paths, portfolio
from retireplan.household.risk.tables import Groups, Paths, TakeHome
from retireplan.household.risk.wait import Waits
from retireplan.law.pension.survivors import FOR_LIFE
from retireplan.parallel import Progress, cached_property, map_threads, no_progress, side_by_side, thread_count

_CELLS_AT_ONCE = 300_000
"""On all threads together. Whole yen do not depend on how the choices are cut up."""
_PATHS_KEPT = 50_000
_ROUGH_YEARS = 8


def _in_parts(choices: int, years: int) -> list[slice]:
    """Even runs of choices, small enough for memory."""
    step = math.ceil(choices / math.ceil(choices * years * thread_count() / _CELLS_AT_ONCE))
    return [slice(start, start + step) for start in range(0, choices, step)]


class _Table(NamedTuple):
    """The first axis is the choice."""

    take_home: Floats
    adjustments: Floats
    waits: Waits


@dataclass(frozen=True, eq=False)
class Futures:
    """One client under one outlook."""

    household: Household
    exact: Futures | None = None
    """Where this is a rough copy for screening a couple's claims: the original."""
    years_merged: int = _ROUGH_YEARS
    """In a rough copy, one first death stands for those of so many years."""
    _known: dict[Choice, tuple[_Table, int]] = field(default_factory=dict)
    _draws: dict[tuple[int, int], list[Paths]] = field(default_factory=dict)

    @property
    def rough(self) -> Futures:
        """With a dozen first deaths in place of a hundred, and no claim's own adjustments. One person has no need.

        Each call makes a fresh one. Keeping it would be a cycle of references, which holds the paths in memory.
        """
        return Futures(self.household, self) if len(self.household.records) > 1 and not self.exact else self

    @cached_property
    def deaths(self) -> Sequence[FirstDeath]:
        return merged(self.exact.deaths, self.years_merged) if self.exact else first_deaths(self.household.client)

    @cached_property
    def groups(self) -> Groups:
        return groups_of(self.household, self.deaths, np.array([group.alive for group in self.deaths]))

    @cached_property
    def baseline(self) -> Choice:
        return Choice(tuple(window.baseline for window in self.household.windows))

    @cached_property
    def portfolio(self) -> Portfolio:
        return portfolio(self.household.timeline, self.household.client)

    @property
    def risks(self) -> Risks:
        return self.household.client.risks or NO_RISKS

    @cached_property
    def cares(self) -> list[Care | None]:
        client = self.household.client
        return self.exact.cares if self.exact else [care_of(client, person) for person in client.person]

    @cached_property
    def price_risk(self) -> PriceRisk | None:
        if self.exact:
            return self.exact.price_risk
        return PriceRisk(self.household) if self.risks.prices and self.groups.alive.shape[1] > 1 else None

    @cached_property
    def lives(self) -> Lives:
        prices = self.price_risk.paths if self.price_risk else None
        return Lives(self.household.client, self.groups, self.deaths, self.portfolio, self.risks, self.cares, prices)

    def _yearly(self, flows: Flows) -> Floats:
        """(take-home and then any care bills, case, choice, year)"""
        if any(self.cares) and not self.exact:
            return np.array([flows.take_home, *care_bills(flows)])
        return flows.take_home[None].astype(np.float64)

    def while_all_live(self, choices: Choices) -> tuple[Floats, Waits]:
        """The figures of `_yearly` and the monthly savings, without the cost of each first death."""

        def run(part: slice) -> tuple[Floats, Waits]:
            flows, deaths = self.household.flows(choices[part]), self.household.fixed_deaths
            central = flows if min(deaths) == FOR_LIFE else self.household.flows(choices[part], deaths)
            return self._yearly(flows), Waits.of(central)

        parts = map_threads(run, _in_parts(len(choices), len(self.household.timeline.years)))
        return np.concatenate([yearly for yearly, _ in parts], axis=2), Waits.joined([waits for _, waits in parts])

    def _by_death(self, choices: Choices, progress: Progress) -> tuple[Floats, Waits]:
        """(choice, group, figure, year)"""
        alive, waits = self.while_all_live(choices)
        table = np.repeat(alive.transpose(2, 1, 0, 3), len(self.deaths), axis=1)
        fill_after_deaths(table.transpose(2, 1, 0, 3), self._yearly, self.household, choices, self.deaths, progress)
        return table, waits

    def _table(self, choices: Choices, progress: Progress = no_progress) -> _Table:
        prices = None if self.exact else self.price_risk
        (table, waits), own_terms = side_by_side(
            lambda: self._by_death(choices, progress),
            lambda: [prices.own_terms(choices, self.deaths)] if prices else [],
        )
        return _Table(table[:, :, 0], np.concatenate([*own_terms, -table[:, :, 1:]], axis=2), waits)

    def _rows(self, choices: Sequence[Choice], progress: Progress = no_progress) -> list[tuple[_Table, int]]:
        if new := [choice for choice in dict.fromkeys(choices) if choice not in self._known]:
            table = self._table(Choices.of(new), progress)
            self._known.update((choice, (table, row)) for row, choice in enumerate(new))
        return [self._known[choice] for choice in choices]

    def _savings(self, count: int) -> Floats:
        return np.full(count, float(self.household.client.savings))

    def waits(self, choices: Sequence[Choice]) -> Waits:
        return Waits.joined([table.waits[row : row + 1] for table, row in self._rows(choices)])

    def take_home(self, choices: Sequence[Choice], progress: Progress = no_progress) -> TakeHome:
        """For every first death."""
        rows, waits = self._rows(choices, progress), self.waits(choices)
        whole = TakeHome.whole(self._savings(len(rows)), np.stack([t.take_home[row] for t, row in rows], axis=1))
        adjustments = np.array([table.adjustments[row] for table, row in rows], order="C")
        return replace(whole, adjustments=adjustments).waiting(waits.year, waits.slack)

    def draws(self, paths: int, stream: int = 0) -> Iterable[Paths]:
        """The same paths on every call. Each stream is independent of the others."""
        seed = (self.household.client.assumptions.seed, stream)
        if (paths, stream) in self._draws:
            return self._draws[paths, stream]
        if self.risks.is_random:
            fresh = self.lives.draw(paths, seed)
        else:
            fresh = draw_paths(self.portfolio, len(self.deaths), paths, seed)
        return fresh if paths > _PATHS_KEPT else self._draws.setdefault((paths, stream), list(fresh))

    def risk(self, take_home: TakeHome, paths: int, stream: int = 0, progress: Progress = no_progress) -> Risk:
        return longevity_risk(take_home, self.groups, lambda: self.draws(paths, stream), progress)
