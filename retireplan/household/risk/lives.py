"""Paths with life's risks: care, spending that is misjudged, and prices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from retireplan.arrays import Floats, Ints
from retireplan.household.flows.spending import board_replaced, care_costs
from retireplan.household.inputs.client import Client
from retireplan.household.inputs.fields import months
from retireplan.household.inputs.person import Person
from retireplan.household.inputs.risks import Risks
from retireplan.household.risk.care import Care
from retireplan.household.risk.lifespans import FirstDeath, table_survival
from retireplan.household.risk.prices import IN_A_SAMPLE, TERMS, PricePaths, states
from retireplan.household.risk.returns import Portfolio, early_years
from retireplan.household.risk.sampling import Layout, Shocks, draw_shocks, spread_uniforms
from retireplan.household.risk.tables import Circumstances, Groups, Paths
from retireplan.law.calendar import month_reached

_OVERSAMPLED = NormalDist(-0.6, 1.25)
_SAVINGS_OVER_SPENDING = 5
"""A typical ratio. It only steers the oversampling, and is fixed so that a what-if keeps the same paths."""
UNIFORMS = 3
"""For each spouse's care, and for the economy."""


def care_of(client: Client, person: Person) -> Care | None:
    """None where care is not random: it is not counted, or a what-if has fixed it."""
    if not (client.risks and client.risks.care) or person.care_from is not None:
        return None
    age = round(client.start_year - month_reached(person.born, 0) / 12)
    return _care(person.sex, age, tuple(table_survival(client, person).tolist()))


@lru_cache(maxsize=4)  # A what-if seldom changes the people.
def _care(sex: str, age: int, survival: tuple[float, ...]) -> Care:
    return Care(sex, age, np.array(survival))


def dimensions(years: int) -> int:
    """A path's normals: each year's return, drift and swing in spending, then the lasting error."""
    return 3 * years + 1


def spending_factors(risks: Risks, normals: Floats) -> Floats:
    """Lognormals of mean 1, by year. A low normal is high spending, as it is a low return."""
    years = normals.shape[-1] // 3
    drift, shock, error = normals[..., years : 2 * years], normals[..., 2 * years : -1], normals[..., -1:]
    log = risks.spending_drift * drift.cumsum(-1) + risks.spending_shock * shock + risks.spending_error * error
    variance = risks.spending_drift**2 * np.arange(1, years + 1) + risks.spending_shock**2 + risks.spending_error**2
    return np.asarray(np.exp(-log - variance / 2))


def _direction(risks: Risks, portfolio: Portfolio, years: int) -> tuple[float, ...]:
    bearing = early_years(years)
    to_come = bearing[::-1].cumsum()[::-1]
    returns = _SAVINGS_OVER_SPENDING * round(float(portfolio.exposure[0]), 2) * portfolio.volatility * bearing
    parts = (
        returns,
        risks.spending_drift * to_come,
        risks.spending_shock * bearing,
        risks.spending_error * to_come[:1],
    )
    return tuple(np.concatenate(parts).tolist())


