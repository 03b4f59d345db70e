"""Working while drawing or deferring: 在職老齢年金, 平均支給率, recalculation and 高年齢雇用継続給付."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from retireplan.arrays import Flags, Floats, Months, Yen, floor_yen, reals, round_yen
from retireplan.law.calendar import FOR_LIFE, fiscal_year_of, month_reached, row_for
from retireplan.law.pension.rules import PensionRules


def total_monthly_pay(standard_monthly_pay: ArrayLike, bonuses_in_last_year: ArrayLike = 0) -> Floats:
    """W, 総報酬月額相当額 (厚生年金保険法46条1項)."""
    return reals(standard_monthly_pay) + reals(bonuses_in_last_year) / 12


def suspended_pension(
    earnings: ArrayLike, monthly_pay: ArrayLike, threshold: ArrayLike, rules: PensionRules, month: ArrayLike = FOR_LIFE
) -> Yen:
    """在職老齢年金: the part of the yearly R that is withheld in a month, as a yearly amount (厚生年金保険法46条).

    It is half of what a month's R and W exceed the monthly threshold by. A month without pay loses nothing.
    """
    earnings, pay = reals(earnings), reals(monthly_pay)
    excess = earnings + np.where(pay > 0, 12 * (pay - reals(threshold)), -np.inf)
    return round_yen(np.minimum(np.maximum(excess, 0) * rules.in_force("suspended_share", month), earnings))


def payment_rate(earnings_at_65: ArrayLike, suspended: ArrayLike) -> Floats:
    """支給率: the share of R65 that a month's earnings test would have left (厚生年金保険法施行令3条の5の2)."""
    return 1 - reals(suspended) / np.maximum(earnings_at_65, 1)


def average_payment_rate(payment_rates: ArrayLike, waiting: ArrayLike = True) -> Floats:
    """p, 平均支給率: the mean over the last axis's `waiting` months, M(65) + 1 to the claim.

    With none it is 1 (厚生年金保険法施行令3条の5の2第2項).
    """
    lost, waits = np.broadcast_arrays(1 - reals(payment_rates), np.asarray(waiting, dtype=bool))
    return reals(1 - lost.sum(axis=-1, where=waits) / np.maximum(waits.sum(axis=-1), 1))


def last_insured_month(born: date, last_month_worked: ArrayLike, rules: PensionRules) -> Months:
    """Cover ends on reaching 70, and that month does not count (厚生年金保険法14条, 19条)."""
    return np.asarray(np.minimum(last_month_worked, month_reached(born, rules.employee_cover_end_age) - 1))


def counted_through(
    month: ArrayLike,
    born: date,
    entitled: ArrayLike,
    last_month_worked: ArrayLike,
    rules: PensionRules,
    early: ArrayLike = False,
) -> Months:
    """The last month of work that counts in the pension for `month` (厚生年金保険法43条2項, 3項).

    The right arose in the month `entitled`, on the months before it. All months count from the month after 65
    (65歳改定), after leaving at a month's end or after 70 (退職改定), and from 65 those to August count from October
    (在職定時改定). An `early` claim is not recalculated before 65.
    """
    month, last_worked = np.asarray(month, dtype=np.int64), np.asarray(last_month_worked, dtype=np.int64)
    at_65 = month_reached(born, rules.normal_age)
    september = month - 1 - (month - rules.recalculation_month) % 12
    counted = np.maximum(np.asarray(entitled), np.where(month > at_65, np.maximum(september, at_65), 0)) - 1
    left = month > np.minimum(last_worked, month_reached(born, rules.employee_cover_end_age))
    left = left & ~(np.asarray(early, dtype=bool) & (month <= at_65))
    last = last_insured_month(born, last_worked, rules)
    return np.where(left, last, np.minimum(counted, last))


def continued_employment_months(month: ArrayLike, born: date, rules: PensionRules) -> Flags:
    """Whether a month lies from M(60) to M(65), in which 高年齢雇用継続給付 can be paid (雇用保険法61条2項)."""
    first, last = (month_reached(born, age) for age in rules.continued_employment_ages)
    return (reals(month) >= first) & (reals(month) <= last)


def continued_employment_rate(wage: ArrayLike, wage_at_60: ArrayLike, born: date, rules: PensionRules) -> Floats:
    """支給率, to a hundredth of a percent. The schedule goes by the date of reaching 60 (雇用保険法61条5項)."""
    reached = fiscal_year_of(month_reached(born, rules.continued_employment_ages[0]))
    _, top, lower = row_for(rules.continued_employment_schedules, reached)
    upper = rules.continued_employment_wage_ratio
    ratio = np.maximum(reals(wage) / np.maximum(wage_at_60, 1), lower)
    rate = top * lower * np.maximum(upper - ratio, 0) / ((upper - lower) * ratio)
    return round_yen(rate * 10_000) / 10_000


def continued_employment_benefit(
    wage: ArrayLike, wage_at_60: ArrayLike, born: date, limits: Sequence[ArrayLike], rules: PensionRules
) -> Yen:
    """高年齢雇用継続基本給付金 for a month, which is not taxed (雇用保険法61条). Wages are monthly, without bonuses.

    `limits` are the four of `continued_employment_limits`.
    """
    benefit = floor_yen(_within_cap(wage, wage_at_60, born, limits, rules))
    return np.where(benefit > reals(limits[1]), benefit, 0)


def continued_employment_offset(
    standard_monthly_pay: ArrayLike, wage_at_60: ArrayLike, born: date, limits: Sequence[ArrayLike], rules: PensionRules
) -> Yen:
    """The further monthly suspension of 老齢厚生年金 before 65, with that benefit (厚年法附則7条の5, 11条の6)."""
    notional = _within_cap(standard_monthly_pay, wage_at_60, born, limits, rules)
    return round_yen(notional * rules.continued_employment_offset_share)


def _within_cap(
    wage: ArrayLike, wage_at_60: ArrayLike, born: date, limits: Sequence[ArrayLike], rules: PensionRules
) -> Floats:
    cap, _, lowest, highest = (reals(limit) for limit in limits)
    wage = reals(wage)
    rate = continued_employment_rate(wage, np.clip(reals(wage_at_60), lowest, highest), born, rules)
    return np.maximum(np.minimum(wage * rate, cap - wage), 0)
