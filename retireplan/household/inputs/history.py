"""The keys of a `[[person]]` for the less usual parts of a pension record, and for children."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from retireplan.files.settings import Amount, Day, Flag, Settings, Yearly
from retireplan.household.inputs.fields import MAX_YEN, Age, Labels, Months, labelled, one_of
from retireplan.household.inputs.marks import DetailOf, Pension, Revised, Topic, Typical, Usual
from retireplan.language import Text

DisabilityRight = Annotated[
    Literal["basic", "employees"],
    one_of({"basic": ("障害基礎年金", "障害基礎年金のみ"), "employees": ("障害厚生年金",)}),
    Labels(
        {
            "basic": Text("Disability basic pension alone", "障害基礎年金のみ"),
            "employees": Text("Disability employees' pension", "障害厚生年金"),
        }
    ),
]
_DISABILITY_KEYS = ("disability_basic", "disability_employees", "disability_right")


class Child(Settings):
    born: Day = labelled("生年月日", "Date of birth")
    disabled: Flag = labelled("障害等級1級・2級", "Has a disability of grade 1 or 2", False)


class History(Settings):
    public_service_pension: Annotated[Pension, Revised("earnings")] = labelled(
        "報酬比例部分のうち共済", "Part of it from public service", 0
    )
    occupational_addition: Annotated[Pension, Revised("earnings"), DetailOf("public_service_pension")] = labelled(
        "経過的職域加算額", "Public servants' occupational addition", 0
    )
    divorce_split: Annotated[
        Yearly[Amount], Field(ge=-MAX_YEN, le=MAX_YEN), Usual(450, large=2_000_000), Revised("earnings")
    ] = labelled("離婚分割による増減", "Gained or lost by a divorce split", 0)

    qualifying_months: Months | None = labelled("受給資格期間", "Qualifying months to date", None)
    first_category_months: Months | None = labelled("第1号被保険者の納付月数", "Months paid as 第1号 to date", None)
    exempt_months: Months = labelled("全額免除の月数", "Wholly exempt months", 0)
    exempt_months_before_2009: Annotated[Months, DetailOf("exempt_months")] = labelled(
        "全額免除のうち2009年3月以前の月数", "Those before April 2009", 0
    )
    three_quarters_exempt_months: Months = labelled("4分の3免除の月数", "Months three quarters exempt", 0)
    half_exempt_months: Months = labelled("半額免除の月数", "Months half exempt", 0)
    quarter_exempt_months: Months = labelled("4分の1免除の月数", "Months a quarter exempt", 0)
    additional_months: Months = labelled("付加保険料の納付月数", "Months of additional premiums to date", 0)
    pays_additional: Annotated[Flag, Typical()] = labelled(
        "今後も付加保険料を納める", "Pays additional premiums from now on", False
    )
    voluntary_months: Annotated[Months, Typical()] = labelled(
        "任意加入の月数", "Months of voluntary cover from 60", 0, le=60
    )

    disability_basic: Annotated[Pension, Revised("basic"), Topic("family")] = labelled(
        "障害基礎年金", "Disability basic pension", 0
    )
    disability_employees: Annotated[Pension, Revised("earnings"), Topic("family")] = labelled(
        "障害厚生年金", "Disability employees' pension", 0
    )
    disability_right: Annotated[DisabilityRight | None, Topic("family")] = labelled(
        "停止中の障害年金", "A disability pension not being paid", None
    )
    disability_from: Annotated[Age | None, DetailOf(*_DISABILITY_KEYS)] = labelled(
        "障害年金の受給権を得た年齢", "Age on gaining that right", None
    )

    child: Annotated[tuple[Child, ...], Topic("family")] = labelled("子", "Children", (), max_length=12)

    @property
    def exempt(self) -> tuple[int, int, int, int]:
        """The months that were 1/4, 1/2, 3/4 and fully exempt."""
        partly = self.quarter_exempt_months, self.half_exempt_months, self.three_quarters_exempt_months
        return *partly, self.exempt_months

    @property
    def disability(self) -> str | None:
        """The higher tier in which there is a right to a disability pension."""
        if self.disability_employees or self.disability_right == "employees":
            return "employees"
        return "basic" if self.disability_basic else self.disability_right
