"""A spouse's 遺族厚生年金, its additions, and what that right does to deferral. `death` is the month of the death."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from retireplan.arrays import Flags, Floats, Months, Yen, reals, round_yen
from retireplan.law.calendar import FOR_LIFE as FOR_LIFE
from retireplan.law.calendar import OCTOBER, cohort, fiscal_year_of, month_of, month_reached, row_for
from retireplan.law.pension.indexation import round_factor
from retireplan.law.pension.old_age import fixed_amount
from retireplan.law.pension.rules import PensionRules


class SurvivorRight(NamedTuple):
    """A spouse's right to 遺族厚生年金."""

    exists: Flags
    first_month: Months
    last_month: Months
    """`FOR_LIFE`, or the last in which it can be paid. Without a right it is before `first_month`."""
    revised_term: Flags
    """Whether it is the five-year pension of 2028, which adds `fixed_term_addition` and needs no 生計維持."""
    term_end: Months
    """The last of those five years' months. After it `income_cut` applies."""


def leaves_survivor_pension(qualifying_months: ArrayLike, insured: ArrayLike, rules: PensionRules) -> Flags:
    """Whether a member of 厚生年金 died while insured (the short case) or with 300 months (厚生年金保険法58条)."""
    return np.asarray(np.logical_or(insured, reals(qualifying_months) >= rules.survivor_qualifying_months))


def survivor_right(
    born: date,
    sex: str,
    death: ArrayLike,
    rules: PensionRules,
    dependant: ArrayLike = True,
    children_until: ArrayLike = 0,
) -> SurvivorRight:
    """The right of a survivor with this birth date and sex (厚生年金保険法59条, 63条, 65条の2).

    A wife is paid for life, or for five years if under 30. A husband must be 55, and is paid from 60. From April 2028
    men, and women born from April 1989, who are widowed under 60 are paid for five years and then, on a low income,
    until 65 (令和7年法律第74号附則15条1項). Each term waits until 遺族基礎年金 ends, in `children_until`.
    """
    death = np.asarray(death, dtype=np.int64)
    since, dependant = np.maximum(death, children_until), np.asarray(dependant, dtype=bool)
    revised = (death >= month_of(rules.new_survivors_from)) & (since < month_reached(born, rules.survivor_term_age))
    first, term_end = death + 1, since + rules.survivor_term_months
    if sex == "female":
        revised = revised & (born >= rules.survivor_term_women_born_from)
        exists, last = dependant, np.where(since < month_reached(born, rules.young_widow_age), term_end, FOR_LIFE)
    else:
        old_enough = death >= month_reached(born, rules.widower_age)
        if rules.widower_keeps_lifetime_right:
            revised = revised & ~old_enough
        exists, last = dependant & (old_enough | (death >= month_of(rules.new_survivors_from))), np.array(FOR_LIFE)
        first = np.where(revised, first, np.maximum(first, month_reached(born, rules.widower_paid_from_age) + 1))
    exists, last = exists | revised, np.where(revised, month_reached(born, rules.normal_age), last)
    return SurvivorRight(exists, first, np.where(exists, last, death), revised, term_end)


def income_cut(net_income: ArrayLike, widow: bool, limits: Sequence[ArrayLike], rules: PensionRules) -> Yen:
    """継続給付: what last year's 所得 takes off the pension after its five years (厚生年金保険法65条, from 2028).

    `limits` are the three of `survivor_income_limits`.
    """
    income, first, second = reals(net_income), reals(limits[1 if widow else 0]), reals(limits[2])
    lower, upper = rules.survivor_income_shares
    return round_yen(np.maximum(np.minimum(income, second) - first, 0) * lower + np.maximum(income - second, 0) * upper)


def has_lapsed(wholly_suspended: Flags, rules: PensionRules) -> Flags:
    """By month, along the last axis: whether two years of whole suspension have ended that right (同63条2項1号)."""
    position = np.arange(wholly_suspended.shape[-1])
    run = position - np.maximum.accumulate(np.where(wholly_suspended, -1, position), axis=-1)
    return np.asarray(np.logical_or.accumulate(run >= rules.survivor_lapse_months, axis=-1))


def survivor_base(
    earnings: ArrayLike, months: ArrayLike, short_case: ArrayLike, rules: PensionRules, death: ArrayLike = FOR_LIFE
) -> Yen:
    """S: three quarters of the deceased's R, neither increased nor reduced (厚生年金保険法60条1項1号).

    In the short case fewer than 300 `months` of 厚生年金 count as 300.
    """
    return round_yen(_scaled(earnings, months, short_case, rules) * rules.in_force("survivor_share", death))


