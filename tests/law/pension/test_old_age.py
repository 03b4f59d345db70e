import math
from datetime import date
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from retireplan.arrays import round_yen
from retireplan.law import calendar
from retireplan.law.calendar import month_of, month_reached
from retireplan.law.parameters import load_law
from retireplan.law.pension import old_age as benefits
from retireplan.law.pension import working
from retireplan.law.pension.instalments import paid_by_year
from retireplan.law.pension.rules import by_birth_date, pension_rules

LAW = load_law()
RULES = pension_rules(LAW)
BORN = date(1967, 6, 15)


def half_up(amount):
    return math.floor(amount + Fraction(1, 2))


def month(year, number):
    return month_of(date(year, number, 1))


@pytest.mark.parametrize(
    ("born", "reached", "cohort"),
    [
        (date(1960, 6, 2), (2025, 6), 1960),
        (date(1960, 6, 1), (2025, 5), 1960),
        (date(1961, 1, 1), (2025, 12), 1960),
        (date(1960, 2, 29), (2025, 2), 1959),
        (date(1960, 3, 1), (2025, 2), 1959),
        (date(1961, 4, 1), (2026, 3), 1960),
        (date(1961, 4, 2), (2026, 4), 1961),
    ],
)
def test_an_age_is_reached_the_day_before_the_birthday(born, reached, cohort):
    assert calendar.first_day(month_reached(born, 65)) == date(*reached, 1)
    assert calendar.age_in_months(born, month(*reached)) == 780
    assert calendar.cohort(born) == cohort


def test_a_year_pays_for_december_to_november():
    months = calendar.benefit_months(2027, 1)
    assert (months[0], months[-1]) == (month(2026, 12), month(2027, 11))
    assert calendar.fiscal_year_of(months).tolist() == [2026] * 4 + [2027] * 8


@pytest.mark.parametrize(
    ("born", "full", "unit"),
    [
        (date(1956, 4, 2), [777_800, 795_000, 816_000, 831_700, 847_300], [1621, 1657, 1701, 1734, 1766]),
        (date(1956, 4, 1), [777_800, 792_600, 813_700, 829_300, 844_900], [1621, 1652, 1696, 1729, 1761]),
    ],
)
def test_published_fixed_amounts(born, full, unit):
    index = LAW.series(by_birth_date("basic_pension_index", born, RULES), [date(y, 4, 1) for y in range(2022, 2027)])
    assert benefits.full_basic_pension(index, RULES).tolist() == full
    assert benefits.fixed_unit(index, RULES).tolist() == unit


def test_a_half_always_goes_up():
    assert round_yen([0.5, 1.5, 2.5, 2.4999]).tolist() == [1, 2, 3, 2]
    assert round_yen([149.99, 150, 250], 100).tolist() == [100, 200, 300]
    amounts, months = np.arange(250, 6_000_000, 500)[:, None], np.arange(12, 121)
    exact = (amounts * (1000 + 7 * months) + 500) // 1000
    increase = benefits.deferral_increase(780 + months, BORN, RULES)
    assert (np.floor(amounts * (1 + increase) + 0.5) != exact).any(), "plain floats do miss some of these halves"
    assert (benefits.claimed_pension(amounts, increase, 0) == exact).all()


@given(st.integers(0, 8 * 10**8), st.integers(0, 60), st.integers(900, 2500))
def test_formulas_agree_with_exact_fractions(pay, early, index):
    earnings = half_up(pay * Fraction("0.005481"))
    assert round_yen(benefits.accrual(pay, 1, RULES)) == earnings
    reduction = benefits.early_reduction(780 - early, BORN, RULES)
    assert benefits.reduced_pension(earnings, earnings, reduction, 1) == half_up(
        earnings * (1 - Fraction(4 * early, 1000))
    )
    assert benefits.full_basic_pension(index / 1000, RULES) == 100 * half_up(Fraction(7809 * index, 1000))


