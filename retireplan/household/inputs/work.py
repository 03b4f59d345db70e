"""The kinds of work, and the keys of a `[[person]]` that describe work beyond its pay."""

from __future__ import annotations

import re
from typing import Annotated, Literal

from pydantic import BeforeValidator

from retireplan.errors import InputError
from retireplan.files.settings import Flag, Settings
from retireplan.files.values import fold
from retireplan.household.inputs.fields import Age, Labels, labelled, one_of
from retireplan.household.inputs.marks import Bonus, DetailOf, Topic, Typical
from retireplan.language import Text

COVERED = ("employee", "director", "public_servant")
"""The kinds of work in 厚生年金."""
WORK_LABELS = {
    "employee": Text("Employee", "会社員"),
    "part_time": Text("Part-time, outside employees' insurance", "パート（厚生年金なし）"),
    "self_employed": Text("Self-employed", "自営業"),
    "director": Text("Director", "会社役員"),
    "public_servant": Text("Public servant", "公務員"),
}

Work = Annotated[
    Literal["employee", "part_time", "self_employed", "director", "public_servant"],
    one_of(
        {
            "employee": ("会社員", "正社員", "再雇用", "契約社員", "嘱託"),
            "part_time": ("パート", "アルバイト", "パート(厚生年金なし)"),
            "self_employed": ("自営業", "自営", "個人事業主", "フリーランス"),
            "director": ("役員", "会社役員"),
            "public_servant": ("公務員",),
        }
    ),
    Labels(WORK_LABELS),
]
JobSearchChoice = Annotated[
    Literal["none", "ordinary", "dismissed"],
    one_of(
        {
            "none": ("なし", "受けない"),
            "ordinary": ("定年", "定年退職", "自己都合", "定年・自己都合"),
            "dismissed": ("会社都合", "解雇"),
        }
    ),
    Labels(
        {
            "none": Text("Not claimed", "受けない"),
            "ordinary": Text("After retiring or resigning", "定年・自己都合"),
            "dismissed": Text("After dismissal", "会社都合"),
        }
    ),
]
BlueReturnChoice = Annotated[
    Literal["none", "simple", "books", "e_tax", "e_books"],
    one_of(
        {
            "none": ("なし", "白色", "白色申告"),
            "simple": ("簡易簿記",),
            "books": ("複式簿記",),
            "e_tax": ("e-tax", "複式簿記・e-tax"),
            "e_books": ("優良な電子帳簿",),
        }
    ),
    Labels(
        {
            "none": Text("None", "白色申告"),
            "simple": Text("Simple books", "簡易簿記"),
            "books": Text("Double-entry books", "複式簿記"),
            "e_tax": Text("Double-entry books, filed by e-Tax", "複式簿記・e-Tax"),
            "e_books": Text("Qualified electronic books", "優良な電子帳簿"),
        }
    ),
]
MOST_BONUSES = 3
"""Bonuses that come more often count as monthly pay (厚生年金保険法3条1項4号)."""


def _bonus_months(value: object) -> str:
    """From `[6, 12]`, `6,12` or `6月・12月`. It is kept as text, which one cell or one box of a form can hold."""
    text = ",".join(map(fold, value)) if isinstance(value, list | tuple) else fold(value)
    parts = [part for part in re.split(r"[\s,、・/月と]+", text) if part]
    numbers = sorted({int(part) for part in parts if re.fullmatch("0?[1-9]|1[0-2]", part)})
    if len(numbers) != len(parts) or not 1 <= len(numbers) <= MOST_BONUSES:
        raise InputError(
            Text(
                "must be one to three different months, such as [6, 12]. More bonuses than that count as monthly pay.",
                "「6,12」のように、異なる月を3つまで書いてください。年4回以上の賞与は月給として扱われます。",
            )
        )
    return ",".join(map(str, numbers))


class WorkDetails(Settings):
    bonus_months: Annotated[str, BeforeValidator(_bonus_months), Typical()] = labelled(
        "賞与の支給月", "Months of the bonus", "6,12"
    )
    last_year_bonus: Annotated[Bonus | None, DetailOf("last_year_salary")] = labelled(
        "前年の年収のうち賞与", "Bonuses in last year's salary", None
    )
    bonus_at_60: Annotated[Bonus, DetailOf("salary_at_60")] = labelled(
        "60歳時の年収のうち賞与", "Bonuses in the salary on reaching 60", 0
    )
    fixed_retirement: Annotated[Flag | None, Typical()] = labelled(
        "定年による退職", "Work ends by the employer's rules", None
    )
    job_search: Annotated[JobSearchChoice, Typical()] = labelled(
        "退職後の失業給付", "Jobseeker's benefit on leaving", "none"
    )
    insured_years: Annotated[Age | None, DetailOf("job_search")] = labelled(
        "退職時の雇用保険の加入年数", "Years of employment insurance on leaving", None
    )
    blue_return: Annotated[BlueReturnChoice, Typical()] = labelled("青色申告", "Blue return", "none")
    large_letting: Annotated[Flag, Topic("income"), Typical()] = labelled(
        "不動産貸付が事業的規模", "Letting is on the scale of a business", False
    )

    @property
    def months_of_bonus(self) -> list[int]:
        """From 1 for January."""
        return [int(month) for month in self.bonus_months.split(",")]
