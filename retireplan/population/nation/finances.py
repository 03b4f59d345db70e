"""Savings, debt and spending, which differ between the households of one income profile."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.special import ndtr

from retireplan.arrays import Flags, Floats, Ints
from retireplan.economy.risk_figures import risk_figure
from retireplan.population.nation import figures
from retireplan.population.nation.figures import PublishedBands, figure, rows, uprated
from retireplan.population.nation.incomes import Profiles
from retireplan.population.nation.scores import even_noise, linked, log_density, quantiles
from retireplan.population.nation.settings import Correlations, NationSettings

DECADES = ("50-59", "60-69")
_SCORES = np.linspace(-3, 3, 121)
_LEAST_SPENDING = 600_000
_LINKS = ("savings_income", "debt_income", "spending_means")


@dataclass(frozen=True, eq=False)
class Finances:
    """Yen, by household."""

    savings: Floats
    has_assets: Flags
    """Beyond everyday money."""
    debt: Floats
    spending: Floats
    """A year's, apart from what is spent out of pay."""
    scores: Floats
    """(household, link, own score or its parent's)"""

    def __getitem__(self, households: slice | Ints) -> Finances:
        return Finances(*(getattr(self, part.name)[households] for part in fields(self)))

    def log_density(self, correlations: Correlations) -> Floats:
        given = np.array([getattr(correlations, name) for name in _LINKS])
        return np.asarray(log_density(self.scores[..., 0], self.scores[..., 1], given).sum(1))


def decade(profiles: Profiles) -> Ints:
    """The head's place in `DECADES`, or the nearer."""
    return (profiles.head_age >= 60).astype(np.int64)


def other_income_share(is_couple: bool) -> float:
    """What retired households receive besides social security, as a share of it."""
    budget = rows("budgets", household="couple" if is_couple else "single")
    return float((budget["income"] / budget["social_security"]).item()) - 1


def _kind(profiles: Profiles) -> Ints:
    return 2 * profiles.is_couple + decade(profiles)


def _earning_power(profiles: Profiles) -> Floats:
    """Pensions stand for past pay, which is what built the savings."""
    return np.asarray((2 * profiles.pension + profiles.pay).sum(1))


