"""Income profiles: who lives in a household, their work and pay, their pensions and when they claim them."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from retireplan.arrays import Flags, Floats, Ints
from retireplan.law.parameters import load_law
from retireplan.law.pension.rules import pension_rules
from retireplan.population.nation import figures
from retireplan.population.nation.figures import (
    OLDEST,
    PAY_AGES,
    SEXES,
    YOUNGEST,
    PublishedBands,
    by_age,
    figure,
    rows,
    uprated,
)
from retireplan.population.nation.raking import rake
from retireplan.population.nation.scores import even_noise, linked, log_density, noise_of
from retireplan.population.nation.settings import Correlations, NationSettings

AGE_BANDS = ((55, 59), (60, 64), (65, 69))
_SPOUSE_AGES = (45, 80)
_LAST_WORKING_AGE = 75
_PAY_LIMITS = (360_000, 30_000_000)
_OPEN_BAND = 20_000
"""The width taken for a top band of monthly pensions."""
_MOST_BASIC = 0.85
"""Of the pension of anyone who was ever an employee. The published short careers have 77% to 88%."""
_TIED_TO_PENSION = ("work", "employee", "pay", "claim")
_WORK_GROUPS = ("men", "married_women", "unmarried_women")


@dataclass(frozen=True, eq=False)
class Profiles:
    """Arrays are (profile, person), and yen are a year's. The first person is always aged 55 to 69."""

    present: Flags
    female: Flags
    age: Ints
    birth_month: Ints
    basic: Floats
    earnings: Floats
    employee_years: Floats
    long_career: Flags
    survivor: Floats
    claim_age: Ints
    """That at which the person claimed, or will on today's pattern."""
    retire_at: Ints
    self_employed: Flags
    pay_by_age: Floats
    """(profile, person, band of `PAY_AGES`), for whoever works at that age."""
    scores: Floats
    """(profile, person, score): of marriage, of the pension, and of each of `_TIED_TO_PENSION`."""
    weight: Floats
    """(profile,): the households that each stands for."""

    def __len__(self) -> int:
        return len(self.weight)

    def __getitem__(self, profiles: Ints) -> Profiles:
        return Profiles(*(getattr(self, part.name)[profiles] for part in fields(self)))

    @property
    def is_couple(self) -> Flags:
        return self.present[:, 1]

    @property
    def counted(self) -> Flags:
        return self.present & (self.age >= YOUNGEST) & (self.age <= OLDEST)

    @property
    def head_age(self) -> Ints:
        """The husband's, in a couple."""
        return np.where(self.is_couple & self.female[:, 0], self.age[:, 1], self.age[:, 0])

    @property
    def works(self) -> Flags:
        return self.present & (self.retire_at > self.age)

    @property
    def pay(self) -> Floats:
        band = np.searchsorted(PAY_AGES, self.age, side="right")
        return np.asarray(np.take_along_axis(self.pay_by_age, band[..., None], axis=-1)[..., 0] * self.works)

    @property
    def pension(self) -> Floats:
        """If claimed at 65. A survivor's pension tops up the widow's own."""
        return np.asarray((self.basic + np.maximum(self.earnings, self.survivor)) * self.present)

    @property
    def income(self) -> Floats:
        """The household's pay and the pensions that it draws, roughly, before tax."""
        drawn = np.where(self.claim_age <= self.age, self.pension, self.survivor)
        return np.asarray((self.pay + drawn * self.present).sum(1))

    def log_density(self, correlations: Correlations) -> Floats:
        """Of each profile's scores."""
        (marriage, pension, *others), by_sex = np.moveaxis(self.scores, -1, 0), _by_sex(correlations, self.female)
        own = noise_of(pension, marriage, by_sex)
        # A spouse's own part of the score is no standard normal: it follows the first person's.
        spouse = log_density(own[:, 1], own[:, 0], correlations.spouses_pensions) + own[:, 1] ** 2 / 2
        each = log_density(pension, marriage, by_sex)
        for name, score in zip(_TIED_TO_PENSION, others, strict=True):
            each += log_density(score, pension, getattr(correlations, f"{name}_pension"))
        return np.asarray((each * self.present).sum(1) + spouse * self.is_couple)


