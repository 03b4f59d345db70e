"""The kinds of household by which results are broken down."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from retireplan.arrays import Flags, Floats
from retireplan.language import Text
from retireplan.population.nation.finances import Finances
from retireplan.population.nation.incomes import Profiles

_MAN = 10_000
TYPE, INCOME = Text("Household", "世帯類型"), Text("Income", "収入")
PENSIONS, SAVINGS = Text("Pension a person", "1人あたり年金額"), Text("Savings", "貯蓄")


class Subgroup(NamedTuple):
    variable: Text
    level: Text
    members: Flags


def _bands(variable: Text, values: Floats, edges: tuple[int, ...]) -> Iterator[Subgroup]:
    """`edges` are in 万円."""
    for low, high in zip((0, *edges), (*edges, 0), strict=True):
        if not low:
            level = Text(f"under {high / 100:g}m yen", f"{high:,}万円未満")
        elif high:
            level = Text(f"{low / 100:g}m to {high / 100:g}m yen", f"{low:,}～{high:,}万円未満")
        else:
            level = Text(f"{low / 100:g}m yen or more", f"{low:,}万円以上")
        yield Subgroup(variable, level, (values >= low * _MAN) & (values < (high * _MAN or np.inf)))


def by_type_and_income(profiles: Profiles) -> list[Subgroup]:
    couple, female = profiles.is_couple, profiles.female[:, 0]
    return [
        Subgroup(TYPE, Text("Couples", "夫婦"), couple),
        Subgroup(TYPE, Text("Unmarried men", "配偶者のいない男性"), ~couple & ~female),
        Subgroup(TYPE, Text("Unmarried women", "配偶者のいない女性"), ~couple & female),
        *_bands(INCOME, profiles.income, (300, 600, 1000)),
    ]


def by_circumstances(profiles: Profiles, finances: Finances) -> list[Subgroup]:
    age, work, debt = Text("Head's age", "世帯主の年齢"), Text("Work", "就労"), Text("Debt", "負債")
    head, works = profiles.head_age, profiles.works.sum(1) > 0
    return [
        *by_type_and_income(profiles),
        Subgroup(age, Text("under 60", "60歳未満"), head < 60),
        Subgroup(age, Text("60 to 64", "60～64歳"), (head >= 60) & (head < 65)),
        Subgroup(age, Text("65 or over", "65歳以上"), head >= 65),
        Subgroup(work, Text("someone works", "働く人がいる"), works),
        Subgroup(work, Text("nobody works", "働く人がいない"), ~works),
        *_bands(PENSIONS, profiles.pension.sum(1) / profiles.present.sum(1), (100, 150, 200)),
        *_bands(SAVINGS, finances.savings, (100, 1000, 3000)),
        Subgroup(debt, Text("some", "あり"), finances.debt > 0),
        Subgroup(debt, Text("none", "なし"), finances.debt == 0),
    ]
