"""Take-home for every pair of a couple's claims, without the cost of every pair under every death.

From a death on, the two claims' effects are each measured against the baseline and added. That leaves out only how
they interact in four years' tax. While both live they interact through exemptions and reliefs. That is estimated
for all pairs from a few hundred, and then worked out for those that are worth a closer look.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from retireplan.arrays import Flags, Floats, Ints, reals
from retireplan.household.flows.claims import Choice, Choices, Claim
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.tables import TakeHome
from retireplan.household.risk.wait import Waits, last_months
from retireplan.parallel import cached_property

_ROUND_AGE, _FEW = 60, 30
_ANOTHER_STATUS = 1_000_000
"""The gap in pension, in yen, that counts as much as being exempt from resident tax under only one of two claims."""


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
    def _singly_as_arrays(self) -> Choices:
        return Choices.of(self._singly)

    @cached_property
    def _rows(self) -> tuple[Ints, Ints]:
        first, second = np.indices([len(each) for each in self.claims])
        return first.ravel(), second.ravel()

    @cached_property
    def choices(self) -> Choices:
        first, second = self._rows
        return _paired(self._singly_as_arrays, first, len(self.claims[0]) + second)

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

    def _estimated(self) -> Floats:
        """(pair, year), while both live: the two effects added, and an estimate of how they interact.

        That is found for each pair of anchors. In each year a claim takes that of the anchor which is most like it.
        """
        count, singly = len(self.claims[0]), self._singly_as_arrays
        own = np.arange(count), np.arange(count, len(singly) - 1)
        anchors = [rows[_are_anchors(singly.ages[rows, who], singly.ages[-1, who])] for who, rows in enumerate(own)]
        first, second = (each.ravel() for each in np.meshgrid(*anchors, indexing="ij"))
        flows = self.futures.household.flows(
            _paired(singly, *(np.append(each, np.arange(len(singly))) for each in (first, second)))
        )
        grid, alone = np.split(reals(flows.take_home[0]), [len(first)])
        interactions = grid - alone[first] - alone[second] + alone[-1]

        def nearest(who: int) -> Ints:
            pensions, shape = flows.pensions[who], flows.take_home.shape
            paid = np.broadcast_to(flows.shown(pensions.basic + pensions.employees), shape)[0, len(first) :]
            exempt = flows.shown(flows.assessment.members[who].exempt)[0, len(first) :]
            gap, differs = (np.abs(each[own[who], None] - each[anchors[who]]) for each in (paid, 1 * exempt))
            gap[..., 1:] += gap[..., :-1].copy()  # Most charges rest on last year's income.
            # While nothing is paid yet, the anchor that is nearest over the whole life is taken.
            return np.asarray((gap + _ANOTHER_STATUS * differs + gap.mean(-1, keepdims=True) / 100).argmin(1))

        years = alone.shape[1]
        his, hers = nearest(0) * len(anchors[1]) * years + np.arange(years), nearest(1) * years
        found = interactions.take(his[:, None] + hers)
        found += alone[:count, None]
        found += alone[count:-1] - alone[-1]
        return reals(found.reshape(-1, years))

    def at_first_sight(self) -> tuple[TakeHome, Waits]:
        added, waits = self._added
        return self._joined(added, self._estimated(), waits), waits

    def closely(self, places: Ints) -> tuple[TakeHome, Waits]:
        """Some of the pairs, exact in every year and month while both live."""
        yearly, waits = self.futures.while_all_live(self.choices[places])
        return self._joined(self._added[0][places], yearly[0, 0], waits), waits

    def _joined(self, added: TakeHome, before: Floats, waits: Waits) -> TakeHome:
        split = np.array([group.since for group in self.futures.deaths])
        return replace(added, before=before, split=split).waiting(waits.year, waits.slack)


def _paired(choices: Choices, first: Ints, second: Ints) -> Choices:
    """The first spouse's claim from some rows, and the second's from others."""
    return replace(choices[first], ages=np.stack([choices.ages[first, 0], choices.ages[second, 1]], axis=1))


def _are_anchors(ages: Ints, baseline: Ints) -> Flags:
    """Both tiers together, each at a round age or at the baseline's; or every claim, where they are few."""
    is_round = (ages % _ROUND_AGE == 0) | (ages == baseline)
    return np.asarray((ages[:, 0] == ages[:, 1]) | is_round.all(1) | (len(ages) <= _FEW))
