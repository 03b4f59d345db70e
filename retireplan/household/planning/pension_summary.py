"""Each person's pensions in brief: how much a month, and the periods of work, waiting and payment."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, Literal

from retireplan.household.flows.claims import Choice
from retireplan.household.flows.national_record import EMPLOYEES
from retireplan.household.planning import results
from retireplan.household.planning.cash_flow import CashFlow, cash_flow
from retireplan.household.planning.results import Claimed, Dates, Run

PeriodKind = Literal["work", "special", "wait", "pension", "supplement", "survivor"]


@dataclass(frozen=True)
class MonthlyPension:
    """Gross yen a month at the start's prices, before any is withheld for work, and without 加給年金."""

    basic_monthly: int
    employees_monthly: int
    survivor_monthly: int
    monthly_at_65: int
    """Both tiers, had those that are still open been claimed at 65."""
    month: int
    """All are for this month, so that they differ by the claim alone. It is the first in which both tiers are due
    under either claim, and work has ended."""

    @property
    def monthly(self) -> int:
        return self.basic_monthly + self.employees_monthly


@dataclass(frozen=True)
class Period:
    """`last` is None if it is for life. A wait and a pension have the `claim` of their tier."""

    kind: PeriodKind
    first: int
    last: int | None
    claim: Claimed | None = None


def month_key(month: int) -> str:
    """`2032-06`."""
    return f"{month // 12}-{month % 12 + 1:02}"


def pensions(statement: CashFlow) -> list[MonthlyPension]:
    """One for each person."""
    household = statement.flows.household
    people = [results.dates(statement, who) for who in range(len(statement.client.person))]
    normal = people[0].at_65 - people[0].birth
    at_65 = cash_flow(household, Choice(tuple(window.claim(normal, normal) for window in household.windows)))
    found = []
    for who, own in enumerate(people):
        # The last months of work count from the second month after it ends.
        settled = own.last_month_worked + 2 if own.last_month_worked else 0
        month = max(results.first_month(statement), own.at_65 + 1, settled, *(each.filed + 1 for each in own.claims))
        month = min(month, own.death or month, 12 * statement.years[-1].year + 10)
        usual = results.monthly_pensions(at_65, who, month)
        found.append(MonthlyPension(*results.monthly_pensions(statement, who, month), sum(usual[:2]), month))
    return found


def pensions_data(statement: CashFlow) -> list[dict[str, Any]]:
    """`pensions` in the JSON of a plan."""
    return [asdict(each) | {"month": month_key(each.month)} for each in pensions(statement)]


def periods(statement: CashFlow, who: int) -> list[Period]:
    """Those between the start and any death, each cut to fit."""
    own, start = results.dates(statement, who), results.first_month(statement)
    cut = (
        Period(kind, max(run.first, start), min(filter(None, (run.last, own.death)), default=None), claim)
        for kind, run, claim in _runs(own, start)
        if run
    )
    return [each for each in cut if each.last is None or each.first <= each.last]


def _runs(own: Dates, start: int) -> Iterator[tuple[PeriodKind, Run | None, Claimed | None]]:
    yield "work", Run(start, own.last_month_worked) if own.last_month_worked else None, None
    yield "special", own.special, None
    for claim in own.claims:
        # Beside 特別支給, an early claim leaves the employees' pension to start at 65.
        follows_special = own.special and claim.tier == EMPLOYEES
        yield "wait", Run(own.at_65 + 1, claim.filed), claim
        yield "pension", Run(max(claim.filed, own.at_65 if follows_special else 0) + 1, None), claim
    yield "supplement", own.supplement, None
    yield "survivor", own.survivor, None
