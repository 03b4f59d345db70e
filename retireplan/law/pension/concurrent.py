"""併給調整: which of an old-age, a survivor's and a disability pension are paid together.

Before 65 a person has one kind only (国民年金法20条, 厚生年金保険法38条). From 65, 老齢厚生年金 and the top-up of
遺族厚生年金 may go with either 老齢基礎年金 or 障害基礎年金 (国民年金法附則9条の2の4, 厚生年金保険法附則17条).
The larger is taken month by month, and a tie goes to the one that is not taxed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from retireplan.arrays import Flags, Yen


class Drawn(NamedTuple):
    """Whether each old-age tier is paid, and the yearly rates of the other two kinds."""

    basic: Flags
    employees: Flags
    survivor: Yen
    disability: Yen


def old_age_or_survivor(old_age: Yen, top_up: Yen, survivor_alone: Yen) -> Drawn:
    """Both old-age tiers with any `top_up`, or the survivor's pensions alone (国民年金法20条, 厚生年金保険法38条)."""
    keeps = (survivor_alone < old_age + top_up) | (survivor_alone == 0)
    return Drawn(keeps, keeps, np.where(keeps, top_up, survivor_alone), np.zeros((1, 1, 1), dtype=np.int64))


def or_disability(
    drawn: Drawn, old_age: Yen, with_employees: Yen, top_up: Yen, disability: tuple[Yen, Yen], from_65: Flags
) -> Drawn:
    """What is `drawn`, or both parts of a `disability` pension, or from 65 its 基礎 `with_employees` and `top_up`.

    The last is allowed by 国民年金法附則9条の2の4 and 厚生年金保険法附則17条.
    """
    basic, employees = disability
    otherwise, whole = old_age * drawn.basic + drawn.survivor, basic + employees
    mixed = (basic + with_employees + top_up) * (from_65 & (basic > 0))
    takes_mixed = (mixed > whole) & (mixed >= otherwise)
    takes_whole = ~takes_mixed & (whole >= otherwise) & (whole > 0)
    keeps = ~takes_mixed & ~takes_whole
    return Drawn(
        drawn.basic & keeps,
        drawn.employees & keeps | takes_mixed,
        drawn.survivor * keeps + top_up * takes_mixed,
        basic * takes_mixed + whole * takes_whole,
    )
