"""Many households under the same few choices: their risk, and what passes between them and the state."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from retireplan.arrays import Floats
from retireplan.economy.official import Economy
from retireplan.household.flows.claims import Choice, Choices
from retireplan.household.flows.lines import NOTHING
from retireplan.household.flows.timeline import Timeline, economy_span, law_for, official_economy, plan_years
from retireplan.household.flows.yearly import Flows, Household
from retireplan.household.inputs.client import Client
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.groups import fill_after_deaths
from retireplan.household.risk.lifespans import first_deaths, survival
from retireplan.household.risk.lpm import tally
from retireplan.household.risk.returns import interest
from retireplan.household.risk.tables import Groups, Paths, TakeHome
from retireplan.law.parameters import Law

MEASURES = ("lpm2", "pensions", "tax", "premiums")
"""LPM(2), then three present values. `pensions` holds lump sums and the support benefit too."""

_PENSIONS = ("basic_pension", "employees_pension", "survivor_pension", "lump_sum")


@dataclass(frozen=True, eq=False)
class Stage:
    """What the households of one run share: the law, its values year by year, and the draws."""

    _laws: dict[object, Law] = field(default_factory=dict)
    _economies: dict[object, Economy] = field(default_factory=dict)
    _timelines: dict[object, Timeline] = field(default_factory=dict)
    _draws: dict[object, Futures] = field(default_factory=dict)

    def household(self, clients: Sequence[Client]) -> Household:
        """One couple, or single clients who differ only as `Household` allows."""
        client, given = clients[0], clients[0].assumptions
        if given not in self._laws:
            self._laws[given] = law_for(given)
        law = self._laws[given]
        if (key := (given, economy_span(client, law))) not in self._economies:
            self._economies[key] = official_economy(client, law)
        own = Timeline(client, law, self._economies[key])
        # People bear on a timeline only through its first and last years.
        alike = (key, client.start_year, own.lead, own.place.model_dump_json())
        return Household(clients, self._timelines.setdefault(alike, own))

    def draws(self, household: Household) -> Iterable[Paths]:
        """Those that `plan` gives each of these clients."""
        client, futures = household.client, Futures(household)
        key = (client.assumptions, client.start_year, len(futures.deaths), len(futures.deaths[0].alive))
        return self._draws.setdefault(key, futures).draws(client.assumptions.paths)


def measure_together(
    stage: Stage, household: Household, choices: Sequence[Choice], discount_rate: float, own_health: bool = False
) -> Floats:
    """`MEASURES` by client and choice. Present values follow the life table, or with `own_health` the client's."""
    people = tuple(person.model_copy(update={"health": 1.0}) for person in household.client.person)
    average = household.client.model_copy(update={"person": people})
    discount = (1 + discount_rate) ** -np.arange(plan_years(average), dtype=np.float64)
    measure = _singles if len(people) == 1 else _couple
    return measure(stage, household.flows(Choices.of(choices)), average, discount, own_health)


def _singles(stage: Stage, flows: Flows, average: Client, discount: Floats, own_health: bool) -> Floats:
    """Survival only scales each year's moment, so one pass of the kernel serves every state of health."""
    clients, (_, choices, years) = flows.household.clients, flows.take_home.shape
    table_alive = survival(average, average.person[0])
    alive = table_alive ** np.array([client.person[0].hazard_ratio for client in clients])[:, None, None]
    net = (flows.take_home - flows.spending).reshape(1, -1, years).astype(np.float64)
    savings = np.repeat([float(client.savings) for client in clients], choices)
    by_year = _risk_by_year(stage, flows.household, savings, net, np.ones((1, years)))
    lpm2 = (by_year.reshape(-1, choices, years) * np.sqrt(alive)).mean(-1)
    values = (_transfers(flows) * ((alive if own_health else table_alive) * discount)).sum(-1)
    return np.stack([lpm2, *values], axis=-1)


def _couple(stage: Stage, flows: Flows, average: Client, discount: Floats, own_health: bool) -> Floats:
    household, deaths = flows.household, first_deaths(flows.household.client)
    yearly = np.repeat(_yearly(flows), len(deaths), axis=1)
    fill_after_deaths(yearly, _yearly, household, flows.choices, deaths)
    alive = np.array([group.alive for group in deaths])
    savings = np.full(len(flows.choices), float(household.client.savings))
    lpm2 = _risk_by_year(stage, household, savings, yearly[0], alive).mean(-1)
    if not own_health and any(person.hazard_ratio != 1 for person in household.client.person):
        by_table = {group.deaths: group.alive for group in first_deaths(average)}
        alive = np.array([by_table.get(group.deaths, 0 * discount) for group in deaths])
    return np.stack([lpm2, *np.einsum("mgct,gt->mc", yearly[1:], alive * discount)], axis=-1)[None]


def _risk_by_year(stage: Stage, household: Household, savings: Floats, net: Floats, alive: Floats) -> Floats:
    """The terms of LPM(2), for take-home less spending by group, row and year."""
    groups = Groups.of_net_flows(alive, interest(household.timeline))
    return np.sqrt(tally(TakeHome.whole(savings, net), groups, stage.draws(household)).moments.T)


def _transfers(flows: Flows) -> Floats:
    """Pensions, tax and premiums, as (3, case, choice, year)."""
    columns = flows.columns
    support = sum(flows.shown(benefit) for benefit in flows.support_benefits if benefit is not NOTHING)
    parts = (
        sum(columns[name] for name in _PENSIONS) + support,
        columns["income_tax"] + columns["resident_tax"],
        columns["social_insurance"],
    )
    return np.array([np.broadcast_to(part, flows.take_home.shape) for part in parts], dtype=np.float64)


def _yearly(flows: Flows) -> Floats:
    """Take-home less spending, then the transfers, as (4, case, choice, year)."""
    return np.concatenate([(flows.take_home - flows.spending)[None], _transfers(flows)])
