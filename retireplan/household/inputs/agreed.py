"""The plan that a client agreed to, kept in their file so that a later year can be set against it."""

from __future__ import annotations

from retireplan.files.settings import Settings, Whole
from retireplan.household.inputs.fields import Age, CalendarYear, Money, labelled


class AgreedClaim(Settings):
    basic: Age | None = labelled("基礎年金の請求年齢", "Age of claiming the basic pension", None)
    employees: Age | None = labelled("厚生年金の請求年齢", "Age of claiming the employees' pension", None)


class AgreedLine(Settings):
    year: CalendarYear = labelled("確認する年", "January of")
    savings: Money = labelled("請求の目安となる貯蓄", "Savings under which to claim")


class Agreed(Settings):
    year: Whole = labelled("計画の開始年", "Its start year, at whose prices the lines are", ge=2022, le=2070)
    claim: tuple[AgreedClaim, ...] = labelled("請求時期", "Claims", (), max_length=2)
    line: tuple[AgreedLine, ...] = labelled("貯蓄の目安", "Lines", (), max_length=50)
