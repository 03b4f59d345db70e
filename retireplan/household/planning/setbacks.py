"""The central life with one thing gone wrong: more spending, higher prices, long care, or a spouse's early death."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from retireplan.arrays import Floats
from retireplan.household.flows.timeline import CENTRAL_OUTLOOK
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import SIMULATED
from retireplan.household.inputs.fields import MAX_YEN
from retireplan.household.planning import results
from retireplan.household.planning.cash_flow import CashFlow, cash_flow
from retireplan.household.planning.outcome import Outcome, first_year_short, real_savings, real_take_home

MORE_SPENDING = 0.1
MORE_INFLATION = 0.01
CARE_YEARS = 10
_CARE_AGE, _DEATH_AGE, _OLD_AGE = 80, 75, 90

SetbackKind = Literal["none", "spending", "prices", "care", "death"]


@dataclass(frozen=True)
class Left:
    """What is left in old age, at the start's prices."""

    savings: int
    runs_out: int | None
    """The year, if it is by then."""


@dataclass(frozen=True)
class Survivor:
    """Yen a month at the start's prices, once all the survivor's pensions are paid."""

    person: int
    year: int
    own_pension: int
    survivor_pension: int
    take_home: int
    living_costs: int


@dataclass(frozen=True)
class Setback:
    kind: SetbackKind
    person: int | None
    age: int | None
    own: Left
    usual: Left
    """Under the baseline."""
    survivor: Survivor | None
    savings: Floats
    """At each year's end while anyone lives, and the start's prices."""


def old_age(outcome: Outcome) -> tuple[int, int]:
    """The youngest person, and the year in which savings are compared: that of their being 90, as a rule."""
    births = [window.record.birth for window in outcome.plan.household.windows]
    who, years = births.index(max(births)), outcome.statement.years
    return who, min(max(births[who] // 12 + _OLD_AGE, years[0].year + CARE_YEARS), years[-1].year)


def _changes(outcome: Outcome) -> Iterator[tuple[SetbackKind, int | None, int | None, dict[str, object]]]:
    client, prices = outcome.client, outcome.statement.prices
    costs = {"spending": client.spending, "survivor_spending": client.survivor_spending}
    costs |= {f"spending_change.{n}.spending": each.spending for n, each in enumerate(client.spending_change, 1)}
    raised = {key: min(round(cost * (1 + MORE_SPENDING)), MAX_YEN) for key, cost in costs.items() if cost}
    yield "spending", None, None, dict(raised)
    if len(prices) > 1:
        inflation = float(prices[-1] / prices[0]) ** (1 / (len(prices) - 1)) - 1
        yield "prices", None, None, {"assumptions.inflation": min(round(inflation + MORE_INFLATION, 4), 0.2)}
    ages = {
        who: window.now // 12 + 1
        for who, window in enumerate(outcome.plan.household.windows)
        if client.person[who].dies_at is None and window.now < 12 * _OLD_AGE
    }
    for who, next_age in ages.items():
        if client.person[who].care_from is None:
            age, key = max(_CARE_AGE, next_age), f"person.{who + 1}."
            yield "care", who, age, {key + "care_from": age, key + "dies_at": age + CARE_YEARS}
    for who, next_age in ages.items() if len(ages) > 1 else ():
        age = max(_DEATH_AGE, next_age + 1)
        yield "death", who, age, {f"person.{who + 1}.dies_at": age}


def setbacks(outcome: Outcome) -> list[Setback]:
    """First the plan as it stands. The claims are held in each."""
    client, (_, year) = outcome.client, old_age(outcome)
    central: dict[str, object] = {}
    if client.assumptions.outlook == SIMULATED:
        central = {"assumptions.outlook": CENTRAL_OUTLOOK}

    def left(statement: CashFlow, dip: int | None = None) -> Left:
        short = dip or first_year_short(statement)
        savings = real_savings(statement)[min(year - client.start_year, len(statement.years) - 1)]
        return Left(round(savings), short if short and short <= year else None)

    planned, usually = (left(each.statement, each.runs_out) for each in (outcome, outcome.usual))
    found = [Setback("none", None, None, planned, usually, None, _while_alive(outcome.statement))]
    for kind, who, age, changes in _changes(outcome):
        household = Household.of(client.changed(central | changes))
        own = cash_flow(household, outcome.choice)
        usual = own if outcome.is_usual else cash_flow(household, outcome.usual.choice)
        survivor = _survivor(own, 1 - who) if kind == "death" and who is not None else None
        found.append(Setback(kind, who, age, left(own), left(usual), survivor, _while_alive(own)))
    return found


def _while_alive(statement: CashFlow) -> Floats:
    deaths = [results.dates(statement, who).death for who in range(len(statement.client.person))]
    last = max(death // 12 if death else statement.years[-1].year for death in deaths)
    return real_savings(statement)[: last - statement.client.start_year + 1]


def _survivor(statement: CashFlow, who: int) -> Survivor | None:
    own, death = results.dates(statement, who), results.dates(statement, 1 - who).death or 0
    last_change = max(death, own.at_65, own.last_month_worked or 0, *(claim.first_paid for claim in own.claims))
    year = last_change // 12 + 2
    if (place := year - statement.client.start_year) >= len(statement.years):
        return None
    basic, employees, survivor = results.monthly_pensions(statement, who, 12 * year + 5)
    living = results.costs(statement)[0].amounts[place] / statement.prices[place]
    return Survivor(
        who, year, basic + employees, survivor, round(real_take_home(statement)[place] / 12), round(living / 12)
    )
