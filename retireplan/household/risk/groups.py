"""The household's spending and take-home under each first death."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from retireplan.arrays import Floats, reals
from retireplan.economy.risk_figures import risk_figure
from retireplan.household.flows.claims import Choices
from retireplan.household.flows.spending import living_costs, outlays
from retireplan.household.flows.tiers import Life
from retireplan.household.flows.yearly import Flows, Household
from retireplan.household.inputs.client import Assumptions
from retireplan.household.risk.lifespans import FirstDeath
from retireplan.household.risk.returns import interest
from retireplan.household.risk.tables import Groups
from retireplan.law.calendar import FOR_LIFE
from retireplan.law.taxpayer.whole_yen import years_outermost
from retireplan.parallel import Progress, map_threads, no_progress

_ROWS_AT_ONCE = 2_000


def other_discount_rate(assumptions: Assumptions) -> float:
    """The real rate at which a tie is broken a second time, to see whether that changes the answer."""
    return 0.0 if assumptions.real_discount_rate == 0.01 else 0.01


def groups_of(household: Household, deaths: Sequence[FirstDeath], alive: Floats) -> Groups:
    """A group for each death in one economy, or for one death in each economy."""
    timeline, given = household.timeline, household.client.assumptions
    months = np.array([group.deaths for group in deaths]).T[..., None, None]
    lives = [Life(record, death) for record, death in zip(household.records, months, strict=True)]
    others = outlays(timeline, lives)

    def by_group(*amounts: np.ndarray) -> Floats:
        return sum((reals(each[:, 0, timeline.lead :]) for each in amounts), np.zeros(alive.shape))

    indexed, fixed = (by_group(*(each.amount for each in others if each.indexed == kind)) for kind in (True, False))
    living, prices = by_group(living_costs(household.clients, timeline, lives)), by_group(timeline.prices)
    rates = np.array([given.real_discount_rate, other_discount_rate(given)])[:, None, None]
    value = (1 + rates) ** -np.arange(alive.shape[-1]) / prices
    return Groups(alive, living, indexed, fixed, np.broadcast_to(interest(timeline), alive.shape), prices, value)


def _runs(deaths: Sequence[FirstDeath], step: int) -> Iterator[tuple[int, list[int]]]:
    """A spouse, and the numbers of up to `step` groups in which their death changes something."""
    for who in (0, 1):
        numbers = [n for n, group in enumerate(deaths) if group.who == who and group.alive[group.since :].any()]
        parts = math.ceil(len(numbers) / step)
        yield from ((who, numbers[len(numbers) * n // parts : len(numbers) * (n + 1) // parts]) for n in range(parts))


def fill_after_deaths(
    table: Floats,
    yearly: Callable[[Flows], Floats],
    household: Household,
    choices: Choices,
    deaths: Sequence[FirstDeath],
    progress: Progress = no_progress,
) -> None:
    """Overwrite `table`, shaped (figure, group, choice, year), from each group's own first year on."""

    def fill(run: tuple[int, list[int]]) -> None:
        who, numbers = run
        months = np.array([deaths[number].deaths[who] for number in numbers])[:, None, None]
        flows = household.flows(choices, (months, FOR_LIFE)[:: 1 - 2 * who], deaths[numbers[0]].since)
        figures = yearly(flows)
        for case, number in enumerate(numbers):
            since = deaths[number].since
            table[:, number, :, since:] = figures[:, case, :, since - flows.since :]

    map_threads(fill, list(_runs(deaths, max(_ROWS_AT_ONCE // len(choices), 1))), progress)


def care_bills(flows: Flows) -> list[Floats]:
    """As (case, choice, year): each person's own co-payment for a month at home and in a facility, above the usual
    one, at the start's prices. It is negative where a low ceiling applies."""
    prices, places = years_outermost(flows.shown(flows.timeline.prices)), ("service_at_home", "service_in_facility")
    bills = []
    for member in flows.assessment.members:
        share, ceiling = flows.shown(member.care_copay), flows.shown(member.care_ceiling) / prices
        for cost in map(risk_figure, places):
            bills.append(np.minimum(cost * share, ceiling) - risk_figure("surveyed_copay") * cost)
    return [np.broadcast_to(each, flows.take_home.shape) for each in bills]
