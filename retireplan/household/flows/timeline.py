"""A plan's years and months, and what the law and the economy set in each.

Arrays have the axes (case, claim, time). A case is one economy or one household, and an axis of length 1 broadcasts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retireplan.arrays import Floats, Ints, Yen, reals
from retireplan.economy.official import Economy, basic_index, outlook_economy, own_revisions
from retireplan.household.inputs.checks import LAST_AGE, drawn_ages
from retireplan.household.inputs.client import SIMULATED, Assumptions, Client
from retireplan.household.inputs.fields import months
from retireplan.law.assessment import Rules, tax_rules
from retireplan.law.calendar import benefit_months, first_day, fiscal_year_of, month_reached
from retireplan.law.parameters import Growth, Law, load_law
from retireplan.law.pension.rules import PensionRules, pension_rules
from retireplan.law.taxpayer.places import Place
from retireplan.parallel import cached_property

TAX_LAG = 2
"""A year's resident tax deducts last year's premiums, which follow the income of the year before that."""
_YEARS_OF_CONTINUED_COVER = TAX_LAG + 3
"""How long ago a job can have ended whose 任意継続 still bears on the plan."""
_ECONOMIES_KEPT = 32
_TOO_SMALL_FOR_RUNS = 30_000
CENTRAL_OUTLOOK = "past30"


# A what-if keeps the law and the economy, so it can keep what was worked out from them.
_law_as_of = lru_cache(maxsize=8)(Law.as_of)
_outlook_economy = lru_cache(maxsize=8)(outlook_economy)


@lru_cache(maxsize=32)
def _first_days(months: tuple[int, ...]) -> tuple[date, ...]:
    return tuple(map(first_day, months))


def _growth(economy: Economy) -> Growth:
    return Growth(economy.first_year, reals(economy.prices[:, None]), reals(economy.wages[:, None]))


def _tax_rules(law: Law, place: Place, first_year: int, n_years: int, economy: Economy | None) -> Rules:
    return tax_rules(law, place, first_year, n_years, None if economy is None else _growth(economy))


_kept_tax_rules = lru_cache(maxsize=8)(_tax_rules)


def law_for(assumptions: Assumptions) -> Law:
    law = load_law(assumptions.reform) if assumptions.reform else load_law()
    return _law_as_of(law, assumptions.law_date) if assumptions.law_date else law


def plan_years(client: Client) -> int:
    last = max(month_reached(person.born, LAST_AGE) for person in client.person) // 12
    return client.assumptions.years or last - client.start_year + 1


def economy_span(client: Client, law: Law) -> tuple[int, int]:
    """The first year and the length of the economy that a client needs: it joins on to the last known law."""
    first = max(min(client.start_year, law.last_fiscal_year + 1), 2022)
    return first, client.start_year + plan_years(client) - first


def official_economy(client: Client, law: Law) -> Economy:
    """The client's outlook. In place of simulated economies it is their central case."""
    given = client.assumptions
    return _outlook_economy(
        law,
        CENTRAL_OUTLOOK if given.outlook == SIMULATED else given.outlook,
        *economy_span(client, law),
        inflation=given.inflation,
        wage_growth=given.wage_growth,
        slide=given.slide,
        slide_ends=given.slide_ends,
    )