def test_months_that_count():
    assert benefits.qualifies([119, 120], RULES).tolist() == [False, True]
    assert benefits.basic_pension(816_000, [479, 480, 481], RULES).tolist() == [814_300, 816_000, 816_000]
    assert benefits.credited_months(0, RULES, exempt=np.eye(4) * 24).tolist() == [21, 18, 15, 12]


def test_work_after_60_adds_the_flat_rate_until_480_months():
    added = benefits.transitional_addition(1701, 816_000, [479, 480, 481], 456, RULES)
    assert added.tolist() == [1701 * 479 - 1700 * 456, 1701 * 480 - 1700 * 456, 1701 * 480 - 1700 * 456]


@pytest.mark.parametrize(("sex", "first"), [("male", 1953), ("female", 1958)])
def test_special_pension_age_steps_every_two_cohorts(sex, first):
    for step, (before, after) in enumerate([(60, 61), (61, 62), (62, 63), (63, 64), (64, None)]):
        assert benefits.special_pension_age(date(first + 2 * step, 4, 1), sex, 12, RULES) == before
        assert benefits.special_pension_age(date(first + 2 * step, 4, 2), sex, 12, RULES) == after
    assert benefits.special_pension_age(date(first, 1, 1), sex, 11, RULES) is None


def test_early_rate_changes_with_the_1962_cohort():
    assert benefits.early_reduction(720, date(1962, 4, 1), RULES) == pytest.approx(0.30)
    assert benefits.early_reduction([720, 779, 780, 781], date(1962, 4, 2), RULES) == pytest.approx([0.24, 0.004, 0, 0])


def test_there_is_no_deferral_of_under_a_year_or_past_the_limit():
    ages = [719, 720, 780, 781, 791, 792, 840, 841, 900, 901]
    newer, older = date(1952, 4, 2), date(1952, 4, 1)
    assert benefits.deferral_months(ages, newer, RULES).tolist() == [0, 0, 0, 0, 0, 12, 60, 61, 120, 120]
    assert benefits.deferral_months(ages, older, RULES).tolist() == [0, 0, 0, 0, 0, 12, 60, 60, 60, 60]


def test_full_suspension_leaves_only_the_increase_on_the_transitional_addition():
    assert benefits.deferral_addition(1_200_000, 50_000, 0.42, payment_rate=0) == 21_000


def test_deemed_deferral_and_arrears():
    increase = benefits.deemed_deferral_increase([840, 841, 959, 960], BORN, RULES)
    assert increase == pytest.approx([0, 0.007, 0.833, 0])
    assert benefits.deemed_deferral_increase(864, date(1952, 4, 1), RULES) == 0
    # The oldest who qualify were 71 in April 2023, when the rule began.
    assert benefits.deemed_deferral_increase([851, 852], date(1952, 4, 2), RULES) == pytest.approx([0, 0.084])
    assert benefits.deemed_deferral_increase(864, BORN, RULES, [804, 805]) == pytest.approx([0, 0.168])
    assert benefits.arrears_months([779, 780, 781, 840, 841], RULES).tolist() == [0, 0, 1, 60, 60]


