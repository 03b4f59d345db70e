"""The employees' tier, 老齢厚生年金."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from retireplan.arrays import Flags, Floats, Ints, Yen, reals, round_yen
from retireplan.household.flows.lines import NOTHING, Terms, add, total
from retireplan.household.flows.tiers import Tier
from retireplan.household.flows.timeline import in_runs
from retireplan.language import Text
from retireplan.law.calendar import FOR_LIFE
from retireplan.law.pension import additions, working
from retireplan.law.pension import old_age as benefits
from retireplan.law.steps import Line
from retireplan.parallel import cached_property

# The explanation fills in each {name} for the month that it shows.
EARNINGS = Line(
    Text(
        "Earnings-related part with the work counted so far{parts}, revised by {level:.4f}{cut}",
        "報酬比例部分（就労分を反映{parts}、改定の累積 {level:.4f}{cut}）",
    ),
    "厚生年金保険法43条・附則7条の3・8条・8条の2・13条の4",
)
FLAT = Line(
    Text("Flat-rate part, for 44 years or a disability", "定額部分（長期加入者・障害者の特例）"),
    "厚生年金保険法附則9条の2・9条の3",
)
TRANSITIONAL = Line(Text("Transitional addition", "経過的加算"), "昭和60年法律第34号附則59条")
INCREASE = Line(
    Text(
        "Deferral increase: ({earnings} × {rate:.3f} + {transitional}); {claim}",
        "繰下げ加算（{earnings} × 平均支給率 {rate:.3f} ＋ {transitional}）、{claim}",
    ),
    "厚生年金保険法44条の3、同施行令3条の5の2",
)
OCCUPATIONAL = Line(
    Text("Public servants' occupational addition", "経過的職域加算額"), "平成24年法律第63号附則36条・60条"
)
WITHHELD = Line(
    Text(
        "Withheld while working: monthly pay with bonuses {pay}, threshold {threshold}",
        "在職による支給停止（総報酬月額相当額{pay}、基準額{threshold}）",
    ),
    "厚生年金保険法46条・附則7条の5・11条・11条の6・13条の6",
    less=True,
)
SPOUSE = Line(Text("加給年金 for the spouse", "配偶者加給年金"), "厚生年金保険法44条、昭和60年法律第34号附則60条")
CHILDREN = Line(Text("Supplement for children", "子の加算"), "厚生年金保険法44条、国民年金法27条の6")
JOB_SEARCH = Line(
    Text("Suspended for the jobseeker's benefit", "基本手当との調整による支給停止"),
    "厚生年金保険法附則7条の4・11条の5",
    less=True,
)


@dataclass(frozen=True, eq=False)
class EmployeesTier(Tier):
    """老齢厚生年金 with 特別支給 and 加給年金, after 在職老齢年金."""

    spouse_entitled: Ints | int = FOR_LIFE
    """The month in which the spouse gains a right to an old-age pension of their own."""
    basic_filed: Ints | int = FOR_LIFE
    """The month of an early claim on 基礎, which ends 定額部分."""

    @cached_property
    def _commuted_in_full(self) -> tuple[EmployeesTier, Ints] | None:
        """Claims that differ only in their lump share have all but the increase in common.

        This gives one of each kind with no increase left, and each claim's place among them.
        """
        if not self.lump_share.any() or np.ndim(self.barred_at) or self.record.person.occupational_addition:
            return None
        kinds = np.hstack(np.broadcast_arrays(self.age, self.arrears, self.spouse_entitled, self.basic_filed))
        kinds, row = np.unique(kinds, axis=0, return_inverse=True)
        if len(kinds) == len(self.age):
            return None
        age, arrears, entitled, basic = np.hsplit(kinds, 4)
        alike = replace(self, age=age, arrears=arrears > 0, lump_share=np.ones(age.shape))
        return replace(alike, spouse_entitled=entitled, basic_filed=basic), row.ravel()

    def _due_from(self, special_age: int) -> Flags:
        """The months of a part of R, with its 特別支給, which no claim postpones."""
        record, month = self.record, self.record.timeline.benefit_months
        special_from = record.birth + 12 * special_age
        if special_from == record.at_65:
            return self.due
        return self.due | (month > special_from) & (month <= record.at_65) & self.alive

    @property
    def special(self) -> Flags:
        """The months of 特別支給."""
        month = self.record.timeline.benefit_months
        return (month > self.record.special_from) & (month <= self.record.at_65) & self.alive

    @cached_property
    def _counted(self) -> Ints:
        """The last month of work that counts."""
        return self.record.counted(self.filed)

    @cached_property
    def earnings(self) -> Yen:
        """R, less any early reduction."""
        if self._commuted_in_full:
            alike, row = self._commuted_in_full
            return np.take(alike.earnings, row, axis=1)
        record, (private_age, public_age) = self.record, self.record.special_ages

        def part(amount: Floats, at_claim: Floats, special_age: int) -> Yen:
            reduced = in_runs(
                benefits.reduced_pension, amount, at_claim, self.reduction(special_age), record.earnings_level
            )
            return reduced * self._due_from(special_age)

        whole, whole_then = record.earnings_through(self._counted), record.earnings_through(self.filed - 1)
        public, public_then = record.public_through(self._counted), record.public_through(self.filed - 1)
        if public is None or public_then is None:
            return part(whole, whole_then, private_age)
        return part(whole - public, whole_then - public_then, private_age) + part(public, public_then, public_age)

    @cached_property
    def flat(self) -> Yen:
        record = self.record
        if record.flat is NOTHING:
            return NOTHING
        unclaimed = record.timeline.benefit_months <= self.basic_filed
        return record.flat * (unclaimed & self.alive & (self.filed >= record.early_until))

    @cached_property
    def transitional(self) -> Yen:
        record, month = self.record, self.record.timeline.benefit_months
        whole = record.transitional_through(np.where(month > record.at_65, self._counted, self.filed - 1))
        if not whole.any():
            return NOTHING
        early, at_claim = self.filed < record.early_until, record.transitional_through(self.filed - 1)
        reduced = benefits.reduced_pension(whole, at_claim, self.reduction() * early, record.basic_level)
        return reduced * (self.due & (early | (month > record.at_65)))

    @cached_property
    def earnings_at_65(self) -> Floats:
        return self.record.earnings_through(np.array([[self.record.at_65 - 1]])) * self.record.earnings_level

    @cached_property
    def transitional_at_65(self) -> Floats:
        return self.record.transitional_through(np.array([[self.record.at_65 - 1]])) * self.record.basic_level

    def _while_waiting(self, rates: Floats) -> Floats:
        """The mean of a rate by benefit month over each claim's wait, as (case, claim, 1)."""
        record = self.record
        months = record.at_65 + 1 + np.arange(max(int(self.due_after.max()) - record.at_65, 1))
        waited = rates[..., record.timeline.position(months)]
        return working.average_payment_rate(waited, months <= self.due_after)[..., None]

    @cached_property
    def payment_rate(self) -> Floats:
        """p, 平均支給率."""
        record = self.record
        if record.last_month_covered <= record.at_65 or record.person.employees_paid:
            return np.ones((1, 1, 1))
        earnings = round_yen(self.earnings_at_65)
        return self._while_waiting(working.payment_rate(earnings, self.suspension_of(earnings, slice(None))))

    @cached_property
    def addition(self) -> Yen:
        """繰下げ加算額."""
        if not self.kept_increase.any():
            return NOTHING
        at_65 = self.earnings_at_65, self.transitional_at_65
        return in_runs(benefits.deferral_addition, *at_65, self.kept_increase, self.payment_rate) * self.due

    @cached_property
    def _out_of_public_service(self) -> Flags:
        record = self.record
        return ~(record.works_as(record.timeline.benefit_months, "public_servant") & (record.tested_pay[:1] > 0))

    @cached_property
    def occupational(self) -> Yen:
        """経過的職域加算額. It is outside the earnings test, but wholly suspended in public service."""
        record, age = self.record, self.record.special_ages[1]
        if not record.person.occupational_addition:
            return NOTHING
        increase = self.kept_increase * self._while_waiting(reals(self._out_of_public_service))
        at_65 = record.person.occupational_addition * record.earnings_level
        paid = self._due_from(age) & self._out_of_public_service
        return benefits.claimed_pension(at_65, increase, self.reduction(age)) * paid

    @cached_property
    def _working(self) -> slice:
        return slice(0, int(self.record.timeline.position(self.record.last_month_covered)) + 1)

    def suspension_of(self, earnings: Yen, months: slice) -> Yen:
        """What the earnings test takes from this R, over these months."""
        timeline, pay = self.record.timeline, self.record.tested_pay[..., months]
        threshold, month = timeline.threshold[..., months], timeline.benefit_months[months]
        return working.suspended_pension(earnings, pay, threshold, timeline.rules, month)

    @cached_property
    def suspended(self) -> Yen:
        """在職老齢年金, with the offset for 高年齢雇用継続給付."""
        if not self.record.last_month_covered:
            return NOTHING
        earnings = self.earnings[..., self._working]
        taken = self.suspension_of(earnings, self._working)
        if self.record.continued_employment:
            taken = np.minimum(taken + self.record.continued_employment.offset[..., self._working], earnings)
        if not taken.any():
            return NOTHING
        return np.pad(taken, ((0, 0), (0, 0), (0, self.earnings.shape[-1] - taken.shape[-1])))

    @cached_property
    def _carries_supplements(self) -> Flags:
        """Some R is paid, with the pension from 65 or with 定額部分."""
        from_65 = self.due & (self.record.timeline.benefit_months > self.record.at_65)
        return (from_65 | (self.flat > 0)) & (self.suspended < self.earnings)

    def _entitled_on(self, months: int) -> int:
        """The month in which a right to supplements arises that needs so many months."""
        record, month = self.record, self.record.timeline.benefit_months
        enough = (record.months_counted >= months) & (month > record.supplements_after)
        if enough[record.timeline.position(record.supplements_after + 1)]:
            return record.supplements_after
        return int(month[enough.argmax()]) - 1 if enough.any() else FOR_LIFE

    @cached_property
    def supplement(self) -> Yen:
        """加給年金 for the spouse."""
        record, timeline, month = self.record, self.record.timeline, self.record.timeline.benefit_months
        after, rules = record.supplements_after, timeline.rules
        if self.spouse is None or self.spouse.record.at_65 <= after or not self.spouse.record.dependent_in(after):
            return NOTHING
        spouse, spouse_entitled = self.spouse.record, np.atleast_2d(self.spouse_entitled)
        spouse_months = spouse.months_through(spouse.counted(spouse_entitled)) * (month > spouse_entitled)
        payable = additions.spouse_supplement_payable(
            month, record.months_counted, spouse.person.born, spouse_months, rules
        )
        if spouse.person.disability_basic or spouse.person.disability_employees:
            payable = payable & (month <= spouse.disabled_from)  # 厚生年金保険法46条6項
        entitled = self._entitled_on(rules.supplement_months)
        amount = additions.spouse_supplement(timeline.index(None), record.person.born, entitled, rules, month)
        return np.asarray(amount * (payable & (month <= self.spouse.death) & self._carries_supplements))

    @cached_property
    def children(self) -> Yen:
        """子の加算"""
        record = self.record
        if not record.person.child:
            return NOTHING
        months = additions.months_for_child_supplement(record.supplements_after, record.timeline.rules)
        whole = self.child_supplement(self._entitled_on(months))
        return whole if whole is NOTHING else whole * self._carries_supplements

    @cached_property
    def own(self) -> Yen:
        """O of the survivor's offset: before suspension, and without 加給年金."""
        return add([self.earnings, self.addition, self.transitional])

    @cached_property
    def terms(self) -> Terms:
        terms = {
            EARNINGS: self.earnings,
            FLAT: self.flat,
            TRANSITIONAL: self.transitional,
            INCREASE: self.addition,
            OCCUPATIONAL: self.occupational,
            WITHHELD: self.suspended,
            SPOUSE: self.supplement,
            CHILDREN: self.children,
        }
        search = self.record.job_search
        return terms | {JOB_SEARCH: total(terms) * search.suspends} if search else terms

    @cached_property
    def total(self) -> Yen:
        if self._commuted_in_full:
            alike, row = self._commuted_in_full
            return np.take(alike.total, row, axis=1) + self.addition
        return total(self.terms)

    @property
    def commuted(self) -> Floats:
        at_65 = self.at_claim(self.earnings_at_65) * self.payment_rate + self.at_claim(self.transitional_at_65)
        if amount := self.record.person.occupational_addition:
            share = self._while_waiting(reals(self._out_of_public_service))
            at_65 = at_65 + amount * self.at_claim(self.record.earnings_level) * share
        return at_65 * self.increase * self.lump_share

    def suspended_from_lump(self, lump: Yen) -> Yen:
        """A lump sum counts toward the earnings test as a twelfth a month, in the year in which it is paid."""
        work = self._working
        counted = self.due[..., work] & (
            (self.record.timeline.benefit_months[work] + 1) // 12 == (self.filed + 2) // 12
        )
        if not (counted & (self.lump_share > 0)).any():
            return NOTHING
        earnings = self.earnings[..., work]
        more = (self.suspension_of(earnings + lump, work) - self.suspension_of(earnings, work)) * counted
        return np.asarray(np.minimum(more.sum(-1, keepdims=True) // 12, lump))
