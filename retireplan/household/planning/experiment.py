"""One client under a law that a study has altered, scored on the claims that the study names. Nothing is searched."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from retireplan.arrays import Floats
from retireplan.household.flows.claims import Choice, Choices, Claim
from retireplan.household.flows.timeline import Timeline, law_for, official_economy
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import Client
from retireplan.household.planning.cash_flow import CashFlow, cash_flow
from retireplan.household.planning.options import Option, as_options
from retireplan.household.risk.futures import Futures
from retireplan.law.calendar import month_of
from retireplan.law.parameters import Law
from retireplan.parallel import cached_property

LawChange = Callable[[Law], Law]


@dataclass(frozen=True, eq=False)
class Experiment:
    household: Household = field(repr=False)

    @classmethod
    def of(cls, client: Client, change: LawChange | None = None) -> Experiment:
        law = law_for(client.assumptions)
        law = change(law) if change else law
        return cls(Household([client], Timeline(client, law, official_economy(client, law))))

    def under(self, conventions: Callable[[Household], Household]) -> Experiment:
        """With a paper's way of counting in place of the law's."""
        return Experiment(conventions(self.household))

    @property
    def client(self) -> Client:
        return self.household.client

    @property
    def law(self) -> Law:
        return self.household.timeline.law

    @cached_property
    def _futures(self) -> Futures:
        return Futures(self.household)

    def claims(self, basic: int, employees: int) -> tuple[Claim, ...]:
        """Everyone claims what is still open at these ages, in years."""
        return tuple(window.claim(12 * basic, 12 * employees) for window in self.household.windows)

    def is_offered(self, claims: Sequence[Claim]) -> bool:
        return all(window.is_offered(claim) for window, claim in zip(self.household.windows, claims, strict=True))

    def score(self, choices: Sequence[Choice]) -> list[Option]:
        """On the paths of the client's seed, which no change of law moves."""
        futures = self._futures
        return as_options(choices, futures.risk(futures.take_home(choices), self.client.assumptions.paths))

    def real_take_home(self, choices: Sequence[Choice]) -> Floats:
        """Each year's, for each choice and each way in which the deaths can fall, in an order that no law changes."""
        table, groups = self._futures.take_home(choices).table(), self._futures.groups
        amounts: Floats = table * (groups.alive > 0)[:, None] * groups.present_value[0][:, None]
        return amounts.ravel()

    def cash_flow(self, choice: Choice) -> CashFlow:
        return cash_flow(self.household, choice)

    def reassessed(self, choice: Choice, columns: Sequence[str]) -> dict[int, int]:
        """By year, what back pay adds to these charges."""
        flows = self.household.flows(Choices.of([choice]))
        added = np.sum([flows.reassessed[name][0, 0] for name in columns], axis=0)
        return dict(zip(flows.timeline.years.tolist(), map(int, added), strict=True))

    def earnings_test_threshold(self, day: date) -> int:
        """That of 在職老齢年金, in the yen of that day."""
        timeline = self.household.timeline
        return int(timeline.threshold[..., timeline.position(month_of(day))].item())