def survivor_occupational(addition: ArrayLike, death: ArrayLike, rules: PensionRules) -> Yen:
    """The survivor's share of 経過的職域加算額, which falls for deaths from October 2025.

    It is unconfirmed (平成24年法律第63号附則36条, 60条).
    """
    years, shares = np.array(rules.survivor_occupational_shares).T
    return round_yen(reals(addition) * shares[np.searchsorted(years, (reals(death) - OCTOBER) // 12, "right") - 1])


def fixed_term_addition(earnings: ArrayLike, months: ArrayLike, short_case: ArrayLike, rules: PensionRules) -> Yen:
    """有期給付加算, paid with S during a revised term (厚生年金保険法62条, from 2028)."""
    return round_yen(_scaled(earnings, months, short_case, rules) * rules.survivor_term_addition_share)


def _scaled(earnings: ArrayLike, months: ArrayLike, short_case: ArrayLike, rules: PensionRules) -> Floats:
    scale = np.maximum(rules.survivor_minimum_months / np.maximum(months, 1), 1)
    return reals(earnings) * np.where(short_case, scale, 1)


def survivor_paid_from_65(base: ArrayLike, own: ArrayLike, rules: PensionRules) -> Yen:
    """What a spouse is paid on top of their `own` 老齢厚生年金 (厚生年金保険法60条1項2号, 64条の2).

    `own` is R + T with any deferral increase, and without 加給年金. With no S there is nothing.
    """
    base, own = reals(base), reals(own)
    of_base, of_own = rules.survivor_blend
    return round_yen(np.maximum(np.maximum(base, base * of_base + own * of_own) - own, 0))


def widow_addition_payable(month: ArrayLike, born: date, since: ArrayLike, rules: PensionRules) -> Flags:
    """The months of 中高齢寡婦加算, to 65, for a wife who was 40 or over `since` (厚年法62条, 65条, before 2028).

    That is the month of the death, or the last of 遺族基礎年金 if it is later.
    """
    month, since = reals(month), reals(since)
    old_enough = since >= month_reached(born, rules.widow_addition_age)
    return np.asarray(old_enough & (month > since) & (month <= month_reached(born, rules.normal_age)))


def earns_widow_addition(husband_months: ArrayLike, short_case: ArrayLike, rules: PensionRules) -> Flags:
    """Whether a husband's record leaves 中高齢寡婦加算 and 経過的寡婦加算 (厚生年金保険法62条1項, before 2028)."""
    return np.asarray(np.logical_or(short_case, reals(husband_months) >= rules.widow_addition_months))


def widow_addition(full: ArrayLike, death: ArrayLike, rules: PensionRules) -> Yen:
    """中高齢寡婦加算: three quarters of the 満額 of 新規裁定 (厚生年金保険法62条, before 2028).

    For deaths from FY2028 it is smaller by a step a year, fixed at the award (令和7年法律第74号附則15条2項, 別表第一).
    """
    first_year = fiscal_year_of(month_of(rules.new_survivors_from))
    steps = fiscal_year_of(np.asarray(death, dtype=np.int64)) - first_year + 1
    left = round_factor(np.clip(1 - steps / rules.widow_addition_steps, 0, 1))
    return round_yen(fixed_amount(full, rules.widow_addition_share, rules) * left)


def transitional_widow_addition(full: ArrayLike, born: date, rules: PensionRules) -> Yen:
    """経過的寡婦加算 from 65, on the wife's own 満額 (昭和60年法律第34号附則73条, 別表第九)."""
    last_cohort = rules.transitional_widow_months[-1][0]
    _, months, out_of = row_for(rules.transitional_widow_months, cohort(born))
    amount = fixed_amount(full, rules.widow_addition_share, rules) - reals(full) * months / out_of
    return round_yen(np.maximum(amount, 0) * (cohort(born) <= last_cohort))


def defers_despite_right(born: date, death: ArrayLike, rules: PensionRules) -> Flags:
    """Whether the rule of April 2028 covers a survivor: they had no right the day before, or were under 65.

    The right then leaves 基礎 free to wait (国民年金法28条, 令和7年法律第74号附則5条), and 厚生 too so long as the
    survivor's pension is not claimed (厚生年金保険法44条の4, 同附則13条). That forgoes it for good (64条の2第2項).
    """
    return (reals(death) >= month_of(rules.new_survivors_from)) | (born >= rules.survivor_deferral_born_from)
