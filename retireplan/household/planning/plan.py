"""A client's plan: the search's result, and whatever else the advice draws on, each worked out when first wanted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from retireplan.arrays import Floats
from retireplan.errors import Problem
from retireplan.household.flows.claims import Choice
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import Client
from retireplan.household.inputs.doubts import doubts
from retireplan.household.planning import risk_sources
from retireplan.household.planning.care_courses import CareCourses, CareOutlook, care_courses, care_outlooks
from retireplan.household.planning.cash_flow import CashFlow, cash_flow
from retireplan.household.planning.facts import ClientFacts
from retireplan.household.planning.findings import BreakEven, Driver, break_evens, drivers
from retireplan.household.planning.guardrail import Guardrail, guardrail
from retireplan.household.planning.least_risk import least_risk
from retireplan.household.planning.options import TIE, Option, Rule, ranked
from retireplan.household.planning.options import option_data as option_data
from retireplan.household.planning.remedies import MoreWork, more_work, sustainable_spending
from retireplan.household.planning.rule import Safeguard, is_guarded
from retireplan.household.planning.search import Search, proposals, score, score_in_full
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.wait import LowPoint
from retireplan.parallel import cached_property

if TYPE_CHECKING:
    import pandas as pd

NEARLY = 0.05
"""A claim is nearly as good as the best if its LPM(2) is within this share of it, or tied with it."""
PROBABLY = 0.5
"""From this chance of running short, the advice leads with what would mend it."""


def nearly_as_safe(option: Option, best: Option) -> bool:
    return option.lpm2 <= max(best.lpm2 * (1 + NEARLY), best.lpm2 + TIE)


@dataclass(frozen=True, eq=False)
class Plan:
    client: Client = field(repr=False)
    best: Option
    baseline: Option
    rule: Rule
    """What chose `best`: `least_risk`, `most_take_home` where risk is negligible, or `safest_wait`."""
    found: Search = field(repr=False)
    official_best: Option = field(repr=False)
    """The advice under the official outlook. It differs from `best` only on simulated economies."""
    futures: Futures = field(repr=False)

    @property
    def paths(self) -> int:
        return self.client.assumptions.paths

    @property
    def household(self) -> Household:
        return self.futures.household

    @cached_property
    def facts(self) -> ClientFacts:
        return ClientFacts(self.household)

    def renamed(self, client: Client) -> Plan:
        """For a client who differs only in what the search does not read."""
        return replace(self, client=client, futures=Futures(Household.of(client)))

    @property
    def central(self) -> Search:
        """The search under the official outlook."""
        return self.found

    @property
    def is_guarded(self) -> bool:
        return is_guarded(self.futures)

    @property
    def baseline_is_out_of_reach(self) -> bool:
        """Whether savings give out before the baseline's pension is paid."""
        return self.is_guarded and not self.found.finalists.baseline_is_paid_for

    @property
    def _is_simulated(self) -> bool:
        return self.official_best is not self.best

    @cached_property
    def warnings(self) -> list[Problem]:
        return doubts(self.client, self.household.timeline.law)

    @cached_property
    def options(self) -> tuple[Option, ...]:
        """Every whole-year claim, and for one person the proposals too."""
        whole = [set(window.whole_years()) for window in self.household.windows]
        listed = (each for each in self.found.options if all(map(set.__contains__, whole, each.claims)))
        return (*listed, *self.score([] if self._is_simulated else proposals(self.futures)))

    def to_frame(self) -> pd.DataFrame:
        """A row for each option, with ages in months."""
        import pandas as pd

        def row(option: Option) -> dict[str, Any]:
            data = option_data(option)
            ages = {f"{tier}_{n}": age for n, claim in enumerate(data.pop("claims"), 1) for tier, age in claim.items()}
            return ages | data

        return pd.DataFrame(map(row, self.options))

    def score(self, choices: Sequence[Choice]) -> list[Option]:
        """Any choices, on the same paths as `best` under the official outlook."""
        return score(self.futures, choices)

    def breaches(self, choice: Choice) -> list[Safeguard]:
        """The safeguards that a choice breaks."""
        scored = score_in_full(self.futures, [choice, self.best.choice])
        found = [name for name, breaks in scored.breaches().items() if breaks[0]]
        return found or (["reserve"] if scored.lacks_cushion().tolist() == [True, False] else [])

    def lowest_savings(self, choice: Choice) -> LowPoint:
        """The central life's low point in any month until the last pension is first paid."""
        return self.futures.waits([choice]).low_point(self.client.start_year)

    @cached_property
    def _order(self) -> list[int]:
        found = self.found
        lawful = np.flatnonzero([not choice.lump_share for choice in found.choices])
        if not self.is_guarded:
            return [int(place) for place in lawful[ranked([found.options[place] for place in lawful])[0]]]
        first = found.places[found.finalists.choose()]
        tied = np.maximum(found.risk.lpm2, found.risk.lpm2[found.admitted].min() + TIE)
        keys = (-found.risk.expected_take_home[lawful, 0], tied[lawful], ~found.admitted[lawful], lawful != first)
        return [int(place) for place in lawful[np.lexsort(keys)]]

    @cached_property
    def lawful(self) -> list[Option]:
        """The candidates: the advice, then those that keep the safeguards from the least risk, then the rest."""
        return [self.found.options[place] for place in self._order]

    @cached_property
    def admitted(self) -> list[Option]:
        """Those of `lawful` that keep the safeguards."""
        return self.lawful[: int(self.found.admitted.sum())] if self.is_guarded else self.lawful

    @cached_property
    def nearly_best(self) -> list[Option]:
        return [option for option in self.admitted if nearly_as_safe(option, self.best)]

    @cached_property
    def least_risk(self) -> Option:
        """The least LPM(2) to the month, with no safeguard. On simulated economies, the least of those tried."""
        if not self.is_guarded:
            return self.best
        if self._is_simulated:
            return min(self.lawful, key=lambda option: option.lpm2)
        return least_risk(self.futures, self.found, at_most=self.best.lpm2)[0]

    @cached_property
    def best_at_other_rate(self) -> Option:
        """The best whole-year claim if ties are broken at `other_discount_rate`."""
        if self.is_guarded:
            return self.found.option(int(self.found.places[self.found.finalists.choose(rate=1)]))
        least = min(option.lpm2 for option in self.lawful)
        tied = (option for option in self.lawful if option.lpm2 <= least + TIE)
        return max(tied, key=lambda option: round(option.take_home_at_other_rate, 2))

    @cached_property
    def with_arrears(self) -> list[Option]:
        """For one person: waiting to each age, then taking back pay in place of some increase (みなし増額)."""
        windows, rules = self.household.windows, self.household.timeline.rules
        deemed = 12 * rules.normal_age + rules.arrears_months
        late = [claim for claim in windows[0].deferrals() if max(age or 0 for age in claim) > deemed]
        return self.score([Choice((claim,), arrears=True) for claim in late] if len(windows) == 1 else [])

    @cached_property
    def cash_flow(self) -> CashFlow:
        """That of `best`."""
        return cash_flow(self.household, self.best.choice)

    @cached_property
    def break_even(self) -> BreakEven:
        """That of `best` against `baseline`."""
        return break_evens(self.household, [self.best.choice], self.baseline.choice)[0]

    @cached_property
    def drivers(self) -> list[Driver]:
        return drivers(self.household, self.best.choice, self.baseline.choice)

    @cached_property
    def sustainable_spending(self) -> tuple[int | None, int | None]:
        """Under `best` and under `baseline`."""
        found = {each: sustainable_spending(self.futures, each) for each in {self.best.choice, self.baseline.choice}}
        return found[self.best.choice], found[self.baseline.choice]

    @cached_property
    def more_work(self) -> MoreWork | None:
        """Only where even `best` probably runs short, and someone works."""
        return more_work(self.futures, self.best.choice) if self.best.shortfall_probability >= PROBABLY else None

    @cached_property
    def guardrail(self) -> Guardrail | None:
        """For `best`. On simulated economies, it keeps the proportions that it has under the official outlook."""
        (fixed,) = self.score([self.best.choice]) if self._is_simulated else (self.best,)
        if not (rule := guardrail(self.futures, fixed)) or fixed is self.best:
            return rule
        chance = self.best.shortfall_probability + rule.shortfall_probability - fixed.shortfall_probability
        kept = rule.lpm2 / fixed.lpm2 if fixed.lpm2 else 1.0
        return replace(rule, lpm2=self.best.lpm2 * kept, shortfall_probability=min(max(chance, 0.0), 1.0))

    @cached_property
    def care_courses(self) -> CareCourses | None:
        return care_courses(self.futures, self.best.choice)

    @cached_property
    def care_outlooks(self) -> list[CareOutlook]:
        return care_outlooks(self.futures, self.best.choice)

    @cached_property
    def risk_sources(self) -> list[risk_sources.RiskSource]:
        """From the largest. There are none without `[risks]`, or where the risk is negligible."""
        return risk_sources.sources(self.futures, self.best) if self.futures.risks.is_random else []

    def with_more_spending(self, choice: Choice) -> dict[float, float]:
        """The chance of running short, by the share that is added to living costs."""
        return dict(
            zip(risk_sources.SPENDING_RISES, risk_sources.with_more_spending(self.futures, choice), strict=True)
        )

    def savings_fan(self, choice: Choice) -> Floats:
        """(quantile, year), at the start's prices, with every risk that the plan counts."""
        return risk_sources.savings_fan(self.futures, choice)
