"""The liability under simulated mortality: the Lee-Carter simulation of section 3.2 of Asano (2009), and 3.3's risks.

Each path is valued three times, adding one risk each time: the national trend; the plan's own mortality drifting
from the nation's (equation 13); and the chance deaths of a finite number of members.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from retireplan.arrays import Floats
from retireplan.liability.lives import Singles
from retireplan.liability.members import Members
from retireplan.liability.obligation import Groups, obligation_of, pensions_earned
from retireplan.liability.plan import Mortality, PensionPlan
from retireplan.liability.rates import TIMES, Rates
from retireplan.liability.survival import projection_for
from retireplan.mortality.expectancy import check_paths
from retireplan.mortality.experience import SEXES, Integers
from retireplan.mortality.forecast import LAST_AGE, Projection
from retireplan.mortality.index import simulate_indexes
from retireplan.parallel import Progress, map_threads, no_progress

RUN_OFF = LAST_AGE
HORIZONS = (1, 10, RUN_OFF)
"""At a horizon the liability is what has been paid, plus a new valuation of the survivors on what is then known."""
MAX_PATHS = 1_000_000
MAX_LIVES = 20_000_000_000
"""Members times paths."""
BAND_YEARS = 10
_BLOCK = 1000


@dataclass(frozen=True)
class Simulation:
    """Present values as `[horizon, path]`, each with the risks of the one before and one more."""

    national: Floats
    """With trend risk alone."""
    own: Floats
    """With the plan's basis risk too."""
    actual: Floats
    """With each member's own death too."""
    bands: Integers
    """`[band] = (sex, first age)`, for each ten years of age that have members."""
    by_band: Floats
    """`national` at run-off, as `[band, path]`."""
    bond: Floats
    """By path: the present value of the longevity bond's coupons, which start from 1 and fall as its cohort dies."""


@dataclass(frozen=True)
class _Cohort:
    """The groups of one sex and age. Times run until the cohort reaches `LAST_AGE`."""

    sex: int
    age: int
    band: int
    pensions: Floats
    bounds: Integers
    weights: Floats
    """`[group, time]`: the present value of a yen of pension for being alive at that time."""
    pooled: Floats
    """The same by time, for all the cohort's pensions together."""


