"""What a report may know of a client before any claim is chosen: the law, and the claims that are open.

A month is the number `year * 12 + month - 1`, and an age is in months.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from retireplan.household.flows.claims import Choice, Claim, Window, parse_choice
from retireplan.household.flows.left_out import LeftOut, left_out
from retireplan.household.flows.timeline import plan_years
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import Client
from retireplan.law.parameters import Law
from retireplan.law.pension.old_age import latest_claim_age
from retireplan.parallel import cached_property


@dataclass(frozen=True)
class Claimant:
    """The claims that are open to one person at the start."""

    birth: int
    age: int
    open_tiers: Sequence[int]
    """Those to which there is a right, and that are not yet drawn."""
    earliest: Claim
    latest: int
    barred: Mapping[int, int]
    """The last age for each open tier that a survivor's or disability pension keeps from waiting until `latest`."""


class PensionAt65(NamedTuple):
    """Yen a year, with the work that is planned until then."""

    basic: float
    earnings_related: float
    transitional: float


@dataclass(frozen=True, eq=False)
class ClientFacts:
    _household: Household = field(repr=False)

    @classmethod
    def of(cls, client: Client) -> ClientFacts:
        return cls(Household.of(client))

    @property
    def client(self) -> Client:
        return self._household.client

    @property
    def law(self) -> Law:
        """With the client's reform, and as known on their `law_date`."""
        return self._household.timeline.law

    @property
    def last_year(self) -> int:
        return self.client.start_year + plan_years(self.client) - 1

    @property
    def normal_age(self) -> int:
        return 12 * self._household.timeline.rules.normal_age

    @cached_property
    def claimants(self) -> list[Claimant]:
        def claimant(window: Window) -> Claimant:
            record = window.record
            latest = max(12 * latest_claim_age(record.person.born, record.timeline.rules), window.now)
            return Claimant(record.birth, window.now, window.open_tiers, window.earliest, latest, window.barred)

        return list(map(claimant, self._household.windows))

    @property
    def has_claims(self) -> bool:
        """Whether any pension is still to be claimed."""
        return any(each.open_tiers for each in self.claimants)

    @property
    def is_past_normal_age(self) -> bool:
        """Whether someone is already deferring."""
        return any(each.open_tiers and each.age > self.normal_age for each in self.claimants)

    @property
    def baseline(self) -> Choice:
        """Claiming at 65, or at once for someone older."""
        return Choice(tuple(window.baseline for window in self._household.windows))

    @property
    def left_out(self) -> list[LeftOut]:
        return left_out(self._household)

    def pension_at_65(self, who: int) -> PensionAt65:
        record = self._household.records[who]
        through = np.array([[record.at_65 - 1]])
        parts = (record.basic, record.earnings_through(through), record.transitional_through(through))
        return PensionAt65(*(float(part[0, 0, 0]) for part in parts))

    def parse_claim(self, who: int, text: str) -> Claim:
        """From `70`, `70y6m`, or basic/employees as `70/65`. One that the law does not allow is an `InputError`."""
        return self._household.windows[who].parse(text)

    def parse_choice(self, claims: Sequence[str]) -> Choice:
        """As `--claim` gives them."""
        return parse_choice(self._household.records, claims)
