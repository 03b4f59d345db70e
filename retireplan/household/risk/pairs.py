"""Take-home for every pair of a couple's claims, without the cost of every pair under every death.

From a death on, the two claims' effects are each measured against the baseline and added. That leaves out only how
they interact in four years' tax. While both live they interact through exemptions and reliefs, so each pair is taxed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from retireplan.arrays import Floats, Ints
from retireplan.household.flows.claims import Choice, Choices, Claim
from retireplan.household.flows.yearly import Household
from retireplan.household.risk.futures import Futures, in_parts
from retireplan.household.risk.lifespans import survival
from retireplan.household.risk.tables import TakeHome
from retireplan.household.risk.wait import Waits, last_months
from retireplan.parallel import cached_property, map_threads, together

_BOTH_SELDOM_LIVE = 0.05
"""Once the chance that both are alive is under this, a first look adds the two claims' effects in any case."""
_MOST_STILL_WAIT = 70
"""Until the elder is this old, most pairs differ only in claims that are yet to come."""


@dataclass(frozen=True, eq=False)
class Pairs:
    """The second spouse's claim varies fastest."""

    futures: Futures
    claims: Sequence[Sequence[Claim]]
    """Those of each."""

    @cached_property
    def _singly(self) -> list[Choice]:
        """Each claim beside the other's baseline, and last the baseline itself."""
        base, (his, hers) = self.futures.baseline, self.claims
        return [*(Choice((c, base.claims[1])) for c in his), *(Choice((base.claims[0], c)) for c in hers), base]

    @cached_property
    def _rows(self) -> tuple[Ints, Ints]:
        first, second = np.indices([len(each) for each in self.claims])
        return first.ravel(), second.ravel()

    @cached_property
    def choices(self) -> Choices:
        singly, (first, second) = Choices.of(self._singly), self._rows
        ages = np.stack([singly.ages[first, 0], singly.ages[len(self.claims[0]) + second, 1]], axis=1)
        return replace(singly[np.zeros_like(first)], ages=ages)

    @cached_property
    def _added(self) -> tuple[TakeHome, Waits]:
        """With the two claims' effects added in every year and month."""
        futures, count, (first, second) = self.futures, len(self.claims[0]), self._rows
        singly, waits = futures.take_home(self._singly), futures.waits(self._singly)
        effects = np.ascontiguousarray(singly.first[:, count:-1] - singly.first[:, -1:])
        take_home = TakeHome.whole(singly.savings, singly.first)[first]
        savings = waits.savings[:count, None] + (waits.savings[count:-1] - waits.savings[-1])
        ends = last_months(futures.household.flows(self.choices))
        return replace(take_home, second=effects, second_row=second), Waits(
            ends, savings.reshape(len(first), -1), waits.prices
        )

    def _taxed_together(self, years: int) -> Floats:
        """(pair, year), while both live. It is filled for the first `years`."""
        household, pairs = self.futures.household, self.choices
        births = np.array([record.birth for record in household.records])
        early = int(np.clip(births.min() // 12 + _MOST_STILL_WAIT - household.client.start_year, 0, years))
        found = np.zeros((len(pairs), self.futures.groups.alive.shape[1]))

        def fill_early() -> None:
            to_come = household.timeline.start + 12 * (early + 1) - births[:, None]
            keys = np.ravel_multi_index(
                tuple((np.minimum(pairs.ages, to_come) + 1).reshape(len(pairs), -1).T), [2048] * 4
            )
            _, distinct, row = np.unique(keys, return_index=True, return_inverse=True)
            found[:, :early] = _shortened(household, early).flows(pairs[distinct]).take_home[0, row]

        def fill_later() -> None:
            shorter = _shortened(household, years)

            def fill(part: slice) -> None:
                found[part, early:years] = shorter.flows(pairs[part], since=early).take_home[0]

            map_threads(fill, in_parts(len(pairs), years - early))

        together(*[fill_early] * (early > 0), *[fill_later] * (early < years))
        return found

    def at_first_sight(self) -> tuple[TakeHome, Waits]:
        client = self.futures.household.client
        both = np.prod([survival(client, person) for person in client.person], axis=0)
        years = int((both >= _BOTH_SELDOM_LIVE).sum()) if self.futures.exact else len(both)
        (added, waits), before = together(lambda: self._added, lambda: self._taxed_together(years))
        return self._joined(added, before, years, waits), waits

    def closely(self, places: Ints) -> tuple[TakeHome, Waits]:
        """Some of the pairs, exact in every year and month while both live."""
        yearly, waits = self.futures.while_all_live(self.choices[places])
        return self._joined(self._added[0][places], yearly[0, 0], yearly.shape[-1], waits), waits

    def _joined(self, added: TakeHome, before: Floats, years: int, waits: Waits) -> TakeHome:
        split = np.minimum([group.since for group in self.futures.deaths], years)
        return replace(added, before=before, split=split).waiting(waits.year, waits.slack)


def _shortened(household: Household, years: int) -> Household:
    client = household.client
    shorter = client.model_copy(update={"assumptions": client.assumptions.model_copy(update={"years": years})})
    return Household.of(shorter, economy=household.timeline.economy)
