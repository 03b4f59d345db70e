"""What `takehome` is asked about: one year of a person, alone or with a spouse."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from retireplan.arrays import Ints
from retireplan.errors import InputError, Problem
from retireplan.files.settings import Amount, Flag, Overrides, Sex, Whole, Yearly, check_settings
from retireplan.household.flows.reliefs import Span, relieved
from retireplan.household.inputs.history import Child
from retireplan.household.inputs.person import OtherIncome, Person
from retireplan.household.inputs.reliefs import Reliefs
from retireplan.household.inputs.work import COVERED, Work, WorkDetails
from retireplan.language import SPACE, Text, yen
from retireplan.law import Law, Member, Place, load_law
from retireplan.law.calendar import month_of
from retireplan.law.taxpayer.month_sets import MONTHS

_MOST = 1_000_000_000
Gross = Yearly[Annotated[Amount, Field(ge=0, le=_MOST)]]
Net = Yearly[Annotated[Amount, Field(ge=-_MOST, le=_MOST)]]
AdultAge = Annotated[Whole, Field(ge=18, le=120)]

# Below these a yearly amount is more likely in 万円, or a month's.
_LIKELY_MAN, _LIKELY_MONTHLY = 10_000, {"pension": 300_000, "salary": 600_000}
_FOR_A_PLAN = ("bonus_at_60", "fixed_retirement", "insured_years")
_NO_BEARING = Text("has no bearing on one year's tax.", "1年分の税と保険料には影響しません。")
_INCOME_FIELDS = {
    "company_pension": "pension",
    "private_annuity": "other_income",
    "other": "other_income",
    "tax_free": "tax_free_income",
    "business": "business_income",
    "rent": "rent_income",
}


def _in_parts(amount: int, months: list[int]) -> Ints:
    """Equal parts that add up to the yen, in these months, counted from 1."""
    parts = np.zeros(MONTHS, dtype=np.int64)
    parts[np.array(months) - 1] = (amount + np.arange(len(months))) // len(months)
    return parts


class Details(Reliefs, WorkDetails):
    """The keys of a `[[person]]` that bear on one year's tax and premiums. Amounts are yearly."""

    work: Work = "employee"
    bonus: Gross = 0
    """The part of the salary that is paid as bonuses."""
    last_year_salary: Gross | None = None
    income: tuple[OtherIncome, ...] = Field((), max_length=50)
    child: tuple[Child, ...] = Field((), max_length=20)
    voluntary_months: Whole = Field(0, ge=0, le=60)
    """Those beyond twelve fall in later years."""
    pays_additional: Flag = False
    basic_paid: Gross = 0
    employees_paid: Gross = 0
    """These two are added to `pension`. The next two are free of tax, but count in tests of all income."""
    disability_basic: Gross = 0
    disability_employees: Gross = 0