def _by_sex(correlations: Correlations, female: Flags) -> Floats:
    return np.where(female, correlations.marriage_pension_women, correlations.marriage_pension_men)


def _of_sex(name: str, column: str, female: Flags, age: Ints) -> Floats:
    men, women = (by_age(name, column, age, sex=sex) for sex in SEXES)
    return np.where(female, women, men)


def employed_share(female: Flags, married: Flags, age: Ints, column: str = "employed_share") -> Floats:
    shares = [by_age("employment", column, age, group=group) for group in _WORK_GROUPS]
    return np.asarray(np.choose(female * (2 - married), shares))


@cache
def _pension_bands(sex: str) -> PublishedBands:
    """The spread of all today's pensioners, tilted to the mean that is projected for people now in their 50s."""
    part = rows("pensions", sex=sex)
    low, people = part["monthly_from"].to_numpy(dtype=np.float64), part["people"].to_numpy(dtype=np.float64)
    high = np.where(part["monthly_below"].isna(), low + _OPEN_BAND, part["monthly_below"])
    totals = np.array([1, figure("pension_means", "mean_monthly", sex=sex)])
    return PublishedBands(
        low, high, rake(people / people.sum(), np.column_stack([np.ones(len(low)), (low + high) / 2]), totals)
    )


def _pensions(sex: str, ranks: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The two tiers by the month, the years as an employee, and whether those make a long career."""
    bands = _pension_bands(sex)
    order = np.argsort(bands.low + bands.high, kind="stable")
    band, total = PublishedBands(*(each[order] for each in bands)).at(ranks)
    group = rows("pensions", sex=sex)["group"].to_numpy(dtype=str)[order][band]
    careers = rows("careers", sex=sex).sort_values("employee_years")
    employed = np.char.startswith(group, "employees")
    basic = np.minimum(np.where(employed, _MOST_BASIC, 1) * total, careers["basic_monthly"].max())
    earnings = (total - basic) * employed
    years = np.interp(earnings, [0, *careers["earnings_monthly"]], [0, *careers["employee_years"]])
    return basic, earnings, years, 1.0 * (group == "employees_long")


def _people(settings: NationSettings, count: int, rng: np.random.Generator) -> tuple[Flags, Ints, Flags]:
    """Sex and age, and whether the first person is married."""
    cells = figures.table("population").query(f"{YOUNGEST} <= age <= {OLDEST}")
    first = cells.iloc[
        PublishedBands(*[cells["people"].to_numpy(dtype=np.float64)] * 3).at(ndtr(even_noise(rng, count)))[0]
    ]
    female, age = (first["sex"] == "female").to_numpy(), first["age"].to_numpy()
    other = _of_sex("spouse_age", "spouse_mean_age", female, age)
    other = (other + settings.family.age_gap_spread * even_noise(rng, count)).round().clip(*_SPOUSE_AGES)
    married = ndtr(even_noise(rng, count)) < first["married_share"].to_numpy()
    return np.column_stack([female, ~female]), np.column_stack([age, other]).astype(np.int64), married


def _scores(given: Correlations, female: Flags, age: Ints, married: Flags, rng: np.random.Generator) -> Floats:
    def noise() -> Floats:
        return np.column_stack([even_noise(rng, len(age)) for _ in range(2)])

    share, own = _of_sex("population", "married_share", female, age), noise()
    marriage = (married - share) / np.sqrt(share * (1 - share))
    own[:, 1] = linked(own[:, 0], given.spouses_pensions, own[:, 1])
    pension = linked(marriage, _by_sex(given, female), own)
    others = (linked(pension, getattr(given, f"{name}_pension"), noise()) for name in _TIED_TO_PENSION)
    return np.stack([marriage, pension, *others], axis=-1)


def draw_profiles(settings: NationSettings, count: int, rng: np.random.Generator) -> Profiles:
    """Each is drawn through one of its people, so a couple with two in the age range has half the weight."""
    female, age, is_couple = _people(settings, count, rng)
    married = np.column_stack([is_couple] * 2)
    scores = _scores(settings.correlations, female, age, married, rng)
    _, pension, work, employee, pay, claim = np.moveaxis(ndtr(scores), -1, 0)

    monthly = np.where(female, _pensions("female", pension), _pensions("male", pension))
    level = 12 * uprated(settings.uprating, figures.PENSION_YEAR)
    widowed = female & ~married & (rng.random(age.shape) < settings.family.widowed_share)
    husbands = _pensions("male", rng.random(age.shape))[1] * float(pension_rules(load_law()).survivor_share)
    # Those who work at one age are among those who worked at the age before.
    working_ages = np.arange(YOUNGEST, _LAST_WORKING_AGE + 1)
    employed = employed_share(female[..., None], married[..., None], working_ages)
    years_left = (employed > 1 - work[..., None]).sum(-1)
    claim_age = np.where(female, *(figures.claim_ages(sex).at(claim)[1] for sex in SEXES[::-1])).astype(np.int64)
    normal = pension_rules(load_law()).normal_age
    drawn = Profiles(
        present=np.column_stack([np.full(count, True), is_couple]),
        female=female,
        age=age,
        birth_month=rng.integers(2, 13, age.shape),
        basic=(level * monthly[0]).round().clip(1),
        earnings=(level * monthly[1]).round(),
        employee_years=monthly[2],
        long_career=monthly[3] > 0,
        survivor=(level * husbands * widowed).round(),
        claim_age=np.where(husbands * widowed > 0, np.minimum(claim_age, normal), claim_age),
        retire_at=np.where(years_left, YOUNGEST + years_left, 0),
        self_employed=employee < 1 - employed_share(female, married, age, "employees_among_employed"),
        pay_by_age=np.zeros((*age.shape, len(PAY_AGES) + 1)),
        scores=scores,
        weight=np.ones(count),
    )
    raked = replace(drawn, weight=_raked_weights(drawn))
    by_age = _pay(raked, pay, settings)
    well_paid = (by_age[..., 1] >= settings.work.no_early_claim_from) & (raked.retire_at >= normal)
    waits = well_paid & ~raked.self_employed
    return replace(raked, pay_by_age=by_age, claim_age=np.maximum(raked.claim_age, normal * waits))


def _raked_weights(drawn: Profiles) -> Floats:
    """To the people of each sex and age, and the married and the employed of each sex and five years of age."""
    amounts, totals = [], []
    for female, sex in enumerate(SEXES):
        for low, high in AGE_BANDS:
            ages = np.arange(low, high + 1)
            people, married = (by_age("population", column, ages, sex=sex) for column in ("people", "married_share"))
            wed, unwed = (employed_share(np.array(female), np.array(m), ages) for m in (1, 0))
            these = drawn.present & (drawn.female == female) & (drawn.age >= low) & (drawn.age <= high)
            amounts += [*(these & (drawn.age == age) for age in ages), these & drawn.is_couple[:, None]]
            totals += [*people, people @ married]
            amounts.append(these & drawn.works)
            totals.append(people @ (married * wed + (1 - married) * unwed))
    everyone = figures.table("population").query(f"{YOUNGEST} <= age <= {OLDEST}")["people"].sum()
    start = everyone / len(drawn) / drawn.counted.sum(1)
    return rake(start, np.array(amounts, dtype=np.float64).sum(2).T, np.array(totals))


def _pay(drawn: Profiles, ranks: Floats, settings: NationSettings) -> Floats:
    """Everyone keeps their rank as they age. Employees who work all year earn the published mean of their band."""
    given, band = settings.work, np.searchsorted(PAY_AGES, drawn.age, side="right")
    steady = ranks > given.casual_share
    score = ndtri(((ranks - given.casual_share) / (1 - given.casual_share)).clip(1e-6, 1 - 1e-6))
    relative, pay = np.exp(given.pay_spread * score), np.zeros(drawn.pay_by_age.shape)
    for female, sex in enumerate(SEXES):
        means = rows("pay", sex=sex)["mean_yearly_pay"].to_numpy() * uprated(settings.uprating, figures.PAY_YEAR)
        these = drawn.counted & drawn.works & steady & ~drawn.self_employed & (drawn.female == female)
        weights = [drawn.weight[:, None] * (these & (band == each)) for each in range(len(AGE_BANDS))]
        usual = [np.average(relative, weights=each) for each in weights]
        pay += (drawn.female == female)[..., None] * relative[..., None] * means / [*usual, usual[-1]]
    return np.asarray(np.where(steady[..., None], pay.clip(*_PAY_LIMITS), given.casual_pay).round(-4))
