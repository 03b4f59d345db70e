"""One `[[person]]` of a client file. A field's title is its Japanese label, and its description the English one."""

from __future__ import annotations

from datetime import date
from functools import cache
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from retireplan.errors import InputError
from retireplan.files.settings import Day, Flag, Rate, Settings, Sex, Whole
from retireplan.files.values import fold, parse_number
from retireplan.household.inputs.fields import Age, Labels, Money, Months, Name, Share, labelled, one_of, when_blank
from retireplan.household.inputs.forms import Forms
from retireplan.household.inputs.history import History
from retireplan.household.inputs.marks import (
    Bonus,
    DetailOf,
    Pay,
    PerCase,
    PerYear,
    Revised,
    Topic,
    Typical,
    Usual,
    marked,
)
from retireplan.household.inputs.reliefs import Reliefs
from retireplan.household.inputs.risks import CareWhatIf
from retireplan.household.inputs.work import Work, WorkDetails
from retireplan.language import Text
from retireplan.law.calendar import age_in_months, month_of
from retireplan.law.parameters import load_law
from retireplan.law.pension.rules import pension_rules

HEALTH = {"good": 0.7, "average": 1.0, "poor": 1.5}
"""Multiples of the life table's hazard. They are our own round figures, not estimates."""


def _health(value: object) -> str | float:
    names = {"良い": "good", "よい": "good", "普通": "average", "平均": "average", "悪い": "poor", "不安": "poor"}
    if (name := names.get(fold(value), fold(value))) in HEALTH:
        return name
    try:
        if 0.1 <= (ratio := parse_number(value)) <= 10:
            return ratio
    except InputError:
        pass
    raise InputError(
        Text(
            'must be "good", "average", "poor", or a multiple of the average death rate from 0.1 to 10.',
            '"good"（良い）、"average"（普通）、"poor"（悪い）、または死亡率の倍率（0.1〜10）にしてください。',
        )
    )


class PayChange(Settings):
    """New pay from the month after an age is reached, as on re-employment."""

    age: Age = labelled("年齢", "Age")
    salary: Pay = labelled("年収", "Salary")
    bonus: Bonus = labelled("うち賞与", "Of which bonuses", 0)
    work: Work | None = labelled("働き方", "Kind of work", None)


class Spell(NamedTuple):
    """Work from the month after `age`."""

    age: float
    salary: int
    bonus: int
    work: str


class _Payment(Settings):
    kind: Annotated[
        Literal["employer", "dc"], one_of({"employer": ("退職金",), "dc": ("ideco", "確定拠出年金", "企業型dc")})
    ] = labelled("種類", "Kind", "employer")
    amount: Annotated[Money, Usual(20_000, large=100_000_000)] = labelled("金額", "Amount")
    age: Age = labelled("受取年齢", "Age when paid")
    service_years: Annotated[Age, Field(gt=0, le=70)] = labelled("勤続・加入年数", "Years of service or contribution")
    service_ends_at: Age | None = labelled("勤続・加入の終了年齢", "Age when those years end", None)
    annuity_years: Whole = labelled("年金で受け取る年数", "Years of annuity (0: a lump sum)", 0, ge=0, le=40)
    annuity_interest: Rate = labelled("年金の給付利率", "Annuity interest", 0.0, ge=0, le=0.2)


class RetirementMoney(Forms, _Payment):
    """退職金, or iDeCo or DC money. The amount is nominal."""


class OtherIncome(Settings):
    """A yearly income, paid from the month after `from_age` through the month of `to_age`."""

    label: Name = labelled("名称", "Label", "")
    kind: Annotated[
        Literal["company_pension", "private_annuity", "other", "tax_free", "business", "rent"],
        one_of(
            {
                "company_pension": ("企業年金",),
                "private_annuity": ("個人年金",),
                "other": ("その他",),
                "tax_free": ("非課税",),
                "business": ("事業", "事業所得"),
                "rent": ("不動産", "不動産所得", "家賃"),
            }
        ),
        Labels(
            {
                "company_pension": Text("Company pension", "企業年金"),
                "private_annuity": Text("Private annuity", "個人年金"),
                "other": Text("Other", "その他"),
                "tax_free": Text("Tax-free", "非課税"),
                "business": Text("Business", "事業所得"),
                "rent": Text("Rent", "不動産所得"),
            }
        ),
    ] = labelled("種類", "Kind", "other")
    amount: Annotated[PerYear, Usual(5_000, large=50_000_000)] = labelled("年額", "Yearly amount")
    from_age: Age = labelled("開始年齢", "From age", 0)
    to_age: Age | None = labelled("終了年齢", "To age", None)
    cost_share: Share = labelled("必要経費の割合", "Share that is cost, and so not taxed", 0.0)
    indexed: Flag = labelled("物価に連動", "Follows prices", False)
    survivor_share: Share = labelled("死亡後に配偶者が引き継ぐ割合", "Share that passes to the survivor", 0.0)

    @field_validator("to_age")
    @classmethod
    def _ends_after_it_starts(cls, age: float | None, info: ValidationInfo) -> float | None:
        if age is not None and age <= info.data.get("from_age", 0):
            raise InputError(Text("must be later than from_age.", "開始年齢（from_age）より後にしてください。"))
        return age


