"""Take-home under uncertain prices, without taxing every path.

A path's take-home is the outlook's, times the level of its pensions, plus a correction for all that does not follow
pensions: pay, fixed annuities, tax and premiums. The correction is fitted, year by year, to a few economies that are
taxed in full. Each claim has its own fit, because it may sit near a threshold of the law. Rough scores share one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from retireplan.arrays import Floats, Ints
from retireplan.economy.inflation import departures, interest_departures
from retireplan.economy.official import Economy, own_revisions
from retireplan.economy.surprises import surprised_economies
from retireplan.household.flows.claims import Choice, Choices
from retireplan.household.flows.timeline import CENTRAL_OUTLOOK
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import SIMULATED
from retireplan.household.risk.kernel import BUCKETS
from retireplan.household.risk.lifespans import FirstDeath
from retireplan.law.parameters import Law
from retireplan.law.pension.survivors import FOR_LIFE
from retireplan.parallel import cached_property, map_threads

IN_A_SAMPLE = 16
"""Economies for each half-sample of paths. No two share one, so the standard error covers prices too."""
TAXED = 24
TERMS = 3
_RIDGE = 1e-4
_ROWS_AT_ONCE = 2_400
_REFERENCE_AGES = (68, 71, 75)
_SETTLED = 3
"""Years after a death until tax and premiums have followed it."""
_OLD_RATE = 4 / 12
"""The part of a calendar year's payments that is for months before April."""


