"""Who gains and who loses in a reform's first full year, and what it costs. Nobody changes their work or claim."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

import numpy as np

from retireplan.arrays import Flags, Floats
from retireplan.cluster import NamedFiles
from retireplan.files.bundled import bundled
from retireplan.household.flows.claims import Choices
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import Client, parse_client
from retireplan.household.risk.lifespans import survival
from retireplan.language import Text
from retireplan.law.parameters import Law, load_law
from retireplan.population.nation.clients import profile_keys
from retireplan.population.nation.figures import START_YEAR
from retireplan.population.nation.groups import by_type_and_income
from retireplan.population.nation.incomes import AGE_BANDS, Profiles
from retireplan.population.nation.sample import Estimate, Pool, Selection
from retireplan.population.nation.shortcut import todays_choice
from retireplan.population.nation.tasks import Runner

NOTICED = 1_000
"""Yen a year. A smaller change is neither a gain nor a loss."""
EARNINGS_TEST = "working_pension_threshold"
ABOLITION = "abolish_working_pension"
_LATEST_YEAR = START_YEAR + 30
_HIGH_PAY, _OVERSAMPLED = (4_000_000, 6_000_000), (1.0, 6.0, 20.0)
_SPECIAL_PENSION_FROM = 61
"""Women of this age or more may draw 特別支給 in the first year. It only steers the sample."""
_PENSION, _OWN, _HOUSEHOLD, _ALIVE = range(4)


@dataclass(frozen=True)
class ReformEffect:
    """On people aged 55 to 69 at the start. Yen are that year's own, and positive where people receive more."""

    people: Estimate
    people_gaining: Estimate
    people_losing: Estimate
    cost: Estimate
    """After tax and premiums."""
    pensions: Estimate
    """Before them."""


@dataclass(frozen=True)
class Suspensions:
    """What the earnings test withholds from people aged 65 to 69."""

    people: Estimate
    yen: Estimate


@dataclass(frozen=True)
class Reform:
    label: Text
    year: int
    profiles: int
    effect: ReformEffect
    groups: tuple[tuple[Text, Text, ReformEffect], ...]
    old_test: Suspensions | None
    """For a reform of the earnings test: the test as it stood when it was officially counted."""


@dataclass(frozen=True, eq=False)
class _Task:
    client: Client
    files: NamedFiles
    claim_ages: tuple[int, ...]
    year: int
    old_test: bool


def _amended(law: Law) -> dict[str, date]:
    """The last day on which the reform changes each parameter."""
    changes = ((name, e.start) for name, each in law.parameters.items() for e in each.values if e.status == "reform")
    return dict(sorted(changes))


def first_full_year(law: Law) -> int:
    """The first calendar year in which all of the reform is in force throughout."""
    years = (day.year + (day > date(day.year, 1, 1)) for day in _amended(law).values())
    return min(max([START_YEAR, *years]), _LATEST_YEAR)


def _in_year(task: _Task, client: Client, reform: str | None) -> Floats:
    """(measure, person): own pensions; those less own tax and premiums; and the whole household's take-home.

    What follows a year's income is counted in that year, though it is paid in the next. Otherwise whoever had just
    retired would seem to lose by a reform that had helped them.
    """
    place = task.year - START_YEAR
    given = client.assumptions.model_copy(update={"reform": reform, "years": place + 2})
    household = Household.of(client.model_copy(update={"assumptions": given}))
    flows, found = household.flows(Choices.of([todays_choice(household, task.claim_ages)])), np.zeros((3, 2))

    def both_years(*amounts: np.ndarray) -> Floats:
        return sum((flows.shown(each)[0, 0].take([place, place + 1], mode="clip") for each in amounts), np.zeros(2))

    assessment = flows.assessment
    lagging = both_years(*flows.support_benefits) - both_years(assessment.resident_tax, assessment.social_insurance)
    for who, (own, charged) in enumerate(zip(flows.pensions, assessment.members, strict=True)):
        pension = both_years(own.basic, own.employees, own.survivor)[0]
        at_once = both_years(charged.employee_insurance, charged.national_pension)
        later = both_years(charged.resident_tax, charged.elderly_health, charged.care)
        net = pension - (both_years(charged.income_tax) + at_once)[0]
        found[:_HOUSEHOLD, who] = pension, net + (both_years(flows.support_benefits[who]) - later)[1]
        lagging += at_once
    found[_HOUSEHOLD] = both_years(flows.take_home)[0] - lagging[0] + lagging[1]
    return found