def _required(reason: Text) -> InputError:
    return InputError(
        Text("is required {reason}. Add it.", "{reason}は必須です。入力してください。").format(reason=reason)
    )


class _Basics(Settings):
    name: Annotated[Name, Typical()] = labelled("氏名", "Name", "")
    born: Annotated[Day, Typical()] = labelled("生年月日", "Date of birth")
    sex: Annotated[Sex, Typical()] = labelled("性別", "Sex")
    health: Annotated[str | float, BeforeValidator(_health), Typical()] = labelled("健康状態", "Health", "average")

    national_months: Annotated[Months | None, Topic("no_statement")] = labelled(
        "国民年金の納付月数", "Months paid toward the basic pension", None
    )
    average_pay: Annotated[Pay | None, Topic("no_statement")] = labelled(
        "平均年収", "Average yearly pay while insured", None
    )
    basic_paid: Annotated[PerYear | None, Revised("basic"), Topic("drawing")] = labelled(
        "受給中の老齢基礎年金", "Basic pension now paid", None
    )
    employees_paid: Annotated[PerYear | None, Revised("earnings"), Topic("drawing")] = labelled(
        "受給中の老齢厚生年金", "Employees' pension now paid", None
    )
    basic_claimed_at: Annotated[Age | None, Topic("drawing")] = labelled(
        "基礎年金の受給開始年齢", "Basic claimed at", None, validate_default=True
    )
    employees_claimed_at: Annotated[Age | None, Topic("drawing")] = labelled(
        "厚生年金の受給開始年齢", "Employees' claimed at", None, validate_default=True
    )

    basic_pension: Annotated[PerYear | None, PerCase(), Revised("basic"), Typical()] = labelled(
        "老齢基礎年金", "Basic pension at 65", None, validate_default=True
    )
    earnings_pension: Annotated[PerYear, PerCase(), Revised("earnings"), Typical()] = labelled(
        "報酬比例部分", "Earnings-related part", 0
    )
    transitional_addition: Annotated[PerYear, PerCase(), Revised("basic"), Topic("record"), Typical()] = labelled(
        "経過的加算部分", "Transitional addition", 0
    )
    employee_months: Annotated[Months | None, Typical()] = labelled(
        "厚生年金の加入月数", "Months of employees' insurance to date", None, validate_default=True
    )
    pension_counts_work_to: Annotated[Age | None, Topic("record"), Typical()] = labelled(
        "見込額に含む就労の年齢", "The amounts count work to age", None
    )

    survivor_pension: Annotated[PerYear, Revised("earnings")] = labelled(
        "遺族厚生年金", "Survivor's pension before the offset", 0
    )
    widow_addition: Annotated[Flag | None, Typical()] = labelled("寡婦加算の対象", "Has the widow's addition", None)
    survivor_right: Flag | None = labelled("遺族厚生年金の受給権", "Has a survivor's right, paid or not", None)
    survivor_claimed: Flag = labelled("遺族厚生年金を請求済み", "Has claimed the survivor's pension", True)
    widowed_on: Day | None = labelled("配偶者の死亡日", "Widowed on", None, validate_default=True)

    work: Annotated[Work, Typical()] = labelled("働き方", "Kind of work", "employee")
    salary: Annotated[Pay, PerCase(), Typical()] = labelled("年収", "Salary", 0)
    bonus: Bonus = labelled("うち賞与", "Of which bonuses", 0)
    pay: Annotated[tuple[PayChange, ...], Topic("job")] = labelled("年収の変化", "Changes of pay", (), max_length=60)
    retire_at: Annotated[Age | None, Typical()] = labelled("退職年齢", "Retirement age", None, validate_default=True)
    last_year_salary: Annotated[Pay | None, PerCase(), Topic("job")] = labelled(
        "前年の年収", "Last year's salary", None
    )
    salary_at_60: Annotated[Pay | None, Topic("job")] = labelled("60歳時の年収", "Salary on reaching 60", None)
    retirement_money: Annotated[tuple[RetirementMoney, ...], Topic("income"), Typical()] = labelled(
        "退職金・iDeCo", "Retirement money", (), max_length=20
    )
    income: Annotated[tuple[OtherIncome, ...], Topic("income"), Typical()] = labelled(
        "その他の収入", "Other income", (), max_length=50
    )
    dies_at: Age | None = labelled("死亡年齢", "Age at death (a what-if)", None)

    # These look at earlier fields, not at the finished model, so that they report alongside every other problem.
    @field_validator("basic_claimed_at", "employees_claimed_at")
    @classmethod
    def _a_paid_tier_has_an_age(cls, age: float | None, info: ValidationInfo) -> float | None:
        paid = str(info.field_name).replace("claimed_at", "paid")
        if age is None and info.data.get(paid):
            raise _required(Text(f"with {paid}", f"受給中の年金額（{paid}）があるとき"))
        return age

    @field_validator("basic_pension")
    @classmethod
    def _has_a_basic_pension(cls, amount: int | None, info: ValidationInfo) -> int | None:
        if amount is None and all(info.data.get(key, 0) is None for key in ("national_months", "basic_paid")):
            raise InputError(
                Text(
                    "is required. Copy 老齢基礎年金 from the ねんきん定期便, or give national_months for an estimate.",
                    "必須の項目です。ねんきん定期便の老齢基礎年金を入力するか、納付月数（national_months）で概算します。",
                )
            )
        if amount is not None and info.data.get("basic_paid") is not None:
            raise InputError(Text("contradicts basic_paid. Keep one.", "basic_paid とどちらか一方にしてください。"))
        return amount

    @field_validator("earnings_pension")
    @classmethod
    def _has_one_source(cls, amount: int, info: ValidationInfo) -> int:
        if amount and info.data.get("employees_paid"):
            raise InputError(
                Text("contradicts employees_paid. Keep one.", "employees_paid とどちらか一方にしてください。")
            )
        return amount

    @field_validator("employee_months")
    @classmethod
    def _a_pension_has_months(cls, count: int | None, info: ValidationInfo) -> int | None:
        if not count and any(info.data.get(key) for key in ("earnings_pension", "employees_paid", "average_pay")):
            raise _required(Text("with an earnings_pension", "報酬比例部分があるとき"))
        return count

    @field_validator("widowed_on")
    @classmethod
    def _a_survivor_has_a_date(cls, day: date | None, info: ValidationInfo) -> date | None:
        if day is None and info.data.get("survivor_pension"):
            raise _required(Text("with a survivor_pension", "遺族厚生年金（survivor_pension）があるとき"))
        if day is None and info.data.get("survivor_right"):
            raise _required(Text("with survivor_right", "遺族厚生年金の受給権（survivor_right）があるとき"))
        return day

    @field_validator("retire_at")
    @classmethod
    def _work_ends(cls, age: float | None, info: ValidationInfo) -> float | None:
        if age is None and (info.data.get("salary") or info.data.get("pay")):
            raise _required(Text("with a salary", "年収があるとき"))
        return age

    @property
    def hazard_ratio(self) -> float:
        return HEALTH[self.health] if isinstance(self.health, str) else self.health

    @property
    def spells(self) -> list[Spell]:
        """Work in order: that of `salary`, then each change of pay, which keeps the kind unless it names one."""
        found = [Spell(0, self.salary, self.bonus, self.work)]
        for change in sorted(self.pay, key=lambda change: change.age):
            found.append(Spell(change.age, change.salary, change.bonus, change.work or found[-1].work))
        return found

    @property
    def is_estimated(self) -> bool:
        """Whether a pension amount comes from years and pay, not from a statement."""
        basic = self.basic_pension is None and self.basic_paid is None
        return basic or bool(self.average_pay and not self.earnings_pension and not self.employees_paid)


