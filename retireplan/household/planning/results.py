"""What a report may know of one choice: plain dates and amounts. The engine's arrays are read here and go no further.

A month is the number `year * 12 + month - 1`, and an age is in months.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from retireplan.arrays import Floats, Yen, round_yen
from retireplan.household.flows.cover import health_cover_after_work
from retireplan.household.flows.national_record import EMPLOYEES
from retireplan.household.flows.other_money import LABELS
from retireplan.household.flows.pensions import SurvivorCourse
from retireplan.household.flows.spending import outlays
from retireplan.household.flows.tiers import Tier
from retireplan.household.flows.timeline import by_year
from retireplan.household.flows.yearly import INCOMES
from retireplan.household.planning.cash_flow import CashFlow
from retireplan.household.risk.returns import interest, portfolio
from retireplan.language import Text, Words
from retireplan.law.pension.instalments import paid_by_year
from retireplan.law.pension.survivors import FOR_LIFE

SURVIVOR = EMPLOYEES + 1
TIERS = (Text("basic pension", "老齢基礎年金"), Text("employees' pension", "老齢厚生年金"))

IncomeKind = Literal["pay", "pension", "supplement", "retirement", "benefit", "other", "once"]


@dataclass(frozen=True)
class Run:
    """The months for which something is due. `last` is None if it is for life."""

    first: int
    last: int | None


@dataclass(frozen=True)
class Claimed:
    """One tier's claim, as the central life makes it: a spouse's death can bring it forward."""

    tier: int
    age: int
    filed: int
    due_from: int
    """The first month for which it is paid. It is not after `filed` where there is back pay."""
    change: float
    """The increase for waiting, or less than 0 for an early claim."""
    is_drawn: bool
    """Whether it was claimed before the start."""
    is_partly_withheld: bool
    """Whether work during the wait would have stopped some of it. That part earns no increase."""

    @property
    def first_paid(self) -> int:
        return payment_month(self.filed + 1)


@dataclass(frozen=True)
class Dates:
    """One person's dates under one choice."""

    birth: int
    at_65: int
    death: int | None
    last_month_worked: int | None
    """None for someone who does not work from the start on."""
    claims: tuple[Claimed, ...]
    """Those of the tiers to which there is a right."""
    special: Run | None
    """特別支給の老齢厚生年金, even if it is withheld or past. None after a claim earlier than its age."""
    supplement: Run | None
    """加給年金."""
    transfer_addition: Run | None
    """振替加算."""
    survivor: Run | None
    public_special_from: int | None
    """The month of reaching the later 特別支給 age of the part from 共済, where it has its own before 65."""
    voluntary: Run | None
    """任意加入."""
    jobseeker: int
    """基本手当 or 高年齢求職者給付金 from the start on, in nominal yen."""


@dataclass(frozen=True)
class IncomeRow:
    """Nominal yen for each year of a cash flow. `person` is None for the household's."""

    kind: IncomeKind
    person: int | None
    label: Words
    amounts: list[int]


@dataclass(frozen=True)
class CostRow:
    kind: Literal["living", "recurring", "once"]
    label: Words
    amounts: list[int]


def payment_month(benefit_month: int) -> int:
    """The even month in which a month's pension arrives (国民年金法18条3項, 厚生年金保険法36条3項)."""
    return benefit_month + 1 + benefit_month % 2


def first_month(statement: CashFlow) -> int:
    return statement.flows.timeline.start


def lapse_months(statement: CashFlow) -> int:
    """How long a payment that is not claimed can still be had."""
    return statement.flows.timeline.rules.arrears_months


def _by_month(statement: CashFlow, rates: Yen) -> Yen:
    return np.broadcast_to(rates[0, 0], len(statement.flows.timeline.benefit_months))


def _run(statement: CashFlow, rates: Yen) -> Run | None:
    months = statement.flows.timeline.benefit_months
    due = months[(_by_month(statement, rates) > 0) & (months >= first_month(statement))]
    return Run(int(due[0]), None if due[-1] == months[-1] else int(due[-1])) if due.size else None


def dates(statement: CashFlow, who: int) -> Dates:
    life, pensions = statement.flows.lives[who], statement.flows.pensions[who]
    record = life.record

    def claimed(number: int, tier: Tier) -> Claimed:
        cut = tier.reduction(record.special_age if number == EMPLOYEES else None)
        change = float((tier.increase * (1 - tier.lump_share) - cut)[0, 0])
        age, filed, due_after = (int(each[0, 0]) for each in (tier.age, tier.filed, tier.due_after))
        withheld = number == EMPLOYEES and change > 0 and bool((pensions.employees_tier.payment_rate < 1).any())
        return Claimed(number, age, filed, due_after + 1, change, record.drawn[number] is not None, withheld)

    tiers = enumerate((pensions.basic_tier, pensions.employees_tier))
    claims = tuple(claimed(number, tier) for number, tier in tiers if record.entitled[number])
    has_special = any(each.tier == EMPLOYEES and each.filed >= record.special_from for each in claims)
    months = statement.flows.timeline.months
    paying = months[record.voluntary[0, 0]]
    return Dates(
        birth=record.birth,
        at_65=record.at_65,
        death=None if life.death == FOR_LIFE else life.death,
        last_month_worked=record.last_month_worked if record.last_month_worked >= first_month(statement) else None,
        claims=claims,
        special=Run(record.special_from + 1, record.at_65)
        if has_special and record.special_from < record.at_65
        else None,
        supplement=_run(statement, pensions.employees_tier.supplement),
        transfer_addition=_run(statement, pensions.basic_tier.transfer_addition),
        survivor=_run(statement, pensions.monthly[SURVIVOR]),
        public_special_from=record.early_until if record.special_from < record.early_until < record.at_65 else None,
        voluntary=Run(int(paying[0]), int(paying[-1])) if paying.size else None,
        jobseeker=int((record.job_search.cash[0, 0] * (months >= first_month(statement))).sum())
        if record.job_search
        else 0,
    )