@dataclass(frozen=True, eq=False)
class Lives:
    """What is needed to turn shocks into paths."""

    client: Client
    groups: Groups
    deaths: Sequence[FirstDeath]
    portfolio: Portfolio
    risks: Risks
    cares: Sequence[Care | None]
    prices: PricePaths | None = None

    def draw(self, paths: int, seed: tuple[int, ...], counted: Lives | None = None) -> Iterator[Paths]:
        """`counted` is the same with some risks switched off. It gets these very shocks."""
        layout, years = Layout.by_share(self.groups.alive.sum(1), paths), self.groups.alive.shape[1]
        rng = np.random.default_rng([*seed, 1])

        def batch(shocks: Shocks) -> Paths:
            drawn = (counted or self).paths(shocks, spread_uniforms(rng, shocks.signed_weight.shape, UNIFORMS))
            return _surviving_as_the_table(drawn, self.groups) if any(self.cares) else drawn

        # Unlike a loop, `map` lets go of one batch before it draws the next.
        return map(batch, draw_shocks(layout, _direction(self.risks, self.portfolio, years), _OVERSAMPLED, seed))

    def paths(self, shocks: Shocks, uniforms: Floats) -> Paths:
        groups, group, years = self.groups, shocks.group, self.groups.alive.shape[1]
        central, shape = Circumstances.central(groups, group), (*shocks.signed_weight.shape, years)
        relative, rise = np.ones((1, 1, 1)), np.zeros((1, 1, 1))
        scale, debt_growth, discount = central.scale, central.debt_growth, central.discount
        outlay = groups.fixed[group, None]
        exposures = np.zeros((TERMS * bool(self.prices) + 2 * len(self.cares) * any(self.cares), *shape))
        if self.prices:
            sample = 2 * shocks.bucket[:, None] + (shocks.signed_weight < 0)
            economy = sample * IN_A_SAMPLE + (uniforms[-1] * IN_A_SAMPLE).astype(np.int64)
            relative, scale, rise = (
                each[economy] for each in (self.prices.prices, self.prices.pensions, self.prices.interest)
            )
            debt_growth = debt_growth + rise
            discount = 1 / np.cumprod(debt_growth, axis=-1)
            state = states(self.deaths)[group, None]
            shared = self.prices.shared
            outlay = outlay - shared.take((state * shared[0].size + np.arange(years)) + years * economy[..., None])
            self.prices.terms.take(economy, axis=1, out=exposures[:TERMS], mode="clip")
        prices = central.prices * relative
        living = central.living * relative * spending_factors(self.risks, shocks.normals)
        outlay = outlay + groups.indexed[group, None] * relative

        alive, first_care = central.alive, np.full(shape[:2], years)
        time = exposures[TERMS * bool(self.prices) :]
        for who, care in enumerate(self.cares):
            if care:
                history, lived = care.draw(uniforms[who]), self._share_lived(who)[group, None]
                own = time[2 * who : 2 * who + 2]
                care.time_in_care.take(history, axis=1, out=own, mode="clip")
                own *= lived
                entry = care.entry(history)
                begins = (entry[..., None] == np.arange(years)) & (lived > 0)
                outlay = outlay + prices * care_costs(own, begins, board_replaced(central.living / central.prices))
                alive = alive * self._likelihood(who, care, history, group)
                first_care = np.minimum(
                    first_care, np.where(entry < self._year_of_death(who)[group, None], entry, years)
                )
        time *= 12 * prices

        def full(array: Floats) -> Floats:
            return np.ascontiguousarray(np.broadcast_to(array, shape)) if array.shape != shape else array

        by_path = map(full, (debt_growth, discount, prices, scale, living, outlay, alive))
        debt_growth, discount, prices, scale, living, outlay, alive = by_path
        circumstances = Circumstances(
            debt_growth, discount, prices, scale, living, outlay, alive, exposures, first_care
        )
        growth = self.portfolio.growth(shocks.normals[..., :years], rise)
        return Paths(group, shocks.bucket, growth, shocks.signed_weight, circumstances)

    def _year_of_death(self, who: int) -> Ints:
        return np.array([each.year if each.who == who else len(each.alive) for each in self.deaths])

    def _share_lived(self, who: int) -> Floats:
        """(group, year)"""
        years = self.client.start_year + np.arange(self.groups.alive.shape[1])
        return np.asarray(np.clip((np.array([[each.deaths[who]] for each in self.deaths]) + 1) / 12 - years, 0, 1))

    def _likelihood(self, who: int, care: Care, history: Ints, group: Ints) -> Floats:
        """How much likelier each path's history is than usual, given its group's death and that someone lives."""
        person = self.client.person[who]
        if person.dies_at is not None:
            last = (month_reached(person.born, 0) + months(person.dies_at)) // 12 - self.client.start_year
            return care.given_death_in[history, min(last, care.years), None]
        if len(self.cares) == 1:
            return care.given_alive[history]
        year = np.array([each.year for each in self.deaths])[group, None]
        dies = (self._year_of_death(who)[group, None] < care.years)[..., None]
        before = np.where(dies, care.given_death_in[history, year, None], care.given_alive_in[history, year, None])
        return np.where(dies | (np.arange(care.years) < year[..., None]), before, care.given_alive[history])


def _surviving_as_the_table(paths: Paths, groups: Groups) -> Paths:
    """Scale away the sampling error in each group's survival, which is known exactly."""
    circumstances, weight = paths.circumstances_in(groups), np.abs(paths.signed_weight)
    drawn, exact = np.zeros(groups.alive.shape), np.bincount(paths.group, weight.sum(1), len(groups.alive))
    np.add.at(drawn, paths.group, np.einsum("bp,bpy->by", weight, circumstances.alive))
    scale = np.divide(exact[:, None] * groups.alive, drawn, out=np.zeros_like(drawn), where=drawn > 0)
    return replace(paths, circumstances=replace(circumstances, alive=circumstances.alive * scale[paths.group, None]))
