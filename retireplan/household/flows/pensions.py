"""One person's public pensions under many claims, summed into calendar years."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from retireplan.arrays import Flags, Floats, Ints, Yen, round_yen
from retireplan.household.designs import annuity_factor
from retireplan.household.flows.bereavement import Bereavement, SurvivorPension, barred_at, last_claim_age, widowhood
from retireplan.household.flows.claims import NO_TIER, Choices
from retireplan.household.flows.lines import NOTHING, Terms, add, total
from retireplan.household.flows.national_record import BASIC, EMPLOYEES
from retireplan.household.flows.record import Record
from retireplan.household.flows.tiers import Life
from retireplan.household.flows.tiers.basic import BasicTier
from retireplan.household.flows.tiers.employees import CHILDREN, EmployeesTier
from retireplan.household.flows.timeline import by_year, in_even_months
from retireplan.language import Text
from retireplan.law.calendar import FOR_LIFE, payment_month
from retireplan.law.pension import concurrent
from retireplan.law.pension.instalments import paid_by_year
from retireplan.law.steps import Line
from retireplan.law.taxpayer.whole_yen import product, taken, years_outermost
from retireplan.mortality.tables import pricing_rates
from retireplan.parallel import cached_property

SurvivorCourse = Literal["claim", "wait"]
"""A survivor claims 遺族厚生年金, or leaves it unclaimed so that their own 厚生 can go on waiting."""

_AGES = 2048
"""More months than any age has, so that several ages fit one key."""

SURVIVOR_BASIC = Line(
    Text("Survivor's basic pension, with the children", "遺族基礎年金（子の加算を含む）"), "国民年金法37条〜39条"
)
WIDOW_PENSION = Line(
    Text("Widow's pension, on {first_category} months paid as 第1号", "寡婦年金（第1号の納付 {first_category}月）"),
    "国民年金法49条・50条",
)
OFFSET = Line(
    Text("Offset against an own pension of {own}", "自身の老齢厚生年金{own}との調整"),
    "厚生年金保険法60条1項2号・64条の2",
    less=True,
)


class BackPay(NamedTuple):
    """Months of a pension that are paid at once on a late claim, but taxed in the years in which they fell due."""

    by_year_due: Yen
    paid_in: Ints
    """The month, as (case, choice, 1)."""


class Rows(NamedTuple):
    """A tier's distinct claims: the first choice with each, and each choice's place among them."""

    first: Ints
    of_choice: Ints


class PaidRates(NamedTuple):
    """Yearly rates as paid, by distinct claim and benefit month. All but the first share the rows of 厚生."""

    basic: Yen
    employees: Yen
    survivor: Yen = NOTHING
    disability: Yen = NOTHING


class Survivors(NamedTuple):
    """What a survivor could have, before choosing among pensions. The rows are those of 厚生."""

    whole: Yen
    top_up: Yen
    widow_pension: Yen
    death_grant: Yen


@dataclass(frozen=True, eq=False)
class Pensions:
    """Yearly amounts are (case, choice, year). Each tier is computed once for each distinct claim on it."""

    life: Life
    spouse: Life | None
    choices: Choices
    who: int
    course: SurvivorCourse | None = None
    """Without one, the survivor takes whichever gives the larger expected pension."""

    @property
    def record(self) -> Record:
        return self.life.record

    @cached_property
    def bereavement(self) -> SurvivorPension | None:
        if self.spouse is None:
            return widowhood(self.life)
        if not self.spouse.dies_before(self.life):
            return None
        found = Bereavement(self.life, self.spouse)
        leaves = np.any(found.leaves_pension & found.right.exists) or found.children or found.leaves_first_category
        return found if leaves else None

    # The distinct claims

    def _planned(self, who: int, tier: int) -> Ints:
        """A tier with no entitlement follows an early claim on the other, and is otherwise at 65."""
        ages, normal = self.choices.ages[:, who], self._normal
        known = np.where(ages == NO_TIER, normal, ages)
        return np.where(ages[:, tier] == NO_TIER, known.min(axis=1), known[:, tier])

    @cached_property
    def _normal(self) -> int:
        return 12 * self.record.timeline.rules.normal_age

    @cached_property
    def _may_wait(self) -> Flags:
        if self.bereavement is None or self.course == "claim" or self.record.drawn[EMPLOYEES] is not None:
            return np.array(False)
        return self.bereavement.may_wait

    @cached_property
    def _ages(self) -> list[Ints]:
        """By tier and choice: as planned, or the latest that any case allows."""
        bars = (barred_at(self.record, tier, self.bereavement, self._may_wait) for tier in (BASIC, EMPLOYEES))
        return [
            np.minimum(self._planned(self.who, tier), last_claim_age(self.record, bar).max())
            for tier, bar in enumerate(bars)
        ]

    @cached_property
    def _spouse_entitled(self) -> Ints:
        """By choice, the month in which the spouse gains a right to 厚生, where that bears on 加給年金."""
        if self.spouse is None or self.spouse.record.at_65 <= self.record.supplements_after:
            return np.full(len(self.choices), FOR_LIFE)
        spouse = self.spouse.record
        return spouse.birth + np.minimum(self._planned(1 - self.who, EMPLOYEES), 12 * spouse.special_age)

    @cached_property
    def _spouse_basic_age(self) -> Ints:
        """By choice, where 寡婦年金 or 死亡一時金 hangs on it."""
        if isinstance(self.bereavement, Bereavement) and self.bereavement.leaves_first_category:
            return np.minimum(self._planned(1 - self.who, BASIC), self._normal)
        return np.zeros(len(self.choices), dtype=np.int64)

    @cached_property
    def _rows(self) -> list[Rows]:
        """For each tier. Its claims differ by whatever of the other tier, and of the spouse's claim, bears on it."""
        (basic, employees), person, death = self._ages, self.record.person, self.bereavement
        tied = bool(person.child or person.disability or (death and death.children))
        early_survivor = (basic < self._normal) & (death is not None)
        others = employees * (tied | early_survivor), basic if tied else np.minimum(basic, self._normal)
        spouse = (self._spouse_entitled - self._spouse_entitled.min()) * _AGES + self._spouse_basic_age
        found = []
        for tier, ages in enumerate(self._ages):
            key = (
                (spouse * (tier == EMPLOYEES or tied) * _AGES + others[tier]) * _AGES + ages
            ) * 2 + self.choices.arrears
            if self.choices.lump_share.any():
                shares, share = np.unique(self.choices.lump_share, return_inverse=True)
                key = key * len(shares) + share
            found.append(Rows(*np.unique(key, return_index=True, return_inverse=True)[1:]))
        return found

    def _claims(self, tier: int, waits: Flags | bool = False) -> tuple[Ints, Floats, Flags, int | Ints]:
        first, is_open = self._rows[tier].first, self.record.drawn[tier] is None
        bar = barred_at(self.record, tier, self.bereavement, waits)
        ages = np.minimum(self._ages[tier][first, None], last_claim_age(self.record, bar))
        return ages, self.choices.lump_share[first, None] * is_open, self.choices.arrears[first, None] & is_open, bar

    @cached_property
    def basic_tier(self) -> BasicTier:
        return BasicTier(self.life, self.spouse, *self._claims(BASIC))

    def _employees_tier(self, waits: Flags | bool) -> EmployeesTier:
        first = self._rows[EMPLOYEES].first
        basic_filed = self.record.birth + np.minimum(self._ages[BASIC][first, None], self._normal)
        return EmployeesTier(
            self.life, self.spouse, *self._claims(EMPLOYEES, waits), self._spouse_entitled[first, None], basic_filed
        )

    @cached_property
    def employees_tier(self) -> EmployeesTier:
        return self._employees_tier(self.waits)

    @property
    def tiers(self) -> tuple[BasicTier | EmployeesTier, ...]:
        return self.basic_tier, self.employees_tier

    def by_choice(self, amounts: NDArray[Any], tier: int = EMPLOYEES) -> NDArray[Any]:
        """From a tier's distinct claims to every choice."""
        return amounts if amounts.shape[-2] == 1 else np.take(amounts, self._rows[tier].of_choice, axis=-2)

    def _paid_by_choice(self, monthly: Yen, tier: int = EMPLOYEES) -> Yen:
        """Each year's instalments, in the order in memory that suits the law of tax."""
        yearly = paid_by_year(monthly)
        return yearly if yearly.shape[-2] == 1 else taken(yearly, self._rows[tier].of_choice, axis=-2)

    def _on_rows_of(self, tier: int, amounts: NDArray[Any]) -> NDArray[Any]:
        """From the other tier's distinct claims to this one's."""
        rows = self._rows[1 - tier].of_choice[self._rows[tier].first]
        return amounts if amounts.ndim < 2 or amounts.shape[-2] == 1 else np.take(amounts, rows, axis=-2)

    # The survivor's two courses

    @cached_property
    def has_two_courses(self) -> Flags:
        """By claim on 厚生: whether claiming 遺族厚生年金 would cut a deferral short."""
        if not self._may_wait.any():
            return self._may_wait
        ages, rules = self._ages[EMPLOYEES][self._rows[EMPLOYEES].first, None], self.record.timeline.rules
        bar = barred_at(self.record, EMPLOYEES, self.bereavement)
        return self._may_wait & (ages > bar) & (ages >= 12 * rules.first_deferral_age)

    @cached_property
    def waits(self) -> Flags | bool:
        """By claim on 厚生: whether the survivor leaves 遺族厚生年金 unclaimed.

        Someone widowed before the start has chosen by naming a later age. No one chooses knowing when they will die.
        """
        if not self.has_two_courses.any():
            return False
        if self.course == "wait" or self.spouse is None:
            return self.has_two_courses
        if self.life.dies:
            return replace(self, life=Life(self.record)).waits
        better = self.has_two_courses & (self._expected(self.has_two_courses) > self._expected(False))
        return np.asarray(better[0] if len(better) == 1 and not np.ndim(self.spouse.death) else better)

    @property
    def course_taken(self) -> SurvivorCourse | None:
        """For a single choice and death. None where the law leaves only one."""
        if np.any(self.waits):
            return "wait"
        return "claim" if replace(self, course=None).has_two_courses.any() else None

    def _expected(self, waits: Flags | bool) -> Floats:
        """All pensions at the start's prices, each month weighted by the chance of living to be paid it."""
        tier = self._employees_tier(waits)
        if tier.lump_share.any():
            tier = replace(tier, lump_share=0 * tier.lump_share)
        paid, worth = self._paid(tier, self._survivors(tier, waits)), self.record.worth
        own = paid.employees * (np.where(tier.late, tier.at_claim(worth), worth) if tier.is_late else worth)
        rest = add([self._on_rows_of(EMPLOYEES, paid.basic), paid.survivor, paid.disability])
        return np.asarray((own + rest * worth).sum(-1, keepdims=True))

    # What is paid together

    def _basic_terms(self, employees: EmployeesTier) -> Terms:
        if (children := self.basic_tier.children) is not NOTHING:
            children = children * (self._on_rows_of(BASIC, employees.children) == 0)
        return self.basic_tier.terms | {CHILDREN: children}

    def _survivors(self, tier: EmployeesTier, waits: Flags | bool) -> Survivors:
        death, month = self.bereavement, self.record.timeline.benefit_months
        if death is None:
            return Survivors(NOTHING, NOTHING, NOTHING, NOTHING)
        whole = death.whole(tier.filed)
        whole = whole * ~np.asarray(waits) if np.any(waits) else whole
        top_up = death.top_up(whole, tier.own, tier.occupational) * (tier.due & (month > self.record.at_65))
        if not isinstance(death, Bereavement) or not death.leaves_first_category:
            return Survivors(whole, top_up, NOTHING, NOTHING)
        # Only one of the two can be had: whichever adds more (国民年金法52条の6).
        filed = death.deceased.record.birth + self._spouse_basic_age[self._rows[EMPLOYEES].first, None]
        pension, grant = death.widow_pension(filed, np.asarray(tier.basic_filed)), death.death_grant(filed)
        gain = np.maximum(pension - np.maximum(whole + death.basic, tier.total), 0).sum(-1, keepdims=True) / 12
        return Survivors(whole, top_up, pension * ((gain > grant) & self.basic_tier.alive), grant * (gain <= grant))

    def _survivor_alone(self, could: Survivors) -> Yen:
        """Without any old-age pension: before 65, or while there is 遺族基礎年金."""
        basic = NOTHING if self.bereavement is None else self.bereavement.basic
        alone = add([could.whole * ((self.record.timeline.benefit_months <= self.record.at_65) | (basic > 0)), basic])
        return alone if could.widow_pension is NOTHING else np.maximum(alone, could.widow_pension)

    def _paid(self, tier: EmployeesTier, could: Survivors) -> PaidRates:
        record, death, basic = self.record, self.bereavement, total(self._basic_terms(tier))
        disabled = record.person.disability_basic or record.person.disability_employees
        if not disabled and (death is None or (death.basic is NOTHING and np.all(death.death >= record.at_65))):
            return PaidRates(basic, tier.total, could.top_up)
        old_age = tier.total + self._on_rows_of(EMPLOYEES, basic)
        drawn = concurrent.old_age_or_survivor(old_age, could.top_up, self._survivor_alone(could))
        if disabled:
            month = record.timeline.benefit_months
            held = (month > record.disabled_from) & tier.alive
            disability = (
                round_yen(record.person.disability_basic * record.full_level) * held,
                round_yen(record.person.disability_employees * record.earnings_level) * held,
            )
            drawn = concurrent.or_disability(drawn, old_age, tier.total, could.top_up, disability, month > record.at_65)
        kept = basic * self._on_rows_of(BASIC, drawn.basic)
        return PaidRates(kept, tier.total * drawn.employees, drawn.survivor, drawn.disability if disabled else NOTHING)

    @cached_property
    def _could(self) -> Survivors:
        return self._survivors(self.employees_tier, self.waits)

    @cached_property
    def monthly(self) -> PaidRates:
        return self._paid(self.employees_tier, self._could)

    @property
    def terms(self) -> tuple[Terms, Terms, Terms]:
        """What 基礎, 厚生 and the survivors' pensions are made of, in the months in which they are paid."""
        old_age = self._basic_terms(self.employees_tier), self.employees_tier.terms
        if (death := self.bereavement) is None:
            return *old_age, {}
        could, paid = self._could, self.monthly.survivor
        alone = paid == self._survivor_alone(could)
        as_widow = alone & (paid > could.whole + death.basic)
        survivor = {line: amount * ((could.whole > 0) & ~as_widow) for line, amount in death.terms.items()} | {
            OFFSET: (could.whole - could.top_up) * ~alone,
            SURVIVOR_BASIC: death.basic * (alone & ~as_widow),
            WIDOW_PENSION: could.widow_pension * as_widow,
        }
        return *old_age, survivor

    # By calendar year

    def _on_time(self, number: int) -> Yen:
        tier, monthly = self.tiers[number], self.monthly[number]
        return self._paid_by_choice(monthly * ~tier.late if tier.is_late else monthly, number)

    @cached_property
    def basic(self) -> Yen:
        return self._on_time(BASIC)

    @cached_property
    def employees(self) -> Yen:
        return self._on_time(EMPLOYEES)

    @cached_property
    def survivor(self) -> Yen:
        return NOTHING if self.bereavement is None else self._paid_by_choice(self.monthly.survivor)

    @cached_property
    def disability(self) -> Yen:
        monthly = self.monthly.disability
        return monthly if monthly is NOTHING else self._paid_by_choice(monthly)

    def _in_year_of(self, month: int | Ints, amount: Yen) -> Yen:
        return product(amount, years_outermost(self.record.timeline.years == month // 12))

    def first_payment(self, tier: int) -> Ints:
        """The month in which a tier is first paid, as (case, choice, 1)."""
        return self.by_choice(NOTHING + payment_month(self.tiers[tier].filed + 1), tier)

    @cached_property
    def back_pay(self) -> list[BackPay]:
        return [
            BackPay(self.by_choice(by_year(self.monthly[number] * tier.late) // 12, number), self.first_payment(number))
            for number, tier in enumerate(self.tiers)
            if tier.is_late
        ]

    @cached_property
    def back_pay_received(self) -> Yen:
        return add(self._in_year_of(back.paid_in, back.by_year_due.sum(-1, keepdims=True)) for back in self.back_pay)

    @cached_property
    def _lumps(self) -> list[Yen]:
        """Each tier's lump sum of HLS or LS: the increase that is given up, at its present value (equation 2.3)."""
        if not self.choices.lump_share.any():
            return []
        given, found = self.record.timeline.client.assumptions, []
        for number, tier in enumerate(self.tiers):
            factor = annuity_factor(tier.age, given.lump_interest, pricing_rates(given.pricing_table))
            lump = round_yen(tier.commuted * factor) * (tier.filed <= self.life.death)
            lump = lump - tier.suspended_from_lump(lump) if isinstance(tier, EmployeesTier) else lump
            found.append(self.by_choice(lump, number))
        return found

    @cached_property
    def lump_sum(self) -> Yen:
        return add(self._in_year_of(self.first_payment(number), lump) for number, lump in enumerate(self._lumps))

    @cached_property
    def death_grant(self) -> Yen:
        """死亡一時金. It comes with the deceased's last instalment."""
        if self.spouse is None or self._could.death_grant is NOTHING:
            return NOTHING
        return self._in_year_of(payment_month(self.spouse.death + 1), self.by_choice(self._could.death_grant))

    @cached_property
    def unpaid_at_death(self) -> Yen:
        """未支給年金 after a death while waiting: the pension from 65 without its increase, for five years at most."""
        record, timeline, death = self.record, self.record.timeline, self.life.death
        waited = [
            self.by_choice(NOTHING + tier.filed, number) > np.maximum(death, record.at_65)
            for number, tier in enumerate(self.tiers)
        ]
        if np.all(death <= record.at_65) or not any(each.any() for each in waited):
            return NOTHING
        month, ages = timeline.benefit_months, self.choices.ages.copy()
        owed = (month <= death) & (month > np.maximum(record.at_65, death - timeline.rules.arrears_months))
        ages[:, self.who] = np.minimum(ages[:, self.who], self._normal)
        plain = Choices(ages, np.zeros(len(ages)), np.zeros(len(ages), dtype=bool))
        instead = Pensions(Life(record), self.spouse and Life(self.spouse.record), plain, self.who)
        unpaid = add(
            instead.by_choice((instead.monthly[tier] * owed).sum(-1, keepdims=True) // 12, tier) * waited[tier]
            for tier in (BASIC, EMPLOYEES)
        )
        return self._in_year_of(payment_month(death + 1), unpaid)

    # By month

    @property
    def cash_by_month(self) -> Floats:
        """Instalments, back pay and lump sums by calendar month."""
        month, cash = self.record.timeline.months, np.zeros((1, 1, 1))
        for number, tier in enumerate(self.tiers):
            rate = self.monthly[number]
            late = self.by_choice((rate * tier.late).sum(-1, keepdims=True) / 12, number)
            at_once = (late + (self._lumps[number] if self._lumps else 0)) * (month == self.first_payment(number))
            cash = cash + self.by_choice(in_even_months(rate * ~tier.late), number) + at_once
        others = add([self.monthly.survivor, self.monthly.disability])
        return cash if others is NOTHING else cash + self.by_choice(in_even_months(others))

    @property
    def due_by_month(self) -> Floats:
        """The old-age pension for each benefit month. Back pay and lump sums count in the month of the claim."""
        month, due = self.record.timeline.benefit_months, np.zeros((1, 1, 1))
        for number, tier in enumerate(self.tiers):
            rate = self.monthly[number] / 12
            at_once = self.by_choice((rate * tier.late).sum(-1, keepdims=True), number)
            at_once = at_once + (self._lumps[number] if self._lumps else 0)
            due = (
                due + self.by_choice(rate * ~tier.late, number) + at_once * self.by_choice(month == tier.filed, number)
            )
        return due
