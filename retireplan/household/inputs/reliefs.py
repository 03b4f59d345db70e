"""The keys of a `[[person]]` that bear on tax and premiums alone. `takehome` takes the same keys.

They lower tax, and take no money out of the plan: what is paid belongs in `spending`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import model_validator

from retireplan.errors import InputError, Problem
from retireplan.files.settings import Flag, Settings, Whole, Yearly
from retireplan.household.inputs.fields import MAX_AGE, Age, CalendarYear, Labels, Money, labelled, one_of
from retireplan.household.inputs.marks import DetailOf, Topic, Typical, marked
from retireplan.language import Text
from retireplan.law.taxpayer import members

DisabilityChoice = Annotated[
    members.Disability,
    one_of(
        {
            "none": ("false", "no", "0", "いいえ", "なし", "無", "無し", "×", "✕"),
            "ordinary": (
                "true",
                "yes",
                "1",
                "はい",
                "あり",
                "有",
                "有り",
                "○",
                "〇",
                "◯",
                "障害者",
                "一般",
                "普通障害者",
            ),
            "severe": ("特別障害者", "特別"),
        }
    ),
    Labels(
        {"none": Text("No", "なし"), "ordinary": Text("Disabled", "障害者"), "severe": Text("Severely", "特別障害者")}
    ),
]
HealthAfterWorkChoice = Annotated[
    members.HealthAfterWork,
    one_of(
        {
            "cheaper": ("安い方", "安いほう"),
            "continued": ("任意継続", "任継"),
            "national_health": ("国保", "国民健康保険"),
        }
    ),
    Labels(
        {
            "cheaper": Text("Whichever is cheaper", "安い方"),
            "continued": Text("Stay in the employer's (任意継続)", "任意継続"),
            "national_health": Text("National Health Insurance", "国民健康保険"),
        }
    ),
]


class LifeInsurance(Settings):
    """Yearly premiums, as the insurer's certificate (控除証明書) sorts them."""

    general: Yearly[Money] = labelled("一般生命保険料（新契約）", "Life, from 2012", 0)
    medical: Yearly[Money] = labelled("介護医療保険料", "Medical and care", 0)
    annuity: Yearly[Money] = labelled("個人年金保険料（新契約）", "Annuity, from 2012", 0)
    old_general: Yearly[Money] = labelled("一般生命保険料（旧契約）", "Life, before 2012", 0)
    old_annuity: Yearly[Money] = labelled("個人年金保険料（旧契約）", "Annuity, before 2012", 0)
    until: Age | None = labelled("払込の終了年齢", "Paid until age", None)


class DependentParent(Settings):
    """A parent whose income is low enough for a dependant. An age alone will do for the whole entry."""

    age: Whole = labelled("開始年の年末の年齢", "Age at the end of the first year", ge=40, le=MAX_AGE)
    disabled: DisabilityChoice = labelled("障害者控除", "Disability, for tax", "none")
    until: Whole = labelled("扶養が続く年齢", "Supported through age", 95, ge=40, le=MAX_AGE)

    @model_validator(mode="before")
    @classmethod
    def _from_an_age(cls, given: Any) -> Any:
        return given if isinstance(given, Mapping | cls) else {"age": given}


class Reliefs(Settings):
    health_after_work: Annotated[HealthAfterWorkChoice, Topic("job"), Typical()] = labelled(
        "退職後の健康保険", "Health cover on leaving work", "cheaper"
    )
    dependant_of_child: Flag = labelled("子の健康保険の被扶養者になる", "An employed child can insure them", False)
    former_dependant: Flag = labelled("75歳到達で被扶養者を外れた", "Was a dependant until one of them was 75", False)

    ideco: Annotated[Yearly[Money], Typical()] = labelled("iDeCoの掛金（年額）", "iDeCo contributions", 0)
    ideco_until: Annotated[Age | None, DetailOf("ideco")] = labelled(
        "iDeCoの拠出の終了年齢", "iDeCo paid until age", None
    )
    mutual_aid: Annotated[Yearly[Money], Typical()] = labelled(
        "小規模企業共済の掛金（年額）", "Small-business mutual aid", 0
    )
    mutual_aid_until: Annotated[Age | None, DetailOf("mutual_aid")] = labelled(
        "小規模企業共済の終了年齢", "Mutual aid paid until age", None
    )
    medical_costs: Annotated[Yearly[Money], Typical()] = labelled(
        "医療費（年額、補填後）", "Medical costs, after refunds", 0
    )
    life_insurance: Annotated[LifeInsurance, Typical()] = labelled("生命保険料", "Life insurance", LifeInsurance())
    earthquake_insurance: Annotated[Yearly[Money], Typical()] = labelled(
        "地震保険料（年額）", "Earthquake insurance", 0
    )
    other_deductions: Annotated[Yearly[Money], Typical()] = labelled("その他の所得控除（年額）", "Other deductions", 0)

    parents_at_home: tuple[DependentParent, ...] = labelled("同居の扶養する親", "Parents at home", (), max_length=8)
    parents_apart: tuple[DependentParent, ...] = labelled("別居の扶養する親", "Parents living apart", (), max_length=8)
    disabled: DisabilityChoice = labelled("障害者控除", "Disability, for tax", "none")
    disabled_from: Annotated[Age | None, DetailOf("disabled")] = labelled(
        "障害者控除の開始年齢", "Disabled from age", None
    )

    housing_loan_credit: Yearly[Money] = labelled("住宅ローン控除額（年額）", "Housing-loan credit", 0)
    housing_loan_until: Annotated[CalendarYear | None, DetailOf("housing_loan_credit")] = labelled(
        "住宅ローン控除の最終年", "Last year of that credit", None
    )
    moved_in: Annotated[Whole | None, DetailOf("housing_loan_credit")] = labelled(
        "住宅ローン控除の入居年", "Year of moving into that home", None, ge=2009, le=2200
    )

    @model_validator(mode="after")
    def _details_have_a_subject(self) -> Self:
        subjects = {key: mark.keys[0] for key, mark in marked(Reliefs, DetailOf).items()}
        message = Text(
            "means nothing without {key}. Add that, or remove this.", "{key} も入力するか、削除してください。"
        )
        idle = [
            key for key, subject in subjects.items() if getattr(self, key) and getattr(self, subject) in (0, "none")
        ]
        if idle:
            raise InputError(*(Problem(message.format(key=subjects[key]), key) for key in idle))
        return self