class Person(CareWhatIf, Reliefs, History, WorkDetails, _Basics):
    """One person of a household. The keys stand in the order of the bases, from the last."""


def _has_widow_addition(person: Person) -> bool | None:
    """For a woman who was widowed young it stays open, since it turns on her children."""
    if person.widowed_on is None or person.sex != "female":
        return True
    age = age_in_months(person.born, month_of(person.widowed_on))
    return age >= 12 * pension_rules(load_law()).widow_addition_age or None


when_blank(Person, "widow_addition", _has_widow_addition)


def personal_keys(person: Person) -> list[str]:
    """The keys with a value that belongs to this one life. A detail of a `Typical` key is typical too."""
    model = type(person)
    typical = set(marked(model, Typical))
    typical |= {key for key, mark in marked(model, DetailOf).items() if typical.issuperset(mark.keys)}
    # Blank, 0 and false say the same.
    given = [key for key, info in model.model_fields.items() if (vars(person)[key] or None) != (info.default or None)]
    return [key for key in given if key not in typical]


@cache
def topics() -> dict[str, str]:
    """The topic of each key that has one: its own mark's, else that of what it is a detail of, else its class's."""
    by_class: dict[type[Settings], str] = {WorkDetails: "job", History: "record", Reliefs: "reliefs"}
    found = {key: topic for base, topic in by_class.items() for key in base.model_fields}
    own = {key: mark.name for key, mark in marked(Person, Topic).items()}
    found |= own
    details = marked(Person, DetailOf).items()
    return found | {key: found[mark.keys[0]] for key, mark in details if mark.keys[0] in found} | own
