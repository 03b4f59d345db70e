"""One course of a plan in the terms that a client thinks in: yen a month, ages, and whether savings last."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from retireplan.arrays import Floats, reals, round_yen
from retireplan.household.flows.claims import Choice, Claim, Window
from retireplan.household.flows.national_record import BASIC, EMPLOYEES
from retireplan.household.inputs.client import Client
from retireplan.household.planning import results, risk_sources
from retireplan.household.planning.care_courses import CareCourses, care_courses
from retireplan.household.planning.cash_flow import CashFlow, cash_flow
from retireplan.household.planning.findings import BreakEven, Driver, break_evens, drivers
from retireplan.household.planning.guardrail import Guardrail, guardrail
from retireplan.household.planning.options import Option
from retireplan.household.planning.pension_summary import MonthlyPension, pensions
from retireplan.household.planning.plan import Plan
from retireplan.household.planning.remedies import sustainable_spending
from retireplan.household.planning.search import full_paths
from retireplan.household.risk.wait import LowPoint
from retireplan.parallel import cached_property

_USUAL_WAITS = (70, 75)
_SETTLING_YEARS = 2
"""A year's tax follows the last year's income, so a change is fully felt two years on."""


def real_savings(statement: CashFlow) -> Floats:
    """At each year's end, and the start's prices."""
    return reals([year.savings for year in statement.years] / statement.prices)


def real_take_home(statement: CashFlow) -> Floats:
    return reals([year.take_home for year in statement.years] / statement.prices)


def first_year_short(statement: CashFlow) -> int | None:
    return next((year.year for year in statement.years if year.savings < 0), None)


@dataclass(frozen=True, eq=False)
class Outcome:
    """Yen are at the start's prices, and in the central life unless they are said to be expected."""

    plan: Plan = field(repr=False)
    option: Option

    @property
    def client(self) -> Client:
        return self.plan.client

    @property
    def choice(self) -> Choice:
        return self.option.choice

    @property
    def is_advised(self) -> bool:
        return self.choice == self.plan.best.choice

    @property
    def is_usual(self) -> bool:
        return self.choice == self.plan.baseline.choice

    @property
    def has_claims(self) -> bool:
        return self.plan.facts.has_claims

    @property
    def shifts(self) -> list[int]:
        """The months by which each open tier comes after the baseline's claim."""
        people = zip(self.plan.household.windows, self.option.claims, self.plan.baseline.claims, strict=True)
        return [(own[tier] or 0) - (usual[tier] or 0) for window, own, usual in people for tier in window.open_tiers]

    @property
    def is_early(self) -> bool:
        return min(self.shifts, default=0) < 0

    @property
    def is_late(self) -> bool:
        return max(self.shifts, default=0) > 0

    @property
    def usual(self) -> Outcome:
        """That of claiming at 65, or at once for someone older."""
        return self if self.is_usual else self._usual

    @cached_property
    def _usual(self) -> Outcome:
        return Outcome(self.plan, self.plan.baseline)

    @cached_property
    def statement(self) -> CashFlow:
        return self.plan.cash_flow if self.is_advised else cash_flow(self.plan.household, self.choice)

    @cached_property
    def pensions(self) -> list[MonthlyPension]:
        return pensions(self.statement)

    def monthly(self, who: int, month: int) -> int:
        """A person's lasting pension, gross, at the level of `month`, even if it starts later.

        The slide lowers every pension alike, so courses can be compared only at one level. Each tier is to the thousand
        yen, as it is shown.
        """
        due = max(month, self.pensions[who].month)
        tiers = np.array(results.monthly_pensions(self.statement, who, due)[:2], dtype=np.float64)
        if due > month:
            then, later = (
                np.array(results.monthly_pensions(self.usual.statement, who, each)[:2]) for each in (month, due)
            )
            tiers *= np.where(then * later > 0, then / np.maximum(later, 1), 1)
        return int(round_yen(tiers, 1000).sum())

    @cached_property
    def lowest(self) -> LowPoint:
        return self.plan.lowest_savings(self.choice)

    @cached_property
    def runs_out(self) -> int | None:
        """The first year in which savings are gone, if only for some months of the wait."""
        dip = self.lowest.year if self.lowest.amount < 0 else None
        return min(filter(None, (first_year_short(self.statement), dip)), default=None)

    @property
    def recovers(self) -> bool:
        """Whether savings that run out are made good by the end."""
        return self.runs_out is not None and self.statement.years[-1].savings >= 0

    @cached_property
    def settled_year(self) -> int:
        """The first ordinary year on pensions: all are paid, work has ended, tax has caught up, and no lump comes."""
        statement, start = self.statement, self.client.start_year
        people = [results.dates(statement, who) for who in range(len(self.client.person))]
        changes = [claim.first_paid for own in people for claim in own.claims] + [own.at_65 for own in people]
        changes += filter(None, (own.last_month_worked for own in people))
        first = min(max(max(changes) // 12 + _SETTLING_YEARS - start, 0), len(statement.years) - 1)
        lumps = [each.amounts for each in results.incomes(statement) if each.kind in ("retirement", "once")]
        ordinary = (n for n in range(first, len(statement.years)) if not any(each[n] for each in lumps))
        return start + next(ordinary, first)

    def take_home(self, year: int) -> int:
        """The household's, a month."""
        return round(float(real_take_home(self.statement)[year - self.client.start_year]) / 12)

    def outgoings(self, year: int) -> int:
        """Living costs and lasting expenses, a month."""
        place = year - self.client.start_year
        lasting = sum(cost.amounts[place] for cost in results.costs(self.statement) if cost.kind != "once")
        return round(lasting / float(self.statement.prices[place]) / 12)

    @cached_property
    def lead(self) -> Floats:
        """The running total of take-home over the baseline's, at each year's end."""
        return (real_take_home(self.statement) - real_take_home(self.usual.statement)).cumsum()

    @cached_property
    def supplement_lost(self) -> int:
        """加給年金, against the baseline."""
        usual, own = (
            sum(results.supplement_total(each.statement, who) for who in range(len(self.client.person)))
            for each in (self.usual, self)
        )
        return max(usual - own, 0)

    @cached_property
    def break_even(self) -> BreakEven:
        return break_evens(self.plan.household, [self.choice], self.plan.baseline.choice)[0]

    @cached_property
    def drivers(self) -> list[Driver]:
        plan = self.plan
        return plan.drivers if self.is_advised else drivers(plan.household, self.choice, plan.baseline.choice)

    @cached_property
    def guardrail(self) -> Guardrail | None:
        return self.plan.guardrail if self.is_advised else guardrail(self.plan.futures, self.option)

    @cached_property
    def care_courses(self) -> CareCourses | None:
        return self.plan.care_courses if self.is_advised else care_courses(self.plan.futures, self.choice)

    @cached_property
    def risk_sources(self) -> list[risk_sources.RiskSource]:
        if self.is_advised or not self.plan.futures.risks.is_random:
            return self.plan.risk_sources
        return risk_sources.sources(self.plan.futures, self.option)

    def chances_at(self, changes: Sequence[float]) -> list[float]:
        """Those of running short, if living costs differ by each of these shares."""
        futures = self.plan.futures
        trial = futures.take_home([self.choice]).at_spending(0, 1 + np.array(changes))
        return [float(chance) for chance in futures.risk(trial, *full_paths(futures)).shortfall_probability]

    @cached_property
    def sustainable_spending(self) -> int | None:
        return sustainable_spending(self.plan.futures, self.choice)

    @cached_property
    def savings_fan(self) -> Floats:
        return self.plan.savings_fan(self.choice)


def break_evens_of(plan: Plan, options: Iterable[Option]) -> list[BreakEven]:
    """Each against the baseline."""
    return break_evens(plan.household, [option.choice for option in options], plan.baseline.choice)


def usual_waits(plan: Plan) -> list[Outcome]:
    """The two waits that clients ask about, as far as they are lawful: the basic pension alone to 70, and all to 70."""

    def waited(window: Window, tiers: tuple[int, ...]) -> Claim:
        usual = [age or 0 for age in window.baseline]
        target = next((12 * age for age in _USUAL_WAITS if 12 * age > window.now), window.now)
        ages = (target if tier in tiers and tier not in window.barred else usual[tier] for tier in range(len(usual)))
        claim = window.claim(*ages)
        return claim if window.is_offered(claim) else window.baseline

    both = (BASIC, EMPLOYEES)
    choices = (Choice(tuple(waited(window, tiers) for window in plan.household.windows)) for tiers in (both[:1], both))
    different = [choice for choice in dict.fromkeys(choices) if choice != plan.baseline.choice]
    return [Outcome(plan, option) for option in plan.score(different)] if different else []