def simulate(
    plan: PensionPlan,
    members: Members,
    groups: Groups,
    rates: Rates,
    *,
    paths: int,
    seed: int,
    progress: Progress = no_progress,
) -> Simulation:
    check_paths(paths, min(MAX_PATHS, MAX_LIVES // len(members)))
    projections = [projection_for(plan, sex) for sex in SEXES]
    bands, band_of = age_bands(groups)
    cohorts = _cohorts(plan, members, groups, rates, band_of)

    def run(first: int) -> tuple[Floats, Floats, Floats]:
        # The trend has a stream of its own, so plans of any size and make-up meet the same futures.
        trend, basis, deaths = np.random.default_rng([seed, first]).spawn(3)
        count = min(_BLOCK, paths - first)
        changes = _index_changes(plan, projections, count, trend)
        ratios = _ratios(plan.mortality, count, basis)
        values, by_band = np.zeros((3, len(HORIZONS), count)), np.zeros((len(bands), count))
        for cohort in cohorts:
            valued = _value(cohort, projections[cohort.sex], changes[cohort.sex], ratios, plan.mortality, deaths)
            values += valued
            by_band[cohort.band] += valued[0, -1]
        hedges = plan.hedges
        sex = SEXES.index(hedges.bond_sex)
        index = _survival(projections[sex], hedges.bond_age, changes[sex][-1], 1, ratios[-1])[
            0, 1 : hedges.bond_term + 1
        ]
        return values, by_band, np.einsum("t,tp->p", rates.discount[1 : len(index) + 1], index)

    blocks = map_threads(run, range(0, paths, _BLOCK), progress)
    values, by_band, bond = (np.concatenate(parts, axis=-1) for parts in zip(*blocks, strict=True))
    return Simulation(values[0], values[1], values[2], bands, by_band, bond)


def age_bands(groups: Groups) -> tuple[Integers, Integers]:
    """The bands that have members, and the band of each group."""
    keys = np.column_stack([groups.sex, groups.age // BAND_YEARS * BAND_YEARS])
    bands, band_of = np.unique(keys, axis=0, return_inverse=True)
    return bands, band_of.ravel()


def _cohorts(plan: PensionPlan, members: Members, groups: Groups, rates: Rates, band_of: Integers) -> list[_Cohort]:
    weights = obligation_of(groups, groups.while_alive, plan.measure).nominal(rates) * rates.discount
    # The guaranteed payments are all won by living to retirement.
    weights[np.arange(len(weights)), groups.wait] += obligation_of(groups, groups.guaranteed, plan.measure).values(
        rates
    )
    pensions = pensions_earned(members, plan.benefit, plan.measure, rates)
    # Sorted by size too, so that the order of the member list cannot change the draws.
    pensions = pensions[np.lexsort((pensions, groups.of_member))]
    bounds = np.concatenate([[0], np.cumsum(np.bincount(groups.of_member))])
    totals = np.add.reduceat(pensions, bounds[:-1])
    firsts = np.unique(groups.sex * len(TIMES) + groups.age, return_index=True)[1].tolist()
    cohorts = []
    for first, end in zip(firsts, [*firsts[1:], len(weights)], strict=True):
        sex, age = int(groups.sex[first]), int(groups.age[first])
        own = np.ascontiguousarray(weights[first:end, : LAST_AGE - age + 1])
        pooled = np.einsum("g,gt->t", totals[first:end], own)
        cohorts.append(_Cohort(sex, age, int(band_of[first]), pensions, bounds[first : end + 1], own, pooled))
    return cohorts


def _index_changes(
    plan: PensionPlan, projections: list[Projection], paths: int, rng: np.random.Generator
) -> list[list[Singles]]:
    """By sex and horizon: the index in each year ahead, less that of the last life table, as `[year, path]`."""
    models, skip = [p.index for p in projections], plan.first_year - 1 - projections[0].last_year
    uncertain = plan.mortality.parameter_uncertainty
    drawn = simulate_indexes(models, RUN_OFF, paths, rng, parameter_uncertainty=uncertain, skip=skip)
    return [
        [(index.as_seen_at(horizon)[1:] - model.values[-1]).astype(np.float32) for horizon in HORIZONS]
        for index, model in zip(drawn, models, strict=True)
    ]


def _ratios(mortality: Mortality, paths: int, rng: np.random.Generator) -> list[Singles]:
    """By horizon: the plan's mortality over its expected level. Its log is an AR(1), which fades after the horizon."""
    ratio = mortality.basis_volatility * rng.standard_normal((RUN_OFF, paths))
    for year in range(1, RUN_OFF):
        ratio[year] += mortality.basis_persistence * ratio[year - 1]
    fading = mortality.basis_persistence ** np.arange(1, RUN_OFF + 1)[:, None]
    logs = (np.concatenate([ratio[:h], ratio[h - 1] * fading[: RUN_OFF - h]]) for h in HORIZONS)
    return [np.exp(log.astype(np.float32)) for log in logs]


def _survival(projection: Projection, age: int, change: Singles, level: float, ratio: Singles) -> Singles:
    """`[national | own, time, path]`. Single precision speeds the exponentials, and errs by about a millionth."""
    from retireplan.liability.lives import log_survival

    force = projection.slope[age:LAST_AGE, None].astype(np.float32) * change[: LAST_AGE - age]
    force += (projection.base[age:LAST_AGE, None] + np.log(level)).astype(np.float32)
    with np.errstate(over="ignore"):  # An infinite force is certain death.
        logs = log_survival(np.exp(force, out=force), ratio)
    return np.exp(logs, out=logs)


def _value(
    cohort: _Cohort,
    projection: Projection,
    changes: list[Singles],
    ratios: list[Singles],
    mortality: Mortality,
    rng: np.random.Generator,
) -> Floats:
    """`[national | own | actual, horizon, path]`."""
    from retireplan.liability.lives import draw_lives

    paths = changes[0].shape[1]
    values = np.empty((3, len(HORIZONS), paths))
    reserves = np.zeros((len(HORIZONS), len(cohort.weights), paths))
    pooled, weights = cohort.pooled.astype(np.float32), cohort.weights.astype(np.float32)
    for at, horizon in enumerate(HORIZONS):
        curves = _survival(projection, cohort.age, changes[at], mortality.ratio, ratios[at])
        values[:2, at], survival = np.einsum("t,ctp->cp", pooled, curves), curves[1]
        if horizon < len(survival) - 1:
            later = np.einsum("gt,tp->gp", weights[:, horizon + 1 :], survival[horizon + 1 :])
            np.divide(later, survival[horizon], out=reserves[at], where=survival[horizon] > 0)
    values[2] = draw_lives(survival, cohort.pensions, cohort.bounds, cohort.weights, np.array(HORIZONS), reserves, rng)
    return values
