"""From yearly rates of pension to the cash of each calendar year."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from retireplan.arrays import Yen
from retireplan.parallel import kernel


def paid_by_year(annual_by_benefit_month: ArrayLike) -> Yen:
    """The cash paid in each calendar year (国民年金法18条の2, 厚生年金保険法36条の2).

    The last axis holds the yearly amount in force, in whole yen, in each of `calendar.benefit_months`.
    Each instalment is rounded down. What those from April to February dropped is added in February, if anything is
    paid then. The instalments before the first February are taken to have been at the first month's amount.
    """
    annual = np.require(annual_by_benefit_month, np.int64, ["C", "W"])
    n_years, left = divmod(annual.shape[-1], 12)
    if left or not n_years:
        raise ValueError(f"The last axis must hold whole years of months, not {annual.shape[-1]}.")
    paid = np.empty((*annual.shape[:-1], n_years), dtype=np.int64)
    _pay(annual.reshape(-1, n_years, 12), paid.reshape(-1, n_years))
    return paid


@kernel(_nrt=False)
def _pay(annual: Yen, paid: Yen) -> None:
    """From (case, year, month) to (case, year). `due` and `dropped` are in twelfths of a yen."""
    for case in range(annual.shape[0]):
        dropped = 5 * (2 * annual[case, 0, 0] % 12)
        for year in range(annual.shape[1]):
            due = annual[case, year, 0] + annual[case, year, 1]
            cash, dropped = (due + dropped) // 12 if due > 0 else 0, 0
            for month in range(2, 12, 2):
                due = annual[case, year, month] + annual[case, year, month + 1]
                whole = due // 12
                cash, dropped = cash + whole, dropped + due - 12 * whole
            paid[case, year] = cash
