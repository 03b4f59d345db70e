"""A year later: recording the agreed plan, moving a client file on, and setting today against what was agreed."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from retireplan.household.flows.claims import Choice, Claim, Window
from retireplan.household.flows.timeline import Timeline, official_economy
from retireplan.household.inputs.client import Client, parse_client
from retireplan.household.inputs.fields import months
from retireplan.household.inputs.loans import Loan
from retireplan.household.inputs.marks import Revised, marked
from retireplan.household.inputs.person import Person
from retireplan.household.planning import results
from retireplan.household.planning.outcome import Outcome
from retireplan.household.planning.plan import Plan, nearly_as_safe

_TIER_KEYS = ("basic", "employees")


@dataclass(frozen=True)
class Review:
    agreed_in: int
    savings: int
    line: int | None
    """In the yen of today. It is this year's, or else the next that was agreed."""
    line_year: int | None
    is_above: bool | None
    """None unless a line was agreed for this year."""
    claims: tuple[Claim, ...] | None
    """As agreed. None if the household no longer has the same number of people."""
    has_moved: bool | None
    still_serves: bool
    """Whether the agreed dates are still open, keep the safeguards, and are nearly as safe as the advice."""


def review(plan: Plan) -> Review | None:
    """None unless the file holds a plan from an earlier year."""
    client, old = plan.client, plan.client.agreed
    if old is None or old.year >= client.start_year:
        return None
    windows = plan.household.windows
    ahead = (each for each in old.line if each.year >= client.start_year and any(w.open_tiers for w in windows))
    line = min(ahead, key=lambda each: each.year, default=None)
    amount = round(round(line.savings * _price_rise(plan, old.year)), -4) if line else None
    is_above = client.savings >= (amount or 0) if line and line.year == client.start_year else None
    claims, has_moved = None, None
    if len(old.claim) == len(windows):
        ages = ((each.basic, each.employees) for each in old.claim)
        claims = tuple(Claim(*(None if age is None else months(age) for age in pair)) for pair in ages)
        people = zip(windows, claims, plan.best.claims, strict=True)
        has_moved = any(then[tier] != now[tier] for window, then, now in people for tier in window.open_tiers)
    serves = claims is not None and (not has_moved or _still_serves(plan, claims))
    return Review(old.year, client.savings, amount, line.year if line else None, is_above, claims, has_moved, serves)


def _still_serves(plan: Plan, claims: tuple[Claim, ...]) -> bool:
    windows = plan.household.windows
    kept = Choice(
        tuple(w.claim(basic or 0, employees or 0) for w, (basic, employees) in zip(windows, claims, strict=True))
    )
    if any(map(Window.objection, windows, kept.claims)) or plan.breaches(kept):
        return False
    return nearly_as_safe(*plan.score([kept, plan.best.choice]))


def review_data(plan: Plan) -> dict[str, Any] | None:
    """`review` in the JSON of a plan."""
    if not (found := review(plan)):
        return None
    return asdict(found) | {"claims": found.claims and [claim._asdict() for claim in found.claims]}


def _price_rise(plan: Plan, since: int) -> float:
    """To the year just ended, since savings on 1 January are those of its end."""
    then, law = plan.client.model_copy(update={"start_year": since}), plan.household.timeline.law
    timeline = Timeline(then, law, official_economy(then, law))
    prices = timeline.prices[0, 0, timeline.lead :]
    return float(prices[min(plan.client.start_year - 1 - since, len(prices) - 1)])


def _record(own: Outcome) -> dict[str, Any]:
    claims = [
        {key: _in_years(age) for key, age in zip(_TIER_KEYS, claim, strict=True) if age is not None}
        for claim in own.option.claims
    ]
    lines = [{"year": line.year, "savings": line.savings} for line in own.guardrail.lines] if own.guardrail else []
    return {"year": own.client.start_year, "claim": claims} | ({"line": lines} if lines else {})


def _in_years(age: int) -> float:
    return age // 12 if age % 12 == 0 else age / 12


def agreed(own: Outcome) -> Client:
    """The same client, with this course recorded as `[agreed]`."""
    return parse_client(own.client.as_given() | {"agreed": _record(own)})


