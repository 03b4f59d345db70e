"""Weighing an alternative against the file as it is, with more or less precision."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from retireplan.household.decisions.outcomes import Appraisal
from retireplan.household.decisions.questions import Alternative
from retireplan.household.decisions.results import Revision
from retireplan.household.decisions.trials import Screen, Spending, claim_gain, spending_in, with_paths
from retireplan.household.flows.claims import Choice
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import SIMULATED, Client
from retireplan.household.planning.options import Option
from retireplan.household.planning.plan import Plan
from retireplan.household.planning.search import ROUGH_PATHS, score
from retireplan.household.risk.futures import Futures
from retireplan.parallel import cached_property


class Precision(IntEnum):
    QUICK = 0
    """As `Screen` does it."""
    CLOSE = 1
    """Under the claim of the quick estimate, with every first death and its own exposure to prices and care."""
    EXACT = 2
    """By a whole plan."""


class _Allowance(NamedTuple):
    """Work, in whole plans. The `plan` command costs two to four of them, with its start and its report."""

    most: float
    costs: tuple[float, float, float]
    """For each degree of precision."""
    least_plans: int
    """So many are made, whatever the estimates have cost."""


_ALLOWANCES = {
    (1, False): _Allowance(13, (0.07, 0.3, 1.0), 3),
    (2, False): _Allowance(14, (0.065, 0.2, 1.0), 3),
    (1, True): _Allowance(3, (0.0, 0.0, 1.0), 1),
    (2, True): _Allowance(7, (0.0, 0.0, 1.0), 1),
}
"""By the number of people, and whether economies are simulated."""


def _rescaled(option: Option, rough: Option, exact: Option) -> Option:
    """An estimate's figures, moved as the file's own move from the estimate's paths to the plan's."""
    scale = exact.shortfall_probability / rough.shortfall_probability if rough.shortfall_probability else 1.0
    chance = min(option.shortfall_probability * scale, 1.0)
    lpm2 = option.lpm2 * (exact.lpm2 / rough.lpm2 if rough.lpm2 else 1.0)
    return replace(option, shortfall_probability=chance, lpm2=lpm2, screened=True)


@dataclass(frozen=True, eq=False)
class Scales:
    plan: Plan
    planner: Callable[[Client], Plan]
    """Makes a whole plan, as it made `plan`."""
    exact: bool = False
    """Whether every answer gets a whole plan, however long that takes."""
    _known: dict[tuple[Alternative, Precision], Revision] = field(default_factory=dict)
    _bases: dict[Precision, tuple[Appraisal, Spending]] = field(default_factory=dict)

    @cached_property
    def screen(self) -> Screen:
        return Screen(self.plan)

    def may_plan(self, kept_back: int = 0) -> bool:
        """Whether there is time for one more whole plan. Work is counted, so every machine gives the same result."""
        client, precisions = self.plan.client, [precision for _, precision in self._known]
        most, costs, least_plans = _ALLOWANCES[len(client.person), client.assumptions.outlook == SIMULATED]
        spent = costs[Precision.QUICK] * self.screen.trials_made + sum(costs[each] for each in precisions if each)
        return self.exact or spent + 1 + kept_back <= most or precisions.count(Precision.EXACT) < least_plans

    def _futures(self, alternative: Alternative | None, precision: Precision) -> Futures:
        if precision == Precision.QUICK:
            return self.screen.futures(alternative)
        client = self.plan.client.changed(alternative.settings if alternative else ())
        return Futures(Household.of(with_paths(client, ROUGH_PATHS)))

    def _base(self, precision: Precision) -> tuple[Appraisal, Spending]:
        if precision not in self._bases:
            is_exact = precision == Precision.EXACT
            futures = self.plan.futures if is_exact else self._futures(None, precision)
            best = self.plan.best if is_exact else score(futures, [self.plan.best.choice])[0]
            self._bases[precision] = Appraisal.of(futures, best, with_spread=is_exact), spending_in(futures)
        return self._bases[precision]

    @property
    def base(self) -> Appraisal:
        return self._base(Precision.EXACT)[0]

    def weigh(self, alternative: Alternative, precision: Precision) -> Revision:
        """With this much precision, or with more if that has been taken already."""
        for taken in reversed(Precision):
            if taken >= precision and (alternative, taken) in self._known:
                return self._known[alternative, taken]
        estimate = self.screen.estimate(alternative)
        assert estimate is not None
        if precision == Precision.EXACT:
            whole = self.planner(self.plan.client.changed(alternative.settings))
            futures, best = whole.futures, whole.best
        else:
            futures = self._futures(alternative, precision)
            best, *_ = score(futures, [estimate.choice, *filter(None, [estimate.held])])
        outcome, (base, before) = Appraisal.of(futures, best, alternative.moves_risk), self._base(precision)
        old, new, others = self.plan.best.choice, best.choice, spending_in(futures)

        def after(choice: Choice) -> int:
            return (outcome.spending or 0) if choice == new else others(choice)

        gain, error = outcome.gain_on(base)
        change = Revision(
            text=alternative.text,
            settings=alternative.settings,
            best=best if precision == Precision.EXACT else _rescaled(best, base.best, self.plan.best),
            spending_gain=gain,
            gain_error=error,
            claim_gain=claim_gain(before, after, old, new, self.screen.allowed(new), estimate.held),
            lifetime_gain=outcome.lifetime - base.lifetime,
            dips_into_reserve=estimate.dips,
            is_exact=precision == Precision.EXACT,
            spread=outcome.spread,
        )
        return self._known.setdefault((alternative, precision), change)