def _balanced(rng: np.random.Generator, count: int, years: int) -> Floats:
    """Departures of inflation in opposite pairs, with their long-run levels stratified."""
    ranks = (np.arange(count // 2) + rng.uniform(1e-6, 1, count // 2)) / count
    half = departures(
        np.array([NormalDist().inv_cdf(rank) for rank in ranks]), rng.standard_normal((count // 2, years))
    )
    return np.concatenate([half, -half])


def _typical(drawn: Floats) -> Floats:
    """The few to be taxed: pairs from the middle of equal strata of the price level, averaged over the plan."""
    order = np.argsort(drawn.cumsum(1).mean(1), kind="stable")
    half = drawn[order[((np.arange(TAXED // 2) + 0.5) * len(drawn) / TAXED).astype(int)]]
    return np.concatenate([half, -half])


class _Economies(NamedTuple):
    every: Economy
    """The outlook itself, then those that are taxed, then those of the paths."""
    taxed: Economy
    """With the outlook."""
    interest: Floats
    """The departures of every one, from the start."""


@lru_cache(maxsize=4)
def _economies(
    law: Law, outlook: str, first_year: int, known: int, years: int, seed: int, **given: float | None
) -> _Economies:
    rng = np.random.default_rng([seed, 2])
    drawn = np.concatenate([_balanced(rng, IN_A_SAMPLE, years - known) for _ in range(2 * BUCKETS)])
    every = np.pad(np.concatenate([_typical(drawn), drawn]), ((1, 0), (known, 0)))
    economies = surprised_economies(law, outlook, first_year, every, **given)
    return _Economies(economies, economies[: 1 + TAXED], interest_departures(every)[:, known - 1 :])


@dataclass(frozen=True, eq=False)
class PricePaths:
    """Arrays are (economy, year), and relative to the outlook."""

    prices: Floats
    pensions: Floats
    interest: Floats
    """A difference, not a ratio."""
    terms: Floats
    """(term, economy, year): what each coefficient of the correction is multiplied by."""
    shared: Floats
    """(state, economy, year): the correction in yen for a typical claim. See `states`."""


@dataclass(frozen=True, eq=False)
class PriceRisk:
    household: Household

    @cached_property
    def _drawn(self) -> _Economies:
        timeline, given = self.household.timeline, self.household.client.assumptions
        first, outlook = timeline.economy.first_year, CENTRAL_OUTLOOK if given.outlook == SIMULATED else given.outlook
        fixed = {key: getattr(given, key) for key in ("inflation", "wage_growth", "slide", "slide_ends")}
        known = self.household.client.start_year - first + 1
        return _economies(timeline.law, outlook, first, known, timeline.economy.n_years, given.seed, **fixed)

    @property
    def economies(self) -> Economy:
        """Those of the paths."""
        return self._drawn.every[1 + TAXED :]

    @cached_property
    def _taxed(self) -> Household:
        return Household.of(self.household.client, economy=self._drawn.taxed)

    @cached_property
    def _levels(self) -> tuple[Floats, Floats]:
        """Of prices, and of the household's own mix of pensions."""
        household, economy = self.household, self._drawn.every
        planned, columns = economy.years >= household.client.start_year, household.flows(self._references[:1]).columns
        tiers = np.array([columns[name].sum() + 1.0 for name in ("basic_pension", "employees_pension")])
        revised = np.array(
            [own_revisions(economy, each.born, household.timeline.rules) for each in household.client.person]
        )
        fiscal = np.einsum("ptey,t->ey", (revised / revised[:, :, :1]).cumprod(-1), tiers / tiers.sum() / len(revised))
        calendar = fiscal + _OLD_RATE * (np.pad(fiscal[:, :-1], ((0, 0), (1, 0)), constant_values=1.0) - fiscal)
        return (economy.prices / economy.prices[:1])[:, planned], calendar[:, planned]

    @cached_property
    def _features(self) -> Floats:
        """(term, economy, year): a constant, and how fixed and indexed money move against pensions."""
        prices, pensions = self._levels
        return np.stack([np.ones(prices.shape), 1 / pensions - 1, prices / pensions - 1])

    @cached_property
    def _references(self) -> Choices:
        windows = self.household.windows
        later = ([window.claim(12 * age, 12 * age) for window in windows] for age in _REFERENCE_AGES)
        lawful = (
            [c if w.is_offered(c) else w.baseline for c, w in zip(claims, windows, strict=True)] for claims in later
        )
        return Choices.of([Choice(tuple(claims)) for claims in ([w.baseline for w in windows], *lawful)])

    @cached_property
    def _death_year(self) -> int:
        """A death that stands for all: the plan's first year after every wait."""
        timeline = self.household.timeline
        last = max(record.birth for record in self.household.records) // 12 + timeline.rules.latest_age + 1
        return max(last - self.household.client.start_year, 0)

    def _residuals(self, choices: Choices) -> Floats:
        """(state, economy, choice, year): taxed take-home over the level of pensions, less the outlook's."""
        taxed, people, year = self._taxed, len(self.household.records), self._death_year
        level = self._levels[1][1 : 1 + TAXED, None]

        def residual(take_home: Ints, since: int = 0) -> Floats:
            return np.asarray(take_home[1:] / level[..., since:] - take_home[:1])

        alive = residual(taxed.flows(choices).take_home)
        if people == 1:
            return alive[None]
        # An earlier death is rare, and takes half of what two people's incomes give.
        found = np.stack([alive, alive / 2, alive / 2])
        for who in range(people) if year + _SETTLED < alive.shape[-1] else ():
            deaths = [taxed.timeline.start + 12 * year + 5 if each == who else FOR_LIFE for each in range(people)]
            since = year + _SETTLED
            found[1 + who, ..., since:] = residual(taxed.flows(choices, deaths, since).take_home, since)
        return found

    @cached_property
    def _fitting(self) -> Floats:
        """(year, term, economy): least squares. A ridge settles the first years, in which nothing has moved yet."""
        features = self._features[:, 1 : 1 + TAXED].transpose(2, 0, 1)
        spread = np.einsum("yfe,yge->yfg", features, features) + np.diag([0, _RIDGE, _RIDGE])
        return np.asarray(np.linalg.solve(spread, features))

    def _fitted(self, choices: Choices) -> Floats:
        """(state, choice, term, year)"""
        return np.asarray(np.einsum("yfe,secy->scfy", self._fitting, self._residuals(choices)))

    @cached_property
    def _shared(self) -> Floats:
        return np.asarray(self._fitted(self._references).mean(1))

    @cached_property
    def paths(self) -> PricePaths:
        own = slice(1 + TAXED, None)
        prices, pensions = (each[own] for each in self._levels)
        terms = pensions * self._features[:, own]
        return PricePaths(
            prices, pensions, self._drawn.interest[own], terms, np.einsum("fey,sfy->sey", terms, self._shared)
        )

    def own_terms(self, choices: Choices, deaths: Sequence[FirstDeath]) -> Floats:
        """(choice, group, term, year): each choice's coefficients, less those that are shared."""
        shared, step = self._shared, _ROWS_AT_ONCE // TAXED
        parts = map_threads(self._fitted, [choices[start : start + step] for start in range(0, len(choices), step)])
        own, state = np.concatenate(parts, axis=1) - shared[:, None], states(deaths)
        return np.asarray(own[state, :, :, np.arange(state.shape[1])].transpose(2, 0, 3, 1))


def states(deaths: Sequence[FirstDeath]) -> Ints:
    """(group, year): 0 while all live, and then 1 more than the number of the spouse who has died."""
    years = np.arange(len(deaths[0].alive))
    return np.array([(years > group.year) * (0 if group.who is None else group.who + 1) for group in deaths])