def _at_start_prices(statement: CashFlow, rates: Yen) -> Floats:
    """Yearly rates by benefit month, as yen a month."""
    return np.asarray(_by_month(statement, rates) / np.repeat(statement.flows.timeline.prices[0, 0], 12) / 12)


def monthly_pensions(statement: CashFlow, who: int, month: int) -> tuple[int, int, int]:
    """基礎, 厚生 and the survivor's pension for one month, gross and at the start's prices.

    厚生 is the lasting amount: before any is withheld for work, and without 加給年金.
    """
    pensions, place = statement.flows.pensions[who], statement.flows.timeline.position(month)
    rates = (pensions.basic_tier.total, pensions.employees_tier.own, pensions.monthly[SURVIVOR])
    basic, employees, survivor = (int(round_yen(_at_start_prices(statement, each)[place])) for each in rates)
    return basic, employees, survivor


def _total(statement: CashFlow, rates: Yen) -> int:
    counted = statement.flows.timeline.benefit_months >= first_month(statement)
    return int(round_yen(_at_start_prices(statement, rates)[counted].sum()))


def special_total(statement: CashFlow, who: int) -> int:
    """All the 特別支給 that is paid from the start on, at the start's prices."""
    pensions = statement.flows.pensions[who]
    return _total(statement, pensions.monthly[EMPLOYEES] * pensions.employees_tier.special)


def supplement_total(statement: CashFlow, who: int) -> int:
    """All the 加給年金 that is paid from the start on, at the start's prices."""
    return _total(statement, statement.flows.pensions[who].employees_tier.supplement)


def support_benefit(statement: CashFlow, who: int) -> list[int]:
    """年金生活者支援給付金 in each year."""
    return _yearly(statement, statement.flows.support_benefits[who])


def health_cover(statement: CashFlow) -> list[Text | None]:
    """For each person who leaves an employer's health insurance, which cover follows."""
    return health_cover_after_work(statement.flows)


def survivor_course(statement: CashFlow, who: int) -> SurvivorCourse | None:
    """What a survivor does about 遺族厚生年金. None where the law leaves no choice."""
    return statement.flows.pensions[who].course_taken


def _yearly(statement: CashFlow, amounts: Yen) -> list[int]:
    return [int(amount) for amount in statement.row(amounts)]


def _own_incomes(statement: CashFlow, who: int) -> Iterator[tuple[IncomeKind, Words, Yen]]:
    flows = statement.flows
    life, pensions = flows.lives[who], flows.pensions[who]
    tier = pensions.employees_tier
    on_time = (pensions.monthly[EMPLOYEES] > 0) & ~tier.late
    supplement = paid_by_year(tier.supplement * on_time)
    has_profit = any(spell.work == "self_employed" for spell in life.record.spells)
    label = Text("Pay and profit", "給与・事業所得") if has_profit else Text("Pay", "給与")
    yield "pay", label, by_year(life.record.pay * (flows.timeline.months <= life.death))
    yield "pension", Text("Basic pension", "老齢基礎年金"), pensions.basic
    yield "pension", Text("Employees' pension", "老齢厚生年金"), pensions.employees - supplement
    yield "supplement", Text("Spouse's supplement", "加給年金"), supplement
    yield "pension", Text("Survivor's pension", "遺族年金"), pensions.survivor
    yield "pension", Text("Disability pension", "障害年金"), pensions.disability
    yield "benefit", Text("Support benefit", "年金生活者支援給付金"), flows.support_benefits[who]
    for receipt in flows.other_money[who].receipts:
        is_retirement = receipt.label in (LABELS["employer"], LABELS["dc"])
        yield "retirement" if is_retirement else "other", receipt.label, receipt.cash


def incomes(statement: CashFlow) -> list[IncomeRow]:
    """Every source that ever pays, person by person, and last what comes once. They add up to the year's income."""
    found = [
        IncomeRow(kind, who, label, _yearly(statement, amounts))
        for who in range(len(statement.client.person))
        for kind, label, amounts in _own_incomes(statement, who)
    ]
    # What is left is a pension's back pay, its lump sum, or what a spouse left unpaid.
    once = [
        sum(getattr(year, name) for name in INCOMES) - sum(each.amounts[number] for each in found)
        for number, year in enumerate(statement.years)
    ]
    paying = [each for each in found if any(each.amounts)]
    return [*paying, IncomeRow("once", None, Text("One-off income", "一時的な収入"), once)]


def costs(statement: CashFlow) -> list[CostRow]:
    """Living costs, and then each other outlay. They add up to the year's spending."""
    flows = statement.flows
    given = [
        CostRow("once" if each.once else "recurring", each.label, _yearly(statement, each.amount))
        for each in outlays(flows.timeline, flows.lives)
    ]
    living = [year.spending - sum(each.amounts[n] for each in given) for n, year in enumerate(statement.years)]
    return [CostRow("living", Text("Living costs", "基本生活費"), living), *given]


def yields(statement: CashFlow) -> tuple[list[float], list[float]]:
    """What a year's opening savings earn after tax, and what an overdraft costs.

    The one that applies is the cash flow's own, so it is 0 once nobody lives.
    """
    timeline, opening = statement.flows.timeline, statement.client.savings
    earned, owed = (portfolio(timeline).growth()[0] - 1).tolist(), interest(timeline)[0].tolist()
    for number, year in enumerate(statement.years):
        rates = earned if opening > 0 else owed
        if round_yen(opening * rates[number]) != year.investment_income:
            rates[number] = year.investment_income / opening
        opening = year.savings
    return earned, owed
