"""The central life's savings month by month, until the last pension is first paid.

Pensions arrive in even months and in arrears, so a wait's low point seldom falls at a year's end. Income comes in the
month in which it is paid. Spending, tax, premiums and returns are spread evenly over their year.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from retireplan.arrays import Floats, Ints
from retireplan.household.flows.yearly import Flows, Household
from retireplan.household.risk.returns import interest, portfolio
from retireplan.household.risk.tables import NO_WAIT

_CHOICES_AT_ONCE = 256  # Their months stay in the processor's cache.


class LowPoint(NamedTuple):
    amount: int
    """At the start's prices."""
    year: int
    month: int


def horizon(household: Household) -> int:
    """The years of the plan in which a wait can end."""
    timeline = household.timeline
    last = max(record.birth for record in household.records) + 12 * (timeline.rules.latest_age + 1)
    return int(np.clip(last // 12 - household.client.start_year + 1, 1, len(timeline.years) - timeline.lead))


def last_months(flows: Flows) -> Ints:
    """By choice, the month of the last first payment, counted from the plan's first."""
    if not any(window.open_tiers for window in flows.household.windows):
        return np.full(len(flows.choices), NO_WAIT)
    return np.minimum(flows.last_first_payment - flows.timeline.start, 12 * horizon(flows.household) - 1)


@dataclass(frozen=True, eq=False)
class Waits:
    """The first axis is the choice."""

    last_month: Ints
    """It is negative where all is drawn already."""
    savings: Floats
    """Nominal, at the start and then at the end of each month."""
    prices: Floats
    """By month, in step with `savings`."""

    @classmethod
    def of(cls, flows: Flows) -> Waits:
        household, timeline, years = flows.household, flows.timeline, horizon(flows.household)
        in_credit, in_debt = portfolio(timeline, household.client).growth()[0], 1 + interest(timeline)[0]
        net = (flows.take_home - flows.spending)[0]
        ends = np.full((len(net), years + 1), float(household.client.savings))
        for year, opening in enumerate(ends.T[:-1]):
            ends[:, year + 1] = opening * np.where(opening > 0, in_credit[year], in_debt[year]) + net[:, year]
        received = flows.receipts_by_month[0, :, : 12 * years].reshape(-1, years, 12).cumsum(-1)
        evenly = np.diff(ends)[..., None] - received[..., -1:]
        monthly = (ends[:, :-1, None] + received + evenly * np.arange(1, 13) / 12).reshape(len(net), -1)
        prices = np.append(1.0, np.repeat(timeline.prices[0, 0, timeline.lead :][:years], 12))
        return cls(last_months(flows), np.column_stack([ends[:, 0], monthly]), prices)

    @classmethod
    def joined(cls, parts: Sequence[Waits]) -> Waits:
        last, savings = (np.concatenate([getattr(each, name) for each in parts]) for name in ("last_month", "savings"))
        return cls(last, savings, parts[0].prices)

    def __getitem__(self, rows: slice | Ints) -> Waits:
        return Waits(self.last_month[rows], self.savings[rows], self.prices)

    def until(self, last_months: Ints) -> Waits:
        """One choice's savings, over waits that end in other months."""
        return Waits(last_months, np.broadcast_to(self.savings, (len(last_months), len(self.prices))), self.prices)

    def _least(self, floor: Floats | float = 0.0) -> Floats:
        """How far savings stay above a floor in every month of the wait, at the start's prices."""
        ends, which = np.unique(np.maximum(self.last_month + 1, 0), return_inverse=True)
        months = int(ends[-1]) + 1
        above = np.where(np.arange(months) <= ends[:, None], -(floor / self.prices)[:months], np.inf)
        runs = (slice(start, start + _CHOICES_AT_ONCE) for start in range(0, len(which), _CHOICES_AT_ONCE))
        least = [(self.savings[run, :months] / self.prices[:months] + above[which[run]]).min(1) for run in runs]
        return np.concatenate(least).round()

    @property
    def lowest(self) -> Floats:
        return self._least()

    def low_point(self, start_year: int) -> LowPoint:
        """Of the first choice."""
        real = (self.savings[0] / self.prices)[: max(self.last_month[0] + 1, 0) + 1].round()
        year, month = divmod(max(int(real.argmin()) - 1, 0), 12)
        return LowPoint(int(real.min()), start_year + year, month + 1)

    def above_reserve(self, reserve: float, baseline: Waits) -> Floats:
        """It is negative if some month of the wait is both under the reserve and under the baseline's."""
        return self._least(np.minimum(reserve * self.prices, baseline.savings[0]))

    @property
    def year(self) -> Ints:
        return np.where(self.last_month < 0, NO_WAIT, self.last_month // 12)

    @property
    def slack(self) -> Floats:
        """How far savings at the end of the wait's last year stand above their low point in its months of waiting."""
        rows, months = np.arange(len(self.savings))[:, None], 12 * self.year.clip(0)[:, None] + np.arange(12)
        within = np.minimum(months, self.last_month.clip(0)[:, None])
        return np.asarray(self.savings[rows[:, 0], months[:, -1] + 1] - self.savings[rows, within + 1].min(1))
