"""What a file comes to under one claim, measured as `plan` measures it, and how sure a difference between two is."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from retireplan.arrays import Floats
from retireplan.household.decisions.results import Spread
from retireplan.household.flows.claims import Choice
from retireplan.household.flows.yearly import Household
from retireplan.household.planning.cash_flow import FAN
from retireplan.household.planning.options import Option
from retireplan.household.planning.remedies import sustainable_spending
from retireplan.household.planning.risk_sources import savings_fan
from retireplan.household.planning.search import full_paths
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.kernel import BUCKETS
from retireplan.household.risk.lpm import wealth_paths

_NEARBY = 0.02
"""The change in spending over which the slope of the chance of running short is taken."""
_SPREAD_AGE = 85


@dataclass(frozen=True, eq=False)
class Appraisal:
    best: Option
    spending: int | None
    deviations: Floats
    """Independent draws of the sampling error in `spending`, whose squares add up to its variance."""
    lifetime: int
    """Expected take-home less fixed outlays such as a loan, at the start's prices."""
    spread: Spread | None

    @classmethod
    def of(cls, futures: Futures, best: Option, with_spread: bool = False) -> Appraisal:
        spending = sustainable_spending(futures, best.choice)
        deviations = _deviations(futures, best.choice, spending or 0)
        groups = futures.groups
        lifetime = round(best.expected_take_home - (groups.alive * groups.present_value[0] * groups.fixed).sum())
        return cls(best, spending, deviations, lifetime, _spread(futures, best.choice) if with_spread else None)

    def gain_on(self, other: Appraisal) -> tuple[int, float]:
        """With its standard error. Both met the same paths, so most of their errors cancel."""
        return (self.spending or 0) - (other.spending or 0), float(np.linalg.norm(self.deviations - other.deviations))


def _deviations(futures: Futures, choice: Choice, spending: int) -> Floats:
    """The delta method: the half-sample differences in the chance of running short, over that chance's slope."""
    given, differences, chances = futures.household.client.spending, np.zeros(BUCKETS), np.zeros(3)
    if not spending:
        return differences
    if not given:
        spender = futures.household.client.model_copy(update={"spending": spending})
        return _deviations(Futures(Household.of(spender)), choice, spending)
    levels = futures.take_home([choice]).at_spending(0, spending / given * (1 + _NEARBY * np.array([-1.0, 0.0, 1.0])))
    for paths in futures.draws(*full_paths(futures)):
        is_short = wealth_paths(levels, futures.groups, paths) < 0
        alive = np.broadcast_to(paths.circumstances_in(futures.groups).alive, paths.growth.shape)
        short = np.take_along_axis(alive, is_short.argmax(2), axis=2) * is_short.any(2)
        chances += np.einsum("bp,bpl->l", np.abs(paths.signed_weight), short)
        differences += np.bincount(paths.bucket, (paths.signed_weight * short[..., 1]).sum(1), BUCKETS)
    slope = (chances[2] - chances[0]) / (2 * _NEARBY * spending)
    return np.asarray(differences / slope) if slope > 0 else np.zeros(BUCKETS)


def _spread(futures: Futures, choice: Choice) -> Spread:
    client, fan = futures.household.client, savings_fan(futures, choice)
    given, born = client.assumptions, client.person[0].born.year
    year = int(np.clip(born + _SPREAD_AGE - client.start_year, min(9, fan.shape[1] - 1), fan.shape[1] - 1))
    low, middle, high = (int(round(fan[place, year], -3)) for place in (0, len(FAN) // 2, -1))
    bad_year = given.risky_return + given.risky_volatility * NormalDist().inv_cdf(FAN[0])
    return Spread(client.start_year + year, low, middle, high, max(-given.risky_share * bad_year, 0.0))