def _changes(task: _Task) -> Floats:
    """(measure, person): the change in each of `_in_year`, the chance of being alive, and the old test's cut."""
    with task.files.at_hand(task.client) as client:
        found = np.zeros((_ALIVE + 2, 2))
        found[:_ALIVE] = _in_year(task, client, client.assumptions.reform) - _in_year(task, client, None)
        for who, person in enumerate(client.person):
            found[_ALIVE, who] = np.append(1.0, survival(client, person))[task.year - START_YEAR]
    if task.old_test:
        now = _Task(client, task.files, task.claim_ages, START_YEAR, False)
        free, tested = (
            _in_year(now, client, law) for law in (ABOLITION, str(bundled("nation/old_earnings_test.toml")))
        )
        found[-1] = (free - tested)[_PENSION]
    return found


def _shared_out(changes: Floats, present: Flags) -> Floats:
    """A household's change goes to those whose own pensions and charges moved its way, or else to all alike."""
    whole = changes[:, _HOUSEHOLD, :1]
    parts = np.maximum(changes[:, _OWN] * np.sign(whole), 0)
    parts = np.where(parts.any(1, keepdims=True), parts, present)
    return np.asarray(whole * parts / parts.sum(1, keepdims=True))


def _employees(profiles: Profiles) -> Flags:
    return profiles.counted & profiles.works & ~profiles.self_employed


def select(pool: Pool, count: int) -> Selection:
    """Well-paid pensioners are few, and carry the whole of a change in the earnings test, so they are oversampled."""
    people = pool.profiles
    draws = (people.claim_age <= people.age + 1) | (people.female & (people.age >= _SPECIAL_PENSION_FROM))
    pay = (people.pay * (_employees(people) & draws)).max(1)
    return pool.select(count, 4, np.array(_OVERSAMPLED)[np.searchsorted(_HIGH_PAY, pay)])


def first_year(pool: Pool, count: int, reform: str, runner: Runner) -> Reform:
    """On `count` profiles of its own: one year's tax is cheap, and savings play no part."""
    law, selection = load_law(reform), select(pool, count)
    profiles, year, is_test = selection.profiles, first_full_year(law), EARNINGS_TEST in _amended(law)
    pensioners = _employees(profiles) & (profiles.age >= AGE_BANDS[-1][0])
    clients = [
        parse_client(profile_keys(profiles, n, pool.settings), {"assumptions.reform": reform}) for n in range(count)
    ]
    files = NamedFiles.of(clients[0])
    tasks = [
        _Task(client, files, tuple(ages[: len(client.person)]), year, is_test and tested > 0)
        for client, ages, tested in zip(clients, profiles.claim_age.tolist(), pensioners.sum(1).tolist(), strict=True)
    ]
    changes = np.array(runner.map(_changes, tasks))
    net, people = _shared_out(changes, profiles.present), profiles.counted * changes[:, _ALIVE]

    def effect(members: Flags) -> ReformEffect:
        measures = (1, net >= NOTICED, net <= -NOTICED, net, changes[:, _PENSION])
        return ReformEffect(*(selection.total((people * each).sum(1) * members) for each in measures))

    withheld = changes[:, -1] * pensioners
    old_test = Suspensions(*(selection.total(each.sum(1)) for each in (withheld >= NOTICED, withheld)))
    groups = tuple((variable, level, effect(members)) for variable, level, members in by_type_and_income(profiles))
    return Reform(law.reforms[-1], year, count, effect(np.full(count, True)), groups, old_test if is_test else None)
