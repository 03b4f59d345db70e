"""One choice, year by year: the cash flow table, and how savings may spread around it."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from retireplan.arrays import Floats, Yen, round_yen
from retireplan.household.flows.claims import Choice, Choices
from retireplan.household.flows.pensions import SurvivorCourse
from retireplan.household.flows.yearly import Flows, Household
from retireplan.household.inputs.client import Client
from retireplan.household.planning.facts import ClientFacts
from retireplan.household.risk.lifespans import anyone_alive
from retireplan.household.risk.returns import draw_paths, interest, portfolio
from retireplan.parallel import cached_property

if TYPE_CHECKING:
    import pandas as pd

FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
_FAN_PATHS = 4_000


@dataclass(frozen=True)
class Year:
    """Nominal yen for the household."""

    year: int
    survival: float
    salary: int
    basic_pension: int
    employees_pension: int
    survivor_pension: int
    lump_sum: int
    other_income: int
    income_tax: int
    resident_tax: int
    social_insurance: int
    take_home: int
    spending: int
    investment_income: int
    savings: int


@dataclass(frozen=True, eq=False)
class CashFlow:
    """One life, not an average: everyone lives to the end, or to their `dies_at`, and returns are as expected."""

    client: Client
    choice: Choice
    years: tuple[Year, ...]
    flows: Flows = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(map(asdict, self.years))

    @cached_property
    def facts(self) -> ClientFacts:
        return ClientFacts(self.flows.household)

    def under(self, choice: Choice) -> CashFlow:
        """The same client's, under another choice."""
        return cash_flow(self.flows.household, choice)

    def row(self, yearly: Yen) -> Yen:
        """An array of the engine's, as one value for each of `years`."""
        return np.broadcast_to(self.flows.shown(yearly)[0, 0], len(self.years))

    @property
    def prices(self) -> Floats:
        return self.flows.timeline.prices[0, 0, self.flows.timeline.lead :]

    @cached_property
    def savings_fan(self) -> Floats:
        """Savings at each year's end, at the `FAN` quantiles of returns."""
        invested, debt_growth = portfolio(self.flows.timeline), 1 + interest(self.flows.timeline)[0]
        paths = next(draw_paths(invested, 1, _FAN_PATHS, (self.client.assumptions.seed, 0)))
        weights = np.abs(paths.signed_weight).ravel()
        wealth, fan = np.full(len(weights), float(self.client.savings)), []
        for number, year in enumerate(self.years):
            if 12 * year.year <= max(life.death for life in self.flows.lives):
                growth = np.where(wealth > 0, paths.growth[..., number].ravel(), debt_growth[number])
                wealth = wealth * growth + year.take_home - year.spending
            order = wealth.argsort()  # np.quantile with weights takes several times as long.
            below = weights[order].cumsum()
            fan.append(wealth[order[(below / below[-1]).searchsorted(FAN)]])
        return np.array(fan).T


@lru_cache(maxsize=4)  # A report asks for the advice's and the baseline's many times over.
def cash_flow(household: Household, choice: Choice, survivor: SurvivorCourse | None = None) -> CashFlow:
    client, timeline, deaths = household.client, household.timeline, household.fixed_deaths
    flows = household.flows(Choices.of([choice]), deaths, survivor=survivor)
    count = len(timeline.years) - timeline.lead
    columns = flows.columns | {"take_home": flows.take_home, "spending": flows.spending}
    table = {name: np.broadcast_to(column[0, 0], count).tolist() for name, column in columns.items()}
    in_credit, in_debt = portfolio(timeline).growth()[0] - 1, interest(timeline)[0]
    savings, years = client.savings, []
    for number, alive in enumerate(anyone_alive(client).tolist()):
        year, row = client.start_year + number, {name: column[number] for name, column in table.items()}
        rate = (in_credit if savings > 0 else in_debt)[number] if 12 * year <= max(deaths) else 0.0
        earned = int(round_yen(savings * rate))
        savings += earned + row["take_home"] - row["spending"]
        years.append(Year(year, alive, **row, investment_income=earned, savings=savings))
    return CashFlow(client, choice, tuple(years), flows)
