"""The old-age pension: its amount at 65, early and deferred claims, and its instalments.

Amounts are yearly yen. Ages are in months, 780 in M(65). Array arguments broadcast.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from retireplan.arrays import Flags, Floats, Months, Yen, reals, round_yen
from retireplan.law.calendar import FOR_LIFE, cohort, month_of, month_reached, row_for
from retireplan.law.pension.rules import PensionRules


def fixed_amount(base: ArrayLike, index: ArrayLike, rules: PensionRules) -> Yen:
    """A statutory base times 改定率, half-up to 100 yen (国民年金法27条, 厚生年金保険法44条2項)."""
    return round_yen(reals(base) * reals(index), rules.fixed_amount_step)


def full_basic_pension(index: ArrayLike, rules: PensionRules, month: ArrayLike = FOR_LIFE) -> Yen:
    """満額 (国民年金法27条)."""
    return fixed_amount(rules.in_force("full_basic_base", month), index, rules)


def fixed_unit(index: ArrayLike, rules: PensionRules) -> Yen:
    """定額単価, to the yen (厚生年金保険法附則9条の2)."""
    return round_yen(rules.fixed_unit_base * reals(index))


def qualifies(months: ArrayLike, rules: PensionRules) -> Flags:
    """受給資格期間: whether paid, exempt and 合算対象 months give any old-age pension (国民年金法26条)."""
    return reals(months) >= rules.qualifying_months


def credited_months(paid: ArrayLike, rules: PensionRules, exempt: Sequence[ArrayLike], before_2009: int = 0) -> Floats:
    """The months that count toward 老齢基礎年金 (国民年金法27条).

    Exempt months are those that were 1/4, 1/2, 3/4 and fully exempt. Of the last, those `before_2009` count for less
    (平成16年法律第104号附則10条).
    """
    eighths = sum(reals(months) * weight for months, weight in zip(exempt, rules.exempt_eighths, strict=True))
    return (
        reals(paid) + eighths / 8 - before_2009 * (rules.exempt_eighths[-1] / 8 - rules.exempt_thirds_before_2009 / 3)
    )


def basic_pension(full: ArrayLike, months: ArrayLike, rules: PensionRules) -> Yen:
    """老齢基礎年金 for these credited months (国民年金法27条)."""
    return round_yen(reals(full) * np.minimum(months, rules.full_months) / rules.full_months)


def additional_pension(months: ArrayLike, rules: PensionRules) -> Yen:
    """付加年金, which is never indexed (国民年金法44条)."""
    return round_yen(reals(months) * rules.additional_unit)


def accrual(pay: ArrayLike, revaluation: ArrayLike, rules: PensionRules, month: ArrayLike = FOR_LIFE) -> Floats:
    """What a month's 標準報酬月額 and 標準賞与額 add to R, unrounded (厚生年金保険法43条1項)."""
    return reals(pay) * reals(revaluation) * reals(rules.in_force("accrual_rate", month))


def transitional_addition(
    unit: ArrayLike, full: ArrayLike, months: ArrayLike, months_20_to_59: ArrayLike, rules: PensionRules
) -> Yen:
    """T, 経過的加算: the 定額部分 less the 基礎年金 that the same cover earned (昭和60年法律第34号附則59条)."""
    flat = flat_part(unit, months, rules)
    earned = reals(full) * np.minimum(months_20_to_59, rules.full_months) / rules.full_months
    return round_yen(np.maximum(flat - earned, 0))


def special_pension_age(born: date, sex: str, months: int, rules: PensionRules, public: bool = False) -> int | None:
    """The age in years from which 特別支給 is paid on `months` of cover, if it is (厚生年金保険法附則8条, 8条の2).

    For months in 共済, which are `public`, women have the men's ages.
    """
    ages = rules.special_ages_women if sex == "female" and not public else rules.special_ages_men
    age = row_for(ages, cohort(born))[1]
    return age if age < rules.normal_age and months >= rules.special_months else None


def has_flat_part(months_of_one_kind: ArrayLike, disabled: ArrayLike, insured: ArrayLike, rules: PensionRules) -> Flags:
    """Whether 特別支給 has 定額部分: out of cover, with a disability or 44 years (厚生年金保険法附則9条の2, 9条の3)."""
    earned = np.logical_or(disabled, reals(months_of_one_kind) >= rules.long_service_months)
    return np.asarray(earned & np.logical_not(insured))


def flat_part(unit: ArrayLike, months: ArrayLike, rules: PensionRules) -> Yen:
    """定額部分 (厚生年金保険法附則9条の2第2項1号)."""
    return round_yen(reals(unit) * np.minimum(months, rules.full_months))