class Earner(Details):
    age: AdultAge
    pension: Gross = 0
    salary: Gross = 0
    covered: Flag = True
    """False means the same as `work = "part_time"`."""
    other_income: Net = 0
    """Net (所得)."""

    @property
    def _incomes(self) -> list[OtherIncome]:
        return [each for each in self.income if each.from_age <= self.age < (each.to_age or np.inf)]

    @property
    def _amounts(self) -> dict[str, int]:
        """Those that are neither pay nor an entry of `income`, by their names in a `Member`."""
        return {
            "pension": self.pension + self.basic_paid + self.employees_paid,
            "tax_free_income": self.disability_basic + self.disability_employees,
            "other_income": self.other_income,
        }

    @property
    def gross(self) -> int:
        return self.salary + sum(self._amounts.values()) + sum(each.amount for each in self._incomes)

    def contradictions(self) -> Iterator[Problem]:
        for key, whole in (("bonus", "salary"), ("last_year_bonus", "last_year_salary")):
            if (getattr(self, key) or 0) > (getattr(self, whole) or 0):
                message = Text(
                    "is more than {whole}, of which it is a part.", "{whole} の内数です。{whole} 以下にしてください。"
                )
                yield Problem(message.format(whole=whole), key)

    def _pay(self, n_years: int) -> dict[str, Any]:
        """This year's pay, after last year's where the years are two."""
        pay = [(self.salary, self.bonus)] * n_years
        if self.last_year_salary is not None:
            pay[0] = self.last_year_salary, self.last_year_bonus or 0
        if self.work not in COVERED or not self.covered:
            name = "business_income" if self.work == "self_employed" else "other_salary"
            return {name: np.array([salary for salary, _ in pay])}
        return {
            "monthly_pay": np.array([_in_parts(salary - bonus, [*range(1, MONTHS + 1)]) for salary, bonus in pay]),
            "bonus": np.array([_in_parts(bonus, self.months_of_bonus) for _, bonus in pay]),
            "director": self.work == "director",
            "public_servant": self.work == "public_servant",
        }

    def member(self, law: Law, years: Ints, **facts: Any) -> Member:
        year = int(years[-1])
        born = date(year - self.age, 1, 2)
        amounts: dict[str, Any] = self._amounts | self._pay(len(years))
        for each in self._incomes:
            name = _INCOME_FIELDS[each.kind]
            amounts[name] = amounts.get(name, 0) + round(each.amount * (1 - each.cost_share))
        voluntary = np.arange(MONTHS) < self.voluntary_months
        additional = law.value("pension_additional_premium", date(year, 4, 1)) if self.pays_additional else 0
        member = Member(
            born,
            fixed_age=self.age,
            children=(*facts.pop("children", ()), *(child.born for child in self.child)),
            dismissed_in=year * MONTHS - 1 if self.job_search == "dismissed" else None,
            blue_return=self.blue_return,
            large_letting=self.large_letting,
            voluntary_pension=voluntary,
            extra_pension_premiums=additional * (int(voluntary.sum()) or MONTHS),
            **amounts,
            **facts,
        )
        # The age holds all year, so the year ends just before the next birthday.
        return relieved(member, self, Span(law, years, year, month_of(born) - 1))


class Situation(Earner, Place):
    """Ages hold all year, and last year's income was the same unless `last_year_salary` says otherwise."""

    year: Whole = Field(ge=2022, le=2100)
    premiums_paid: Gross | None = None
    """Replaces the computed 社会保険料控除."""
    widow: Flag = False
    sex: Sex | None = None
    """It matters only to a single parent."""
    children: tuple[Annotated[Whole, Field(ge=0, le=39)], ...] = Field((), max_length=20)
    """The ages of dependent children without income."""
    spouse_age: AdultAge | None = None
    spouse_pension: Gross = 0
    spouse_salary: Gross = 0
    spouse_covered: Flag = True
    spouse_other_income: Net = 0
    spouse: Details = Details()

    @field_validator("spouse_pension", "spouse_salary", "spouse_other_income", "spouse")
    @classmethod
    def _needs_a_spouse(cls, given: Any, info: ValidationInfo) -> Any:
        if given and given != Details() and info.data.get("spouse_age", "unreadable") is None:
            raise InputError(
                Text(
                    "needs the spouse's age. Add --spouse-age.",
                    "配偶者の年齢が必要です。--spouse-age を指定してください。",
                )
            )
        return given

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        problems = list(self.contradictions())
        for spouse in self.earners[1:]:
            problems += (Problem(each.message, f"spouse.{each.key}") for each in spouse.contradictions())
        if self.widow and (self.spouse_age is not None or self.sex == "male"):
            message = Text(
                "is for a woman without a spouse. Remove it.", "配偶者のいない女性が対象です。指定を外してください。"
            )
            problems.append(Problem(message, "widow"))
        if problems:
            raise InputError(*problems)
        return self

    @property
    def earners(self) -> list[Earner]:
        if self.spouse_age is None:
            return [self]
        own = {key: getattr(self, f"spouse_{key}") for key in Earner.model_fields.keys() - Details.model_fields.keys()}
        return [self, Earner.model_construct(**vars(self.spouse), **own)]

    @property
    def years(self) -> Ints:
        """Those to assess: the year before as well, where its pay was different."""
        differs = any(earner.last_year_salary is not None for earner in self.earners)
        return np.arange(self.year - differs, self.year + 1)

    def members(self, law: Law | None = None) -> list[Member]:
        law = law or load_law()
        facts = {"premiums_paid": self.premiums_paid, "widowed": self.widow, "children": self.children}
        first = self.member(law, self.years, female=self.widow or self.sex == "female", **facts)
        return [first, *(spouse.member(law, self.years) for spouse in self.earners[1:])]

    def warnings(self) -> Iterator[Problem]:
        yield from self.doubts()
        for prefix, details in (("", self), ("spouse.", self.spouse)):
            yield from (Problem(_NO_BEARING, prefix + key) for key in _FOR_A_PLAN if getattr(details, key))
        for key in ("pension", "salary", "other_income", "premiums_paid", "spouse_pension", "spouse_salary"):
            amount = getattr(self, key) or 0
            if 0 < amount < _LIKELY_MAN:
                message = Text(
                    "is only {amount} a year. For 万円, write {n}万.",
                    "年額 {amount} です。万円単位なら {n}万 と書きます。",
                )
            elif 0 < amount < _LIKELY_MONTHLY.get(key.removeprefix("spouse_"), 0):
                message = Text(
                    "is only {amount} a year. If that is monthly, give twelve times as much.",
                    "年額 {amount} です。月額であれば12倍して入力してください。",
                )
            else:
                continue
            yield Problem(message.format(amount=yen(amount), n=amount), key)


