"""Who is alive when: each person's survival, and the exact chance of each first death."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from retireplan.arrays import Floats
from retireplan.economy.risk_figures import risk_figure
from retireplan.household.flows.spending import supposed_care
from retireplan.household.flows.timeline import plan_years
from retireplan.household.inputs.checks import LAST_AGE
from retireplan.household.inputs.client import Client
from retireplan.household.inputs.fields import months
from retireplan.household.inputs.person import Person
from retireplan.law.calendar import month_reached
from retireplan.law.pension.survivors import FOR_LIFE
from retireplan.mortality.tables import death_rates, with_health

_JUNE = 5
"""A random death falls in the middle of its year."""


def survival(client: Client, person: Person) -> Floats:
    """The chance of being alive at the end of each year of the plan."""
    birth, years = month_reached(person.born, 0), client.start_year + np.arange(plan_years(client))
    if person.dies_at is not None:
        return (years < (birth + months(person.dies_at)) // 12).astype(np.float64)
    if (care := supposed_care(person)) is None:
        return table_survival(client, person)
    in_care, housed = (np.clip(years + 1 - (last + 1) / 12, 0, 1) for last in care)
    added = risk_figure("hazard_at_home") * (in_care - housed) + risk_figure("hazard_in_facility") * housed
    return np.asarray(table_survival(client, person) * np.exp(-added.cumsum()))


def table_survival(client: Client, person: Person) -> Floats:
    """The life table's, at the person's health."""
    birth, years = month_reached(person.born, 0), plan_years(client)
    age, extra = divmod(12 * client.start_year - birth, 12)
    span = (person.sex, person.born.year, age, LAST_AGE)
    if client.assumptions.mortality == "forecast":
        from retireplan.mortality.forecast import forecast_death_rates

        rates = forecast_death_rates(*span)
    else:
        rates = death_rates(client.assumptions.mortality, *span)
    living = np.zeros(max(years + 1, len(rates)))
    living[: len(rates)] = 1 - with_health(rates, person.hazard_ratio)
    # A calendar year spans two ages. The last age is not outlived, but it is lived in at the rate of the one before.
    following = living[1 : years + 1].copy()
    if 0 <= (last := len(rates) - 2) < years:
        following[last] = living[last]
    return np.cumprod(living[:years] ** (1 - extra / 12) * following ** (extra / 12), dtype=np.float64)


def anyone_alive(client: Client) -> Floats:
    return np.asarray(1 - np.prod([1 - survival(client, person) for person in client.person], axis=0))


@dataclass(frozen=True, eq=False)
class FirstDeath:
    """One group of futures. Only its first death changes the cash flow; the second just ends it."""

    deaths: tuple[int, ...]
    who: int | None
    year: int
    """The plan's year number of the death, or the plan's length."""
    alive: Floats
    """The chance of this group with someone alive at each year's end."""

    @property
    def since(self) -> int:
        """The first year that it can change: the premiums of the fiscal year before run on into the death's year."""
        return self.year if self.who is None else max(self.year - 1, 0)


def first_deaths(client: Client) -> Sequence[FirstDeath]:
    curves = [survival(client, person) for person in client.person]
    years = len(curves[0])
    if len(curves) == 1:
        return [FirstDeath((FOR_LIFE,), None, years, curves[0])]
    dying = [-np.diff(curve, prepend=1.0) for curve in curves]
    nobody = FirstDeath((FOR_LIFE, FOR_LIFE), None, years, np.full(years, curves[0][-1] * curves[1][-1]))
    by_year = []
    for who, person in enumerate(client.person):
        # Where both die in one year, only the years before it count, so either group may hold them.
        other, is_before = curves[1 - who], np.arange(years) < np.arange(years)[:, None]
        alive = dying[who][:, None] * np.where(is_before, (other + dying[1 - who] / 2)[:, None], other)
        fixed = None if person.dies_at is None else month_reached(person.born, 0) + months(person.dies_at)
        for year in np.flatnonzero(alive.any(1)).tolist():
            month = 12 * (client.start_year + year) + _JUNE if fixed is None else fixed
            by_year.append(FirstDeath((month, FOR_LIFE) if who == 0 else (FOR_LIFE, month), who, year, alive[year]))
    by_year.sort(key=lambda group: group.year)
    return [nobody, *by_year] if nobody.alive.any() or not by_year else by_year


def merged(deaths: Sequence[FirstDeath], years: int) -> Sequence[FirstDeath]:
    """Fewer groups: each run of `years` years of one spouse's death stands at its middle by probability."""
    runs: dict[tuple[int | None, int], list[FirstDeath]] = {}
    for group in deaths:
        runs.setdefault((group.who, group.year // years), []).append(group)

    def middle(run: list[FirstDeath]) -> FirstDeath:
        chances = np.array([group.alive[0] for group in run]) + 1e-300
        year = np.average([group.year for group in run], weights=chances)
        nearest = min(run, key=lambda group: round(abs(group.year - year), 9))
        return replace(nearest, alive=np.sum([group.alive for group in run], axis=0))

    return [middle(run) for run in runs.values()]
