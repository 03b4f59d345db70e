"""The working behind one person's pensions in one calendar year."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retireplan.household.flows.bereavement import Bereavement
from retireplan.household.flows.national_record import BASIC
from retireplan.household.flows.pensions import Pensions
from retireplan.household.flows.record import Record
from retireplan.language import Text, Words, age_text, join, yen
from retireplan.law.steps import Line, Step

RATE = Line(Text("Yearly rate for {first} to {last}", "{first}分〜{last}分の年金額（年額）"))
_COLUMNS = ("basic_pension", "employees_pension", "survivor_pension")


def month_text(month: int) -> Text:
    return Text(f"{month // 12}-{month % 12 + 1:02}", f"{month // 12}年{month % 12 + 1}月")


def _at(monthly: NDArray[Any], place: int) -> Any:
    return monthly.item(place if monthly.shape[-1] > 1 else 0)


def pension_steps(pensions: Pensions, column: str, year: int) -> Iterator[Step]:
    """For a single choice: each run of months at one yearly rate, as its terms and then their sum.

    `year` is a position, counting the lead-in years.
    """
    kind, months, first = _COLUMNS.index(column), pensions.record.timeline.benefit_months, 12 * year
    rates = np.broadcast_to(pensions.monthly[kind][0, 0], len(months))[first : first + 12]
    terms, edges = pensions.terms[kind], [0, *(np.flatnonzero(np.diff(rates)) + 1).tolist(), 12]
    for start, stop in pairwise(edges):
        if not rates[start]:
            continue
        details = _details(pensions, kind, first + start)
        for line, amounts in terms.items():
            if amount := _at(amounts, first + start):
                yield Step(
                    line.label.format(**details), -amount if line.less else amount, line.article, None, line, RATE
                )
        span = RATE.label.format(first=month_text(months[first + start]), last=month_text(months[first + stop - 1]))
        yield Step(span, int(rates[start]), line=RATE)


def first_category_months(pensions: Pensions) -> int:
    """Those of a spouse who dies within the plan."""
    return int(pensions.bereavement.first_category.item()) if isinstance(pensions.bereavement, Bereavement) else 0


def _months_behind_basic(record: Record) -> Words:
    """An amount that was given already counts all but the voluntary months."""
    person, voluntary = record.person, int(record.voluntary.sum())
    counts = {Text("{n} voluntary months", "任意加入{n}月"): voluntary}
    if person.basic_pension is None and person.basic_paid is None:
        counts |= {
            Text("{n} months paid to 60", "60歳までの納付{n}月"): int(record.paid_months.item()) - voluntary,
            Text("{n} wholly exempt", "全額免除{n}月"): person.exempt_months,
            Text("{n} of them before April 2009", "うち2009年3月以前{n}月"): person.exempt_months_before_2009,
            Text("{n} three quarters exempt", "4分の3免除{n}月"): person.three_quarters_exempt_months,
            Text("{n} half exempt", "半額免除{n}月"): person.half_exempt_months,
            Text("{n} a quarter exempt", "4分の1免除{n}月"): person.quarter_exempt_months,
        }
    told = [text.format(n=count) for text, count in counts.items() if count]
    return Text(" (with {months})", "（{months}を含む）").format(months=join(told)) if told else ""


def _parts_of_earnings(record: Record) -> Iterator[Text]:
    if amount := record.person.public_service_pension:
        public = Text(", {amount} stated as 共済 and due from {age}", "、うち共済 {amount}は{age}歳から")
        yield public.format(amount=yen(amount), age=record.special_ages[1])
    if amount := record.person.divorce_split:
        yield Text(" and a divorce split of {amount}", "、離婚分割 {amount}").format(amount=yen(amount))


def _details(pensions: Pensions, kind: int, place: int) -> dict[str, Any]:
    """What the lines' labels say of one month."""
    record, employees = pensions.record, pensions.employees_tier
    tier, special_age = (pensions.basic_tier, None) if kind == BASIC else (employees, record.special_age)
    change = (tier.kept_increase - tier.reduction(special_age)).item()
    claim = Text("claimed at {age}", "{age}請求") + (Text(", {change:+.1%}", "、{change:+.1%}") if change else "")
    cut = employees.reduction(record.special_age).item()
    early = Text(", less {cut:.1%} for an early claim", "、繰上げ減額 {cut:.1%}")
    return {
        "claim": claim.format(age=age_text(tier.age.item()), change=change),
        "basic": yen(_at(record.basic, 0)),
        "basic_level": _at(record.full_level, place),
        "level": _at(record.earnings_level, place),
        "record": _months_behind_basic(record),
        "additional": int(np.max(record.additional_months)),
        "parts": join(_parts_of_earnings(record), ""),
        "first_category": first_category_months(pensions),
        "cut": early.format(cut=cut) if cut else "",
        "earnings": yen(_at(employees.earnings_at_65, place)),
        "transitional": yen(_at(employees.transitional_at_65, place)),
        "rate": _at(employees.payment_rate, 0),
        "pay": yen(_at(record.tested_pay, place)),
        "threshold": yen(_at(record.timeline.threshold, place)),
        "own": yen(_at(employees.own, place)),
    }