_NOT_TAKEN = Text(
    "is a client file's key that takehome does not take.", "顧客ファイルの項目で、takehome では使えません。"
)
_SETS_THE_PENSION = Text(
    "It goes into working out a pension, which cashflow does. Give the year's amount as --{whose}pension.",
    "年金額の計算は cashflow で行います。その年の受給額を --{whose}pension に指定してください。",
)
_INSTEAD = {
    ("born",): Text("Give --{whose}age.", "--{whose}age を指定してください。"),
    ("salary", "pay", "retire_at"): Text(
        "Give the year's pay as --{whose}salary, and last year's as {prefix}last_year_salary if it differs.",
        "その年の給与は --{whose}salary に、前年と違う場合の前年分は {prefix}last_year_salary に指定してください。",
    ),
    ("survivor_pension",): Text(
        "Give what is paid after the offset as {prefix}income.1.amount, with {prefix}income.1.kind=tax_free.",
        "調整後の受給額を {prefix}income.1.amount に、{prefix}income.1.kind=tax_free とともに指定してください。",
    ),
    ("widowed_on",): Text("For a widow's tax relief, set widow=true.", "寡婦控除は widow=true で指定します。"),
    ("retirement_money",): Text(
        "A lump sum is taxed apart, which cashflow --explain shows. Add an annuity to --{whose}pension.",
        "一時金の税は cashflow --explain で確認できます。年金で受け取る分は --{whose}pension に含めてください。",
    ),
    ("name", "sex", "health", "dies_at", "care_from", "salary_at_60"): Text(
        "It has no bearing on one year's tax. Remove it.", "1年分の税と保険料には影響しないため、外してください。"
    ),
}


def _with_a_reason(problem: Problem) -> Problem:
    """A person's key that means nothing in one year is no misspelling, so say what stands in its place."""
    is_spouse = (problem.key or "").startswith("spouse.")
    key = (problem.key or "").removeprefix("spouse.").partition(".")[0]
    if key not in Person.model_fields or key in (Details if is_spouse else Situation).model_fields:
        return problem
    cure = next((cure for keys, cure in _INSTEAD.items() if key in keys), _SETS_THE_PENSION)
    cure = cure.format(whose="spouse-" * is_spouse, prefix="spouse." * is_spouse)
    return replace(problem, message=_NOT_TAKEN + SPACE + cure)


def parse_situation(raw: Mapping[str, Any], overrides: Overrides = ()) -> Situation:
    try:
        return check_settings(raw, Situation, overrides)
    except InputError as error:
        raise InputError(*map(_with_a_reason, error.problems)) from None