def next_year(own: Outcome) -> Client:
    """The client on the next 1 January if the year goes as planned, with this course recorded as `[agreed]`.

    Its savings and pension amounts are forecasts, for the planner to replace with the passbook's and the new
    statement's.
    """
    client, timeline = own.client, own.plan.household.timeline
    year, raw = client.start_year + 1, own.client.as_given()
    prices, wages = (
        float(levels[0, 0, min(timeline.lead + 1, len(timeline.years) - 1)])
        for levels in (timeline.prices, timeline.wages)
    )
    raw |= {"start_year": year, "savings": max(round(own.statement.years[0].savings, -4), 0), "agreed": _record(own)}
    living = results.costs(own.statement)[0].amounts
    all_live = all(person.dies_at is None for person in client.person)
    # Next year's living costs hold any new stage, and the fall with age.
    rise = living[1] / client.spending if all_live and client.spending and len(living) > 1 else prices
    _grow(raw, ("spending", "survivor_spending"), rise)
    _grow(raw, ("reserve",), prices)
    raw["spending_change"] = [each for each in raw.get("spending_change", []) if each["year"] >= year + all_live]
    for stage in raw["spending_change"]:
        _grow(stage, ("spending",), prices)
    raw["expense"] = [each for each in raw.get("expense", []) if each.get("to_year", each["year"]) >= year]
    for expense in raw["expense"]:
        _grow(expense, ("amount",), prices if expense.get("indexed", True) else 1)
    loans = zip(raw.get("loan", []), client.loan, strict=True)
    raw["loan"] = list(filter(None, (_loan_left(keys, loan, client.start_year) for keys, loan in loans)))
    for who, person in enumerate(raw["person"]):
        _move_pensions(person, own, who)
        _move_work(person, own, who, wages)
        for income in person.get("income", []):
            _grow(income, ("amount",), prices if income.get("indexed") else 1)
    return parse_client({key: value for key, value in raw.items() if value != []})


def _grow(table: dict[str, Any], keys: tuple[str, ...], factor: float) -> None:
    table |= {key: round(table[key] * factor) for key in keys if key in table}


def _loan_left(keys: dict[str, Any], loan: Loan, start_year: int) -> dict[str, Any] | None:
    schedule = loan.schedule(start_year)
    if len(schedule.payments) <= 12:
        return None
    if loan.repay_year != start_year:
        return keys | {"balance": round(schedule.balances[11]), "years": _in_years(months(loan.years) - 12)}
    kept = {key: value for key, value in keys.items() if not key.startswith("repay_")}
    left = round(schedule.balances[11] - schedule.repaid)
    return kept | {"balance": left, "years": _in_years(len(schedule.payments) - 12)}


def _move_pensions(keys: dict[str, Any], own: Outcome, who: int) -> None:
    record, person = own.plan.household.records[who], own.client.person[who]
    timeline, december = record.timeline, record.timeline.start + 11
    basic, earnings = (float(each[0, 0, timeline.position(december)]) for each in timeline.levels(person.born))
    # From 60 a statement counts the work done so far, and no more.
    if (
        person.earnings_pension
        and person.pension_counts_work_to is None
        and record.at_60 < december
        and record.at_65 >= timeline.start
    ):
        through = np.array([[min(december, record.at_65 - 1)]])
        if record.at_65 <= december and record.last_month_worked >= record.at_65:
            keys["pension_counts_work_to"] = timeline.rules.normal_age  # Later work earns no increase.
        keys["earnings_pension"] = float(record.earnings_through(through)[0, 0, 0]) - person.divorce_split
        keys["transitional_addition"] = float(record.transitional_through(through)[0, 0, 0])
    if paid_in := int(record.voluntary[0, 0, 12 * timeline.lead :][:12].sum()):
        keys["voluntary_months"] = person.voluntary_months - paid_in
        if person.basic_pension:
            gained = float(record.basic[0, 0, 0]) - person.basic_pension
            keys["basic_pension"] += gained * paid_in / int(record.voluntary[0, 0].sum())
    for key, revised in marked(Person, Revised).items():
        _grow(keys, (key,), basic if revised.like == "basic" else earnings)
    if count := int(record.months_through(december)):
        keys["employee_months"] = count
    for claim in results.dates(own.statement, who).claims:
        if not claim.is_drawn and claim.filed <= december:
            keys[f"{_TIER_KEYS[claim.tier]}_claimed_at"] = _in_years(min(claim.age, 12 * timeline.rules.latest_age))


def _move_work(keys: dict[str, Any], own: Outcome, who: int, wages: float) -> None:
    """Work that has ended stays in the file, since it still bears on tax and on a deferred pension."""
    record, person = own.plan.household.records[who], own.client.person[who]
    start = record.timeline.start
    if person.salary_at_60 is None and record.continued_employment and record.at_60 < start + 12:
        before = np.array([record.at_60 - 1])
        keys["salary_at_60"] = round(float(record.salary_in(before)[0, 0, 0]))
        keys |= {"bonus_at_60": bonus} if (bonus := round(float(record.bonus_in(before)[0, 0, 0]))) else {}
    for key in ("last_year_salary", "last_year_bonus"):
        keys.pop(key, None)
    for table in (keys, *keys.get("pay", [])) if record.last_month_worked >= start + 12 else ():
        _grow(table, ("salary", "bonus"), wages)
