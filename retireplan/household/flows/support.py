"""老齢年金生活者支援給付金, which follows from the assessment of tax."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from retireplan.arrays import Flags, Yen
from retireplan.household.flows.lines import NOTHING
from retireplan.household.flows.national_record import BASIC
from retireplan.household.flows.pensions import Pensions
from retireplan.law.pension import additions
from retireplan.law.pension.old_age import full_basic_pension
from retireplan.law.taxpayer.whole_yen import blank, span

# Places among a year's benefit months, which begin with December.
_TO_MARCH, _APRIL_TO_SEPTEMBER, _FROM_OCTOBER = slice(0, 4), slice(4, 10), slice(10, 12)


def support_benefit(pensions: Pensions, exempt: Flags, income: Yen, years: slice) -> Yen:
    """In `years`, from each fiscal year's 非課税 status and the income that it tests."""
    record, timeline, rules = pensions.record, pensions.record.timeline, pensions.record.timeline.rules
    # Most who pass the test are still waiting, and would be paid nothing under it.
    is_paid = pensions.basic[..., years] > 0
    eligible = exempt & (income <= record.support_limits[..., years] + rules.support_taper)
    eligible = eligible & (is_paid | _from_year(1, is_paid, False))
    if (found := span(eligible)) is None:
        return NOTHING
    # The last test runs on into the next year.
    n_years, found = eligible.shape[-1], slice(found.start, min(found.stop + 1, eligible.shape[-1]))
    eligible, income = eligible[..., found], income[..., found]
    years = slice(years.start + found.start, years.start + found.stop)
    months = slice(12 * years.start, 12 * years.stop)

    drawing = (pensions.monthly.basic[..., months] > 0) & (timeline.benefit_months[months] > record.at_65)
    if pensions.basic_tier.is_late:
        drawing = drawing & ~pensions.basic_tier.late[..., months]
    by_month = np.ascontiguousarray(np.moveaxis(drawing.reshape(*drawing.shape[:2], -1, 12), -1, 0))
    base, limits = timeline.support_base[..., years], record.support_limits[..., years]
    aprils = slice(months.start + _APRIL_TO_SEPTEMBER.start, months.stop, 12)
    full = full_basic_pension(record.index[..., aprils], rules, timeline.benefit_months[aprils])
    shape = np.broadcast_shapes(eligible.shape, base.shape, full.shape, record.paid_months.shape)
    case, choice, year = cells = np.nonzero(np.broadcast_to(eligible, shape))

    def there(values: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(values, shape)[cells]

    paid_months, tested, limit = map(there, (record.paid_months, income, limits))
    quarter, *others = record.person.exempt
    paid, monthly = blank(shape[:2], n_years + 1, NOTHING.dtype), {}
    paid[...] = 0
    for later in (0, 1):
        base_then, full_then = (there(_from_year(later, each, each[..., -1:])) for each in (base, full))
        monthly[later] = additions.support_benefit(
            base_then, full_then, paid_months, tested, limit, rules, sum(others) + quarter / 2
        )

    def count(later: int, run: slice) -> Yen:
        return there(pensions.by_choice(_from_year(later, by_month[run].sum(0, dtype=np.int8), 0), BASIC))

    # A year's test runs from October to September, across a change of the base in April and of the calendar year.
    paid[case, choice, found.start + year] = count(0, _FROM_OCTOBER) * monthly[0]
    paid[case, choice, found.start + year + 1] += (
        count(1, _TO_MARCH) * monthly[0] + count(1, _APRIL_TO_SEPTEMBER) * monthly[1]
    )
    return paid[..., :-1]


def _from_year(later: int, yearly: NDArray[Any], beyond: Yen | int) -> NDArray[Any]:
    """Each year's own value, or the next year's."""
    if not later:
        return yearly
    moved = np.empty_like(yearly)
    moved[..., :-1], moved[..., -1:] = yearly[..., 1:], beyond
    return moved