def plain_paid_by_year(annual):
    dropped = 5 * (Fraction(annual[0], 6) % 1)
    years = [0] * (len(annual) // 12)
    for first in range(0, len(annual), 2):
        due = Fraction(annual[first] + annual[first + 1], 12)
        dropped += due % 1
        years[first // 12] += math.floor(due)
        if first % 12 == 0:
            years[first // 12] += math.floor(dropped) if due else 0
            dropped = 0
    return years


@given(st.lists(st.one_of(st.just(0), st.integers(0, 10**7)), min_size=36, max_size=36))
def test_instalments_agree_with_a_plain_calendar(annual):
    assert paid_by_year(annual).tolist() == plain_paid_by_year(annual)


def test_a_level_pension_is_paid_in_full_in_any_shape():
    amounts = 813_700 + np.arange(1200).reshape(3, 400, 1)
    for dtype in (np.int64, np.int32, np.float64):
        paid = paid_by_year(np.broadcast_to(amounts.astype(dtype), (3, 400, 120)))
        assert paid.shape == (3, 400, 10)
        assert (paid == amounts).all()
    with pytest.raises(ValueError, match="whole years"):
        paid_by_year(np.zeros(13))


def test_earnings_test_either_side_of_its_limits():
    assert [LAW.value("working_pension_threshold", date(2026, m, 1)) for m in (3, 4)] == [510_000, 650_000]
    pay = [549_999, 550_000, 550_001, 749_999, 750_000, 750_001]
    suspended = working.suspended_pension(1_200_000, pay, 650_000, RULES)
    assert suspended.tolist() == [0, 0, 6, 1_199_994, 1_200_000, 1_200_000]
    assert working.suspended_pension(1_200_000, 10**6, 10**12, RULES) == 0
    assert working.suspended_pension(9_000_000, 0, 650_000, RULES) == 0
    assert working.total_monthly_pay(400_000, 1_200_000) == 500_000


def test_average_payment_rate_counts_idle_months_as_whole():
    rates = [0, 0.5, 1, 1]
    waiting = np.arange(4) < np.array([[0], [1], [2], [4]])
    assert working.average_payment_rate(rates, waiting).tolist() == [1, 0, 0.25, 0.625]
    assert working.payment_rate(0, 0) == 1


def test_recalculation_each_october_and_at_70():
    def counted(year, number):
        day = calendar.first_day(int(working.counted_through(month(year, number), BORN, month(2032, 6), 10**5, RULES)))
        return day.year, day.month

    assert counted(2032, 7) == counted(2032, 9) == (2032, 5)
    assert counted(2032, 10) == counted(2033, 9) == (2032, 8)
    assert counted(2033, 10) == (2033, 8)
    assert counted(2037, 6) == (2036, 8)
    assert counted(2037, 7) == counted(2040, 10) == (2037, 5)


def test_leaving_work_recalculates_unless_the_claim_was_early():
    claimed, left = month(2027, 6), month(2030, 3)
    months = [month(2029, 10), left, left + 1, month(2032, 6), month(2032, 7)]
    assert working.counted_through(months, BORN, claimed, left, RULES).tolist() == [claimed - 1] * 2 + [left] * 3
    assert working.counted_through(months, BORN, claimed, left, RULES, True).tolist() == [claimed - 1] * 4 + [left]


@pytest.mark.parametrize(
    ("born", "top", "lower", "printed"),
    [
        (date(1965, 4, 1), 15, 61, lambda x: (13725 - 183 * x) / (280 * x)),
        (date(1965, 4, 2), 10, 64, lambda x: (4800 - 64 * x) / (110 * x)),
    ],
)
def test_continued_employment_schedule(born, top, lower, printed):
    ratios = [Fraction(n, 2) for n in range(100, 161)]
    expected = [top / 100 if x <= lower else max(half_up(printed(x) * 10_000), 0) / 10_000 for x in ratios]
    rates = working.continued_employment_rate([int(x * 4000) for x in ratios], 400_000, born, RULES)
    assert rates.tolist() == expected


def test_continued_employment_limits():
    limits = LAW.value("continued_employment_limits", date(2025, 8, 1))

    def benefit(wage, at_60):
        return working.continued_employment_benefit(wage, at_60, BORN, limits, RULES).tolist()

    assert benefit([0, 24_110, 24_120], 300_000) == [0, 0, 2412]
    assert benefit(350_000, 900_000) == benefit(350_000, 508_200) > 0
    assert benefit(60_000, 70_000) == benefit(60_000, 90_420) > 0
    assert working.continued_employment_benefit(300_000, 500_000, BORN, (310_000, 0, 0, 10**6), RULES) == 10_000
    assert working.continued_employment_offset(200_000, 400_000, BORN, limits, RULES) == 8000
    months = [month(2027, 5), month(2027, 6), month(2032, 6), month(2032, 7)]
    assert working.continued_employment_months(months, BORN, RULES).tolist() == [False, True, True, False]