@dataclass(frozen=True, eq=False)
class Timeline:
    client: Client
    law: Law
    economy: Economy
    _indexes: dict[date | None, Floats] = field(default_factory=dict, init=False)

    @cached_property
    def rules(self) -> PensionRules:
        return pension_rules(self.law, self.start + 12 * plan_years(self.client))

    @cached_property
    def start(self) -> int:
        """The first month of the plan."""
        return 12 * self.client.start_year

    @cached_property
    def lead(self) -> int:
        """The years before the start that are computed too: for the lag of tax, a pension's arrears, and past work."""
        waited = [
            self.start - month_reached(person.born, self.rules.normal_age)
            for person in self.client.person
            if None in drawn_ages(person, self.rules)
        ]
        arrears = int(np.clip(max(waited, default=0), 0, self.rules.arrears_months) + 11) // 12
        earliest = min(self._months_of_past_work(), default=self.start)
        # The earnings test counts the bonuses of the year before.
        bonuses = any(p.last_year_bonus or any(spell.bonus for spell in p.spells) for p in self.client.person)
        return max(TAX_LAG + arrears, self.client.start_year - earliest // 12) + bonuses

    def _months_of_past_work(self) -> Iterator[int]:
        """Months from which work bears on the plan, however long ago they were."""
        elderly = self.law.value("elderly_health_age", first_day(self.start))
        for person in self.client.person:
            if not (person.salary or person.last_year_salary or person.pay):
                continue
            for age in (person.retire_at or 0, *(change.age for change in person.pay)):
                left = month_reached(person.born, 0) + months(age)
                if self.start - 12 * _YEARS_OF_CONTINUED_COVER <= left:
                    yield left
            if person.pension_counts_work_to is not None:
                yield month_reached(person.born, 0) + months(person.pension_counts_work_to)
            claimed = drawn_ages(person, self.rules)[1]
            if not person.employees_paid and (claimed is None or claimed > 12 * self.rules.normal_age):
                yield month_reached(person.born, self.rules.normal_age)  # 平均支給率
            # Someone who was an employee's dependant until 後期高齢者医療 pays it less.
            yield from (month_reached(other.born, elderly) - 1 for other in self.client.person if other is not person)

    @cached_property
    def years(self) -> Ints:
        return np.arange(-self.lead, plan_years(self.client)) + self.client.start_year

    @cached_property
    def months(self) -> Ints:
        """January of the first year to December of the last."""
        return self.benefit_months + 1

    @cached_property
    def benefit_months(self) -> Ints:
        return benefit_months(int(self.years[0]), len(self.years))

    @cached_property
    def growth(self) -> Growth:
        return _growth(self.economy)

    @cached_property
    def prices(self) -> Floats:
        """By year, 1 at the start."""
        levels = self.growth.level("prices", self.years)
        return levels / levels[..., self.lead, None]

    @cached_property
    def wages(self) -> Floats:
        levels = self.growth.level("wages", self.years)
        return levels / levels[..., self.lead, None]

    @cached_property
    def place(self) -> Place:
        return self.client.place

    @cached_property
    def tax(self) -> Rules:
        economy = self.economy if self.client.assumptions.tax_thresholds == "indexed" else None
        rules = _kept_tax_rules if len(self.economy) <= _ECONOMIES_KEPT else _tax_rules
        return rules(self.law, self.place, int(self.years[0]), len(self.years), economy)

    @cached_property
    def threshold(self) -> NDArray[Any]:
        """That of 在職老齢年金, by benefit month."""
        frozen = self.client.assumptions.earnings_test_threshold == "frozen"
        return self.monthly("working_pension_threshold", self.benefit_months, frozen)

    @cached_property
    def support_base(self) -> NDArray[Any]:
        """That of 年金生活者支援給付金, from April of each year."""
        return self.monthly("support_benefit_base", self.months[3::12])

    def monthly(self, name: str, when: Ints, frozen: bool = False) -> NDArray[Any]:
        return self.law.series(name, _first_days(tuple(when.tolist())), None if frozen else self.growth)

    def levels(self, born: date) -> tuple[Floats, Floats]:
        """A person's 基礎 and 報酬比例 by benefit month: 1 in the fiscal year before the start and all earlier ones."""
        planned = self.economy.years >= self.client.start_year
        basic, earnings = (
            np.cumprod(np.pad(np.where(planned, factors, 1.0), ((0, 0), (1, 0)), constant_values=1.0), axis=-1)
            for factors in own_revisions(self.economy, born, self.rules)
        )
        return self._by_month(basic), self._by_month(earnings)

    def index(self, born: date | None) -> Floats:
        """改定率 by benefit month: a person's own, or without `born` that of 新規裁定."""
        if born not in self._indexes:
            self._indexes[born] = self._by_month(reals(basic_index(self.law, self.economy, born)))
        return self._indexes[born]

    def _by_month(self, from_the_year_before: Floats) -> Floats:
        column = fiscal_year_of(self.benefit_months) - self.economy.first_year + 1
        return np.take(from_the_year_before, np.maximum(column, 0), axis=1)[:, None]

    def position(self, month: int | Ints) -> Ints:
        """Where a benefit month stands on the time axis, held within it."""
        return np.asarray(np.minimum(np.maximum(month - self.benefit_months[0], 0), len(self.benefit_months) - 1))


def along(values: NDArray[Any], positions: Ints) -> NDArray[Any]:
    """Pick from (case, 1, time) at positions shaped (claim, n), or (case, claim, n) where they differ by case."""
    if positions.ndim < 3:
        return np.take(values[:, 0], positions, axis=1)
    return values.take(
        positions if len(values) == 1 else positions + np.arange(0, values.size, values.shape[-1])[:, None, None]
    )


def in_runs(rule: Callable[..., Yen], *given: Any) -> Yen:
    """`rule(*given)`, worked out once for each run of months in which nothing that is given by month changes.

    That is mostly a fiscal year, so it saves the most where many claims or cases share the months.
    """
    if np.broadcast(*given).size < _TOO_SMALL_FOR_RUNS:
        return rule(*given)
    monthly = [np.ndim(each) > 0 and each.shape[-1] > 1 for each in given]
    changes = [(each[..., 1:] != each[..., :-1]) for each in compress(given, monthly)]
    opens = np.append(True, np.any([each.reshape(-1, each.shape[-1]).any(0) for each in changes], axis=0))
    found = rule(*(each[..., opens] if by_month else each for each, by_month in zip(given, monthly, strict=True)))
    return np.asarray(found.take(opens.cumsum() - 1, axis=-1, mode="clip"))


def by_year(monthly: NDArray[Any]) -> NDArray[Any]:
    """Sum a month axis into years."""
    total: NDArray[Any] = monthly.reshape(*monthly.shape[:-1], -1, 12).sum(-1)
    return total


def spread(yearly: NDArray[Any], weights: NDArray[Any]) -> Floats:
    """Share each year's amount among its months, in proportion to `weights`."""
    by_month = weights.reshape(*weights.shape[:-1], -1, 12)
    total = by_month.sum(-1, keepdims=True)
    shares = yearly[..., None] * (by_month / np.where(total, total, 1))
    return reals(shares.reshape(*shares.shape[:-2], -1))


def in_even_months(rate: NDArray[Any]) -> Floats:
    """From a yearly rate by benefit month to the cash of each calendar month."""
    cash = np.zeros(rate.shape)
    cash[..., 1::2] = (rate[..., 0::2] + rate[..., 1::2]) / 12
    return cash
