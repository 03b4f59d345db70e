"""A member of a household, as the law of tax and premiums sees them."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from retireplan.law.taxpayer.month_sets import ALL_YEAR, MONTHS, is_steady, month_set, months_from, without
from retireplan.law.taxpayer.whole_yen import (
    YES,
    ZERO,
    Array,
    at_most,
    difference,
    only,
    plus,
    positive,
    some,
    years_outermost,
)
from retireplan.law.taxpayer.yearly_rules import Rules
from retireplan.parallel import cached_property

BlueReturn = Literal["none", "simple", "books", "e_tax", "e_books"]
"""青色申告: none; with simple books; with double entry; those filed by e-Tax; and with 優良な電子帳簿 as well."""
Disability = Literal["none", "ordinary", "severe"]
"""障害者 and 特別障害者."""
HealthAfterWork = Literal["cheaper", "continued", "national_health"]
"""任意継続 or 国保."""

SUPPORTED_TO = 22
"""A child given by date of birth is taken to be a dependant through the year of reaching this age."""


@dataclass(frozen=True)
class Parent:
    """A parent or grandparent of either spouse, whose income is low enough for a dependant (扶養親族)."""

    born_in: int
    """The year."""
    at_home: bool = True
    disability: Disability = "none"
    last_year: int = 9999


class Dependant(NamedTuple):
    """A child or a parent, by year."""

    age: Array
    counts: Array
    parent_at_home: bool = False
    disability: Disability = "none"


Yearly: TypeAlias = Any
"""Whole yen by calendar year, shaped (..., years), or one number for every year."""
Monthly: TypeAlias = Any
"""Whole yen or flags, shaped (..., years, 12), or (..., years, 1) if the same all year, or one value for all."""


@dataclass(frozen=True, eq=False)
class Member:
    """One person's facts. Amounts are `Yearly` or `Monthly`, and may have leading axes of cases.

    `born`, `female`, `last_month`, `widowed` and `former_dependant` may differ from case to case as well, and are then
    shaped (..., 1).
    """

    born: Any
    """A date, or an array of `datetime64[D]`."""
    female: Any = False
    last_month: Any = None
    """The month of death, numbered year * 12 + month - 1. In an array, any month past the years stands for none."""
    monthly_pay: Monthly = 0
    """Gross pay in covered employment, without bonuses. 0 is a month out of work."""
    pension: Yearly = 0
    """Gross taxable pensions (公的年金等) paid in the year."""
    other_income: Yearly = 0
    """Already net (所得). A loss is set against the year's other income."""
    temporary_income: Yearly = 0
    """Receipts that are 一時所得, before its allowance."""
    tax_free_income: Yearly = 0
    """Such as a survivor's pension. It counts only in the tests for an employee's dependant and for board relief."""
    other_deductions: Yearly = 0
    """Any that both taxes allow in full, and that has no field of its own."""
    premiums_paid: Any = None
    """Replaces the computed 社会保険料控除."""
    other_salary: Yearly = 0
    """Gross pay from work that brings no employee insurance."""
    retirement_income: Yearly = 0
    """退職所得. Its tax is withheld apart. It counts in income tax's tests, and takes deductions that are left over."""
    widowed: Any = False
    """For a household of one: whether a spouse died before these years."""
    former_dependant: Any = False
    """Whether they ceased to be an employee's dependant before these years, because one of the two reached 75."""
    children: tuple[int | date, ...] = ()
    """Children without income whom this member supports: dates of birth, or ages under 40 that hold in every year."""
    fixed_age: int | None = None
    """Holds the age still, for a year seen on its own."""

    # Work and business
    bonus: Monthly = 0
    """賞与 in covered employment."""
    graded_pay: Monthly = 0
    """The pay that sets 標準報酬月額, where that lags behind a change (随時改定). Without it, `monthly_pay` does."""
    director: Monthly = 0
    public_servant: Monthly = 0
    dismissed_in: int | None = None
    """The last month of a job that ended in dismissal."""
    business_income: Yearly = 0
    """Receipts less costs, before the blue-return deduction, as is `rent_income`. Either may be a loss."""
    rent_income: Yearly = 0
    blue_return: BlueReturn = "none"
    large_letting: bool = False
    """Whether the letting is on the scale of a business (事業的規模)."""

    # Cover
    voluntary_pension: Monthly = 0
    """Months of 任意加入 in 国民年金."""
    pension_exempt: Monthly = 0
    """Months for which no 国民年金 premium is paid."""
    extra_pension_premiums: Yearly = 0
    """付加保険料 and the like."""
    health_after_work: HealthAfterWork = "cheaper"
    dependant_of_child: bool = False
    """Whether an employed child would insure them, whenever their income is low enough."""
    pension_ahead: Monthly = 0
    """For that test, which looks forward: the month's yearly rate of pensions, less those paid in the calendar year."""

    # Deductions and credits
    ideco: Yearly = 0
    mutual_aid: Yearly = 0
    """Paid into 小規模企業共済."""
    medical_costs: Yearly = 0
    """Less what insurance refunded."""
    life_general: Yearly = 0
    """Premiums on policies from 2012, as are the next two. The two after those are for older policies."""
    life_medical: Yearly = 0
    life_annuity: Yearly = 0
    life_old_general: Yearly = 0
    life_old_annuity: Yearly = 0
    earthquake_insurance: Yearly = 0
    parents: tuple[Parent, ...] = ()
    disability: Disability = "none"
    disabled_from: int = 0
    """The first year at whose end the disability holds."""
    housing_loan_credit: Yearly = 0
    moved_in: int = 9999
    """The year of moving into the home that earns the credit."""

    spouse: Member | None = field(default=None, init=False, repr=False)
    """Set by `as_arrays`, because children pass to the survivor."""

    @cached_property
    def dependant_test_income(self) -> Array:
        """Income other than covered pay, as an employee's health insurer counts it: a loss lowers nothing else."""
        net = (self.other_income, self.business_income, self.rent_income)
        gains = (positive(amount) for amount in net if amount.ndim)
        return plus(self.other_salary, self.pension, self.tax_free_income, *gains)

    @property
    def pay_for_grade(self) -> Array:
        return np.asarray(self.graded_pay * (self.monthly_pay > 0) if self.graded_pay.ndim else self.monthly_pay)

    @property
    def life_premiums(self) -> tuple[Array, ...]:
        return self.life_general, self.life_medical, self.life_annuity, self.life_old_general, self.life_old_annuity

    # Ages

    @cached_property
    def _birth(self) -> tuple[Any, Any, Any]:
        return _birth(self.born)

    @cached_property
    def _births_between(self) -> tuple[int, int]:
        return int(self._birth[2].min()), int(self._birth[1].max())

    @cached_property
    def seniority(self) -> Any:
        """Larger for the elder, and for a man of the same age."""
        return np.asarray(-2 * self._birth[0] - self.female)

    def age_in(self, months: Array) -> Array:
        """The age at the end of each month. An age is reached the day before the birthday (年齢計算ニ関スル法律)."""
        if self.fixed_age is not None:
            return np.full_like(months, self.fixed_age)
        return difference(months, self._birth[2]) // MONTHS

    def months_since_birthday(self, age: Array | int, months: Array) -> Array:
        """0 in the month of the birthday itself."""
        if self.fixed_age is not None:
            return np.full_like(months, (self.fixed_age + 1) * MONTHS - 1) - age * MONTHS
        return np.asarray(months - self._birth[1] - age * MONTHS)

    def year_end_age(self, rules: Rules) -> Array:
        """On 31 December, or at death (所得税法85条)."""
        december = rules.decembers
        if self.last_month is None:
            return self.age_in(december)
        return self.age_in(december - positive(difference(december, self.last_month)))

    def months_from_age(self, rules: Rules, age: Array) -> Array:
        """The set of months from that in which `age` is reached."""
        return self._months_from(rules, self._birth[2], age, 0)

    def months_from_birthday(self, rules: Rules, age: Array, later: int = 0) -> Array:
        """The set of months from that of the birthday itself, or from so many months `later`."""
        return self._months_from(rules, self._birth[1], age, later)

    def months_aged(self, rules: Rules, start: Array, end: Array) -> Array:
        return without(self.months_from_age(rules, start), self.months_from_age(rules, end))

    def _months_from(self, rules: Rules, birth: Any, age: Array, later: int) -> Array:
        if self.fixed_age is not None:  # As in the last month before the next birthday.
            return month_set(np.broadcast_to((self.fixed_age + 1 - age) * MONTHS > later, rules.months.shape))
        if age.ndim:  # A reform moves the age within these years.
            return month_set(rules.months >= np.expand_dims(birth, -1) + age * MONTHS + later)
        wait = age.item() * MONTHS + later
        if isinstance(birth, np.ndarray):  # Most ages fall outside these years for the eldest and the youngest alike.
            eldest, youngest = (months_from(month + wait, rules.januaries) for month in self._births_between)
            if not some(eldest ^ youngest):
                return eldest
        return months_from(birth + wait, rules.januaries)

    # Life

    def sees(self, months: Array) -> Array:
        """Whether alive as each month begins."""
        return YES if self.last_month is None else at_most(months, self.last_month)

    def outlives(self, months: Array) -> Array:
        """Whether alive as each month ends."""
        return self.sees(months + 1)

    def months_outlived(self, rules: Rules) -> Array:
        """The set of months at whose end they are alive, which is what makes a premium due."""
        return self._months_before(rules, 0)

    def months_seen(self, rules: Rules) -> Array:
        """The same with the month of death."""
        return self._months_before(rules, 1)

    def _months_before(self, rules: Rules, later: int) -> Array:
        return ALL_YEAR if self.last_month is None else ALL_YEAR ^ months_from(self.last_month + later, rules.januaries)

    # Family

    def children_in(self, rules: Rules, months_later: int = 0) -> list[Dependant]:
        """With their ages at the end of each year, or so many months later.

        Those of a spouse who has died count from that year in tax, and from the next in a later month's test.
        """

        def child(born: int | date) -> Dependant:
            if not isinstance(born, date):
                return Dependant(np.asarray(born), YES)
            age = rules.decembers - _birth(born)[2]
            return Dependant((age + months_later) // MONTHS, (age >= 0) & (age // MONTHS <= SUPPORTED_TO))

        children, spouse = [child(born) for born in self.children], self.spouse
        if spouse is not None and spouse.children and spouse.last_month is not None:
            bereaved = ~spouse.sees(rules.januaries if months_later else rules.decembers + 1)
            children += [Dependant(each.age, each.counts & bereaved) for each in map(child, spouse.children)]
        return children

    def parents_in(self, rules: Rules) -> list[Dependant]:
        return [
            Dependant(rules.years - parent.born_in, rules.years <= parent.last_year, parent.at_home, parent.disability)
            for parent in self.parents
        ]

    def disability_in(self, rules: Rules) -> Array:
        """At the end of each year: 0 for none, 1 for 障害者 and 2 for 特別障害者."""
        return ZERO if self.disability == "none" else grade(self.disability) * (rules.years >= self.disabled_from)

    def as_arrays(self, rules: Rules, spouse: Member | None = None) -> Member:
        """The same member with every amount a whole array over the years, or `ZERO`, and none after death."""
        given = vars(self)
        facts = {name: given[name] for name in _FIELDS} | _ABSENT | {"spouse": spouse}
        living = self.sees(rules.januaries)
        for name in _YEARLY:
            if type(amount := given[name]) is not int or amount:
                facts[name] = only(living, _by_year(_whole(amount, (rules.n_years,))))
        for name in _MONTHLY:
            if (type(amount := given[name]) is not int or amount) and (each := _whole(amount, rules.months.shape)).ndim:
                alive = YES if self.last_month is None else rules.months <= np.expand_dims(self.last_month, -1)
                facts[name] = _laid_out(only(alive, each))
        if self.premiums_paid is not None:
            facts["premiums_paid"] = _whole(self.premiums_paid, (rules.n_years,))
        for name in ("female", "widowed", "former_dependant"):
            facts[name] = np.asarray(given[name], dtype=np.bool_)
        member = object.__new__(Member)  # `replace` takes as long as all the rest.
        vars(member).update(facts)
        return member


_FIELDS = tuple(each.name for each in fields(Member) if each.init)
_YEARLY, _MONTHLY = (tuple(f.name for f in fields(Member) if f.type == kind) for kind in ("Yearly", "Monthly"))
_ABSENT = dict.fromkeys((*_YEARLY, *_MONTHLY), ZERO)
_EPOCH = date(1970, 1, 1)


def grade(disability: Disability) -> Array:
    return np.asarray(get_args(Disability).index(disability))


def _birth(born: Any) -> tuple[Any, Any, Any]:
    """The number of the day, that of its month, and that of the month of the day before."""
    if isinstance(born, date):
        month = born.year * MONTHS + born.month - 1
        return born.toordinal() - _EPOCH.toordinal(), month, month - (born.day == 1)
    days = np.asarray(born, dtype="datetime64[D]").astype(np.int64)
    # NumPy is slow to find a day's month, and a population has far more people than days of birth.
    calendar = np.arange(days.min() - 1, days.max() + 1).astype("datetime64[D]").astype("datetime64[M]")
    months, place = calendar.astype(np.int64) + _EPOCH.year * MONTHS, days - days.min()
    return days, months[place + 1], months[place]


def _by_year(yearly: Array) -> Array:
    return yearly if 0 in yearly.strides else years_outermost(yearly)


def _laid_out(monthly: Array) -> Array:
    return (
        np.broadcast_to(years_outermost(monthly[..., 0])[..., None], monthly.shape)
        if is_steady(monthly)
        else years_outermost(monthly)
    )


def _whole(amounts: Any, last_axes: tuple[int, ...]) -> Array:
    if not some(values := np.asarray(amounts)):
        return ZERO
    values = (np.floor(values + 0.5) if values.dtype.kind == "f" else values).astype(np.int64, copy=False)
    if values.shape[-len(last_axes) :] == last_axes:
        return values
    return np.broadcast_to(values, np.broadcast_shapes(values.shape, last_axes))