def early_reduction(claim_age: ArrayLike, born: date, rules: PensionRules, normal_age: int | None = None) -> Floats:
    """繰上げ減額率 (国民年金法施行令12条, 厚生年金保険法施行令6条の3).

    For R with 特別支給, `normal_age` is that pension's age in years.
    """
    name = "early_rate" if born >= rules.early_rate_born_from else "early_rate_older"
    return _rate_at_claim(name, claim_age, born, rules) * np.maximum(
        12 * (normal_age or rules.normal_age) - reals(claim_age), 0
    )


def _rate_at_claim(name: str, claim_age: ArrayLike, born: date, rules: PensionRules) -> Floats:
    return reals(rules.in_force(name, month_reached(born, 0) + np.asarray(claim_age)))


def reduced_pension(amount: ArrayLike, at_claim: ArrayLike, reduction: ArrayLike, level: ArrayLike) -> Yen:
    """R or T at a `level` of revision, after an early claim (厚生年金保険法附則7条の3第4項, 5項).

    Only what had been earned `at_claim` is reduced.
    """
    return round_yen((reals(amount) - reals(at_claim) * reals(reduction)) * reals(level))


def latest_claim_age(born: date, rules: PensionRules) -> int:
    """The age in years at which the deferral increase stops (国民年金法28条2項)."""
    return rules.latest_age if born >= rules.latest_age_born_from else rules.latest_age_older


def deferral_months(claim_age: ArrayLike, born: date, rules: PensionRules) -> Months:
    """The months that earn an increase: none before 66, and none past the limit (国民年金法28条)."""
    age = np.asarray(claim_age, dtype=np.int64)
    months = np.minimum(age, 12 * latest_claim_age(born, rules)) - 12 * rules.normal_age
    return np.where(age >= 12 * rules.first_deferral_age, months, 0)


def deferral_increase(claim_age: ArrayLike, born: date, rules: PensionRules) -> Floats:
    """g, 繰下げ増額率 (国民年金法施行令4条の5)."""
    return _rate_at_claim("deferral_rate", claim_age, born, rules) * reals(deferral_months(claim_age, born, rules))


def last_deferral_age(other_right_age: ArrayLike, rules: PensionRules) -> Months:
    """The age after which waiting earns nothing, given the age of gaining a survivor's or disability pension's right.

    The right freezes a deferral, or undoes it if it arose before 66 (国民年金法28条1項, 2項, 厚生年金保険法44条の3).
    """
    age = np.asarray(other_right_age, dtype=np.int64)
    return np.where(age < 12 * rules.first_deferral_age, 12 * rules.normal_age, age)


def claimed_pension(at_65: ArrayLike, increase: ArrayLike, reduction: ArrayLike) -> Yen:
    """老齢基礎年金 or 付加年金 after a late or an early claim (国民年金法28条4項, 46条2項, 附則9条の2)."""
    return round_yen(reals(at_65) * (1 + reals(increase) - reals(reduction)))


def deferral_addition(
    earnings_at_65: ArrayLike, transitional_at_65: ArrayLike, increase: ArrayLike, payment_rate: ArrayLike = 1.0
) -> Yen:
    """繰下げ加算額 of 老齢厚生年金, (R65 × p + T65) × g (厚生年金保険法施行令3条の5の2).

    It is added to R and T on the whole record, so what is earned after 65 is not increased. p is 平均支給率.
    """
    return round_yen((reals(earnings_at_65) * reals(payment_rate) + reals(transitional_at_65)) * reals(increase))


def arrears_months(age: ArrayLike, rules: PensionRules) -> Months:
    """The months since 65 that are not time-barred at a late claim or a death (国民年金法102条, 19条)."""
    return np.clip(np.asarray(age, dtype=np.int64) - 12 * rules.normal_age, 0, rules.arrears_months)


def deemed_deferral_increase(
    claim_age: ArrayLike, born: date, rules: PensionRules, other_right_age: ArrayLike = np.inf
) -> Floats:
    """特例的な繰下げみなし増額: g for someone who takes `arrears_months` of arrears at `claim_age` (国民年金法28条5項).

    They are treated as having deferred to five years before, even by under a year, unless they had a survivor's or
    disability pension's right by then, from `other_right_age`.
    """
    age = np.asarray(claim_age, dtype=np.int64)
    deemed = age - rules.arrears_months
    applies = (
        (born >= rules.latest_age_born_from)
        & (month_reached(born, 0) + age >= month_of(rules.deemed_deferral_from))
        & (age < 12 * rules.deemed_deferral_end_age)
        & (reals(other_right_age) > deemed)
    )
    months = np.maximum(np.minimum(deemed, 12 * rules.latest_age) - 12 * rules.normal_age, 0)
    return np.where(applies, _rate_at_claim("deferral_rate", deemed, born, rules) * months, 0.0)


def first_open_premium_year(month: ArrayLike, rules: PensionRules) -> Months:
    """The oldest fiscal year whose premiums can still be raised in a month (国民健康保険法110条の2 and its kin)."""
    years, first_due = rules.premium_time_bar
    return (np.asarray(month, dtype=np.int64) - first_due) // 12 - years + 1
