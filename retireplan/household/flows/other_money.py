"""Money that no claim changes: retirement money and other incomes. Amounts are (case, 1, year)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from retireplan.arrays import Flags, Floats, Ints, Yen, round_yen
from retireplan.household.flows.lines import NOTHING, add
from retireplan.household.flows.tiers import Life
from retireplan.household.flows.timeline import Timeline, by_year
from retireplan.household.inputs.fields import months
from retireplan.household.inputs.person import OtherIncome, RetirementMoney
from retireplan.language import Text
from retireplan.law.calendar import FOR_LIFE
from retireplan.law.steps import Line
from retireplan.law.tax.retirement_income import Lump, LumpTax, retirement_lump_workings
from retireplan.parallel import cached_property

LABELS = {
    "employer": Text("Retirement allowance", "退職金"),
    "dc": Text("iDeCo or DC", "iDeCo・企業型DC"),
    "company_pension": Text("Company pension", "企業年金"),
    "private_annuity": Text("Private annuity", "個人年金"),
    "other": Text("Other income", "その他の収入"),
    "tax_free": Text("Tax-free income", "非課税の収入"),
    "business": Text("Business income", "事業所得"),
    "rent": Text("Rent", "不動産所得"),
}
_TAXED_AS = {"company_pension": "pension", "private_annuity": "other_income", "other": "other_income"}
CONTINUED = Line(Text("Continued-employment benefit", "高年齢雇用継続給付"), "雇用保険法61条")
JOBSEEKER = Line(Text("Jobseeker's benefit", "基本手当・高年齢求職者給付金"), "雇用保険法16条・22条・23条・37条の4")
_workings = lru_cache(maxsize=64)(retirement_lump_workings)  # Each first death asks again.


class Receipt(NamedTuple):
    """One source of money, and the parts of it that each test of income counts."""

    line: Line
    cash: Yen
    when: NDArray[Any]
    """By calendar month, in proportion to the cash of each year."""
    pension: Yen = NOTHING
    other_income: Yen = NOTHING
    tax_free: Yen = NOTHING
    business: Yen = NOTHING
    rent: Yen = NOTHING

    @property
    def label(self) -> Text:
        return self.line.label


@dataclass(frozen=True, eq=False)
class OtherMoney:
    life: Life
    spouse: Life | None = None

    @property
    def _timeline(self) -> Timeline:
        return self.life.record.timeline

    def _yearly(self, amount: float | Floats, paid: Flags) -> Yen:
        return round_yen(amount * (NOTHING + by_year(paid)) / 12)

    def _once(self, amount: int | Yen, month: int | Ints) -> Yen:
        return NOTHING + np.where(self._timeline.years == month // 12, amount, 0)

    @cached_property
    def receipts(self) -> list[Receipt]:
        record, month = self.life.record, self._timeline.months
        alive = month <= self.life.death
        found = [self._income(income, self.life, alive) for income in record.person.income]
        if self.spouse and self.spouse.dies_before(self.life):
            passing = (income for income in self.spouse.record.person.income if income.survivor_share)
            found += (self._income(income, self.spouse, alive & (month > self.spouse.death)) for income in passing)
        found += map(self._retirement_receipt, record.person.retirement_money)
        for line, benefit in ((CONTINUED, record.continued_employment), (JOBSEEKER, record.job_search)):
            if benefit:
                cash = by_year(monthly := benefit.cash * alive)
                found.append(Receipt(line, cash, monthly, tax_free=cash))
        return found

    def _income(self, income: OtherIncome, owner: Life, held: Flags) -> Receipt:
        """It runs by its owner's ages, even after passing on. A company pension to a survivor is not taxed."""
        birth, month, passed = owner.record.birth, self._timeline.months, owner is not self.life
        last = FOR_LIFE if income.to_age is None else birth + months(income.to_age)
        paid = held & (month > birth + months(income.from_age)) & (month <= last)
        amount = income.amount * (income.survivor_share if passed else 1)
        cash = self._yearly(amount * (self._timeline.prices if income.indexed else 1.0), paid)
        part = "tax_free" if passed and income.kind == "company_pension" else _TAXED_AS.get(income.kind, income.kind)
        label = Text("", "") + (income.label or LABELS[income.kind])
        line = Line(label + Text(", from the spouse", "（配偶者から承継）") if passed else label)
        return Receipt(line, cash, paid, **{part: round_yen(cash * (1 - income.cost_share))})

    def _retirement_receipt(self, money: RetirementMoney) -> Receipt:
        """What is unpaid at a death goes to the family then, outside income tax."""
        first, month, death = self.life.record.birth + months(money.age), self._timeline.months, self.life.death
        line = Line(LABELS[money.kind])
        if not money.annuity_years:
            paid_in = np.minimum(first, death)
            return Receipt(line, self._once(money.amount, paid_in), month == paid_in)
        discounts = (1 + money.annuity_interest) ** -np.arange(1.0, money.annuity_years + 1)
        yearly, last = money.amount / discounts.sum(), first + 12 * money.annuity_years
        due = (month > first) & (month <= np.minimum(last, death))
        worth = np.append(0, ((1 + money.annuity_interest) ** (-np.arange(1, last - first + 1) / 12)).cumsum())
        unpaid = np.where(death < first, money.amount, yearly / 12 * np.take(worth, last - death, mode="clip"))
        paid, when = self._yearly(yearly, due), yearly / 12 * due + unpaid * (month == death)
        return Receipt(line, paid + self._once(round_yen(unpaid), death), when, pension=paid)

    def total(self, part: str) -> Yen:
        return add(getattr(receipt, part) for receipt in self.receipts)

    def _lumps_by(self, month: int) -> list[tuple[Lump, LumpTax]]:
        birth, lumps = self.life.record.birth, []
        for money in self.life.record.person.retirement_money:
            paid, ends = birth + months(money.age), birth + months(money.service_ends_at or money.age)
            if not money.annuity_years and paid <= month:
                first = ends - months(money.service_years) + 1
                lumps.append(Lump(paid // 12, paid % 12 + 1, money.amount, first, ends, money.kind))
        return list(zip(lumps, _workings(self._timeline.law, tuple(lumps)), strict=True))

    @cached_property
    def lumps(self) -> list[tuple[Lump, LumpTax]]:
        """Each lump sum that is paid in life, with its tax on 退職所得, which is withheld at payment."""
        return self._lumps_by(int(np.max(self.life.death)))

    def from_lumps(self, part: str) -> Yen:
        """A field of `LumpTax`, by year."""

        def yearly(lumps: list[tuple[Lump, LumpTax]]) -> Yen:
            return add(self._once(getattr(tax, part), 12 * lump.year) for lump, tax in lumps)

        found = yearly(self.lumps)
        # Lumps of one year are taxed together, so a death between them changes the tax on the earlier ones too.
        for paid in sorted({12 * lump.year + lump.month - 1 for lump, _ in self.lumps}, reverse=True):
            if np.any(self.life.death < paid):
                found = np.where(self.life.death < paid, yearly(self._lumps_by(paid - 1)), found)
        return found