def _assets(kind: int, ranks: Floats) -> Floats:
    """J-FLEC's spread. The open top band is exponential, with the mean that gives the published one overall."""
    which = {"household": "two_or_more" if kind // 2 else "single", "age": DECADES[kind % 2]}
    part = rows("assets", **which)
    low, shares = part["from_yen"].to_numpy(dtype=np.float64), (part["share_pct"] / part["share_pct"].sum()).to_numpy()
    high = np.where(low == 0, 0, np.append(low[1:], low[-1]))
    excess = (figure("assets_summary", "mean_yen", year=2025, **which) - shares @ (low + high) / 2) / shares[-1]
    beyond = -np.log(((1 - ranks) / shares[-1]).clip(1e-6, 1))
    return np.asarray(PublishedBands(low, high, shares).at(ranks)[1] + excess * beyond)


def published_mean(column: str, head_age: str, low: float = 0, high: float = np.inf) -> float:
    """Of households of two or more in 2019, with incomes in this range."""
    part = rows("savings_and_debt", head_age=head_age).query(f"{low} <= income_from < {high}")
    return float(np.average(part[column], weights=part["households"]))


@dataclass(frozen=True, eq=False)
class Scales:
    """What is fitted once, on a large pool, so that any sample is drawn from the same nation."""

    settings: NationSettings
    incomes: Floats
    """(kind, score): the earning power at each of `_SCORES`."""
    savings: Floats
    """By decade, as is `debt`. Both are fitted on couples, and serve single people too."""
    debt: Floats
    means: Floats
    """(single or couple, score)"""
    spending: Floats

    @classmethod
    def fitted(cls, pool: Profiles, settings: NationSettings, seed: tuple[int, ...]) -> Scales:
        def ladder(values: Floats, kinds: Ints) -> Floats:
            ranks, each = ndtr(_SCORES), (kinds == kind for kind in range(kinds.max() + 1))
            return np.array([quantiles(values[these], pool.weight[these], ranks) for these in each])

        def mean(values: Floats, kinds: Ints) -> Floats:
            return np.asarray(np.bincount(kinds, pool.weight * values) / np.bincount(kinds, pool.weight))

        kind, couple, ones = _kind(pool), pool.is_couple.astype(np.int64), np.ones(2)
        scales = cls(settings, ladder(_earning_power(pool), kind), ones, ones, np.array([_SCORES] * 2), ones)
        raw, level = scales.draw(pool, seed), uprated(settings.uprating, figures.SAVINGS_YEAR)
        savings, debt = (np.array([published_mean(f"mean_{x}", age) for age in DECADES]) for x in ("savings", "debt"))
        everyday = settings.money.everyday_savings
        scales = replace(
            scales,
            savings=(level * savings - everyday) / (mean(raw.savings, kind)[2:] - everyday),
            debt=level * debt / mean(raw.debt, kind)[2:],
        )
        raw = scales.draw(pool, seed)
        scales = replace(scales, means=ladder(scales._means(pool, raw.savings - raw.debt), couple))
        relative = np.exp(settings.spending.spread * scales.draw(pool, seed).scores[:, -1, 0])
        return replace(scales, spending=budgets(settings) / mean(relative, couple))

    def _means(self, profiles: Profiles, net_savings: Floats) -> Floats:
        return np.asarray(profiles.pension.sum(1) + net_savings.clip(0) / self.settings.spending.savings_years)

    def draw(self, profiles: Profiles, seed: tuple[int, ...], profile: Ints | None = None) -> Finances:
        """A household for each of `profiles`. Those with the same number in `profile` are spread evenly."""
        rng, given, money = np.random.default_rng(seed), self.settings.correlations, self.settings.money
        sizes = [len(profiles)] if profile is None else np.bincount(profile).tolist()
        noise = [np.concatenate([even_noise(rng, size) for size in sizes]) for _ in range(4)]
        kind, couple, age = _kind(profiles), profiles.is_couple.astype(np.int64), decade(profiles)

        income = _score(_earning_power(profiles), self.incomes, kind)
        saving, owing = linked(income, given.savings_income, noise[0]), linked(income, given.debt_income, noise[1])
        assets = np.choose(kind, [_assets(each, ndtr(saving)) for each in range(4)])
        savings = money.everyday_savings + self.savings[age] * assets
        indebted = ndtr(-owing) < np.array([money.indebted_50s, money.indebted_60s])[age]
        debt = self.debt[age] * indebted * profiles.income * ndtr(noise[2])

        means = _score(self._means(profiles, savings - debt), self.means, couple)
        spends = linked(means, given.spending_means, noise[3])
        spending = np.maximum(self.spending[couple] * np.exp(self.settings.spending.spread * spends), _LEAST_SPENDING)
        scores = np.array([[saving, income], [owing, income], [spends, means]]).transpose(2, 0, 1)
        return Finances(savings.round(-3), assets > 0, debt.round(-3), spending.round(-3), scores)


def _score(values: Floats, ladders: Floats, kind: Ints) -> Floats:
    return np.asarray(np.choose(kind, [np.interp(values, ladder, _SCORES) for ladder in ladders]))


def aged(settings: NationSettings) -> float:
    """Spending at `budget_age`, as a share of that before it starts to fall."""
    years = max(settings.spending.budget_age - risk_figure("decline_from_age"), 0)
    return float((1 - (settings.risks.spending_decline if settings.risks else 0.0)) ** years)


def budgets(settings: NationSettings) -> Floats:
    """The mean yearly spending of a single person and of a couple, before it falls with age."""
    monthly = np.array([figure("budgets", "consumption", household=kind) for kind in ("single", "couple")])
    level = uprated(settings.uprating, figures.BUDGET_YEAR) * settings.spending.level
    return np.asarray(12 * monthly * level / aged(settings))
