"""Inputs that only look wrong, which are warnings."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from pydantic import BaseModel

from retireplan.errors import Problem
from retireplan.household.inputs.checks import children_until, drawn_ages, has_survivor_right, special_ages
from retireplan.household.inputs.client import Client
from retireplan.household.inputs.fields import months
from retireplan.household.inputs.marks import Usual, marked
from retireplan.household.inputs.person import Person
from retireplan.household.inputs.work import COVERED, MOST_BONUSES
from retireplan.language import Text, age_text, yen
from retireplan.law.calendar import age_in_months, month_of
from retireplan.law.parameters import Law
from retireplan.law.pension import old_age as benefits
from retireplan.law.pension.rules import PensionRules, pension_rules
from retireplan.law.pension.survivors import survivor_right

# Yen of yearly pension for each month of 厚生年金: what the lowest grade earns, and the least that a long career does.
_LEAST_A_MONTH, _LEAST_A_MONTH_IN_A_CAREER = 430, 700
_MOST_YEARS = 45
"""A count of months no larger than this may be one of years."""

_ONE_PAYMENT = Text(
    "is {amount} a year, which is little for this record. If it is one payment for two months, multiply it by 6; "
    "if it is monthly, by 12.",
    "年額{amount}は加入記録に比べて少ないようです。1回の振込額（2か月分）なら6倍、月額なら12倍してください。",
)
_IN_MAN = Text(
    'is only {amount}. If that is 万円, write "{number}万".',
    '{amount}しかありません。万円単位なら "{number}万" と書きます。',
)
_MONTHLY = Text(
    "is {amount} a year. If that is monthly, multiply it by 12.", "年額{amount}です。月額なら12倍してください。"
)
_TOO_LARGE = Text(
    "is {amount}, which is unusually large. Check the zeros.", "{amount}は大きすぎるようです。桁を確認してください。"
)
_BEFORE_THE_START = Text("is before the start, so it is not counted.", "開始年より前なので計算に含めません。")


def _doubt(
    key: str,
    amount: int | None,
    in_man: int,
    monthly: float = 0,
    large: float = float("inf"),
    too_small: Text = _MONTHLY,
) -> Iterator[Problem]:
    """Below `in_man` an amount looks like 万円, below `monthly` like a month's, above `large` like an extra zero."""
    if amount and (amount < max(in_man, monthly) or amount > large):
        message = _IN_MAN if amount < in_man else too_small if amount < monthly else _TOO_LARGE
        yield Problem(message.format(amount=yen(amount), number=amount), key)


def doubts(client: Client, law: Law) -> list[Problem]:
    """The warnings for a client."""
    found = [
        *_doubt("savings", client.savings, 50_000, large=500_000_000),
        *_doubt("spending", client.spending, 10_000, 720_000, 15_000_000),
        *_doubt("survivor_spending", client.survivor_spending, 10_000, 600_000, 15_000_000),
        *client.place.doubts(),
    ]
    if not client.spending:
        message = Text(
            "is 0, so savings can hardly run short. Give a year's living costs.",
            "0円では貯蓄がほとんど減りません。年間の生活費を入力してください。",
        )
        found.append(Problem(message, "spending"))
    for number, change in enumerate(client.spending_change, 1):
        if change.year < client.start_year:
            found.append(Problem(_BEFORE_THE_START, f"spending_change.{number}.year"))
    for number, expense in enumerate(client.expense, 1):
        found += _doubt(f"expense.{number}.amount", expense.amount, 10_000)
        if (expense.to_year or expense.year) < client.start_year:
            found.append(Problem(_BEFORE_THE_START, f"expense.{number}.year"))
    if client.survivor_spending is not None and len(client.person) == 1:
        found.append(Problem(Text("is only used for a couple.", "夫婦の場合にだけ使います。"), "survivor_spending"))
    if client.start_year > law.last_fiscal_year + 1 and client.assumptions.law_date is None:
        message = Text(
            "is after the newest law that is known (FY{year}). Rates are projected; upgrade retireplan for newer law.",
            "収録している最新の法令（{year}年度）より先です。料率等は推計です。retireplan の更新を確認してください。",
        )
        found.append(Problem(message.format(year=law.last_fiscal_year), "start_year"))
    for number, person in enumerate(client.person, 1):
        found += (
            Problem(p.message, f"person.{number}.{p.key}") for p in _person_doubts(person, client.start_year, law)
        )
    return found


def _person_doubts(person: Person, start_year: int, law: Law) -> Iterator[Problem]:
    rules, age = pension_rules(law), age_in_months(person.born, 12 * start_year)
    full = int(benefits.full_basic_pension(law.value("basic_pension_index", date(start_year, 1, 1)), rules))
    yield from _unusual_amounts(person)
    yield from _unusual_pensions(person, full, rules)
    yield from _years_as_months(person, age, date(start_year, 1, 1), law)
    yield from _work(person, age, rules)
    yield from _claims(person, age, full, rules)
    yield from _widowed(person, rules)


def _unusual_amounts(model: BaseModel, place: str = "") -> Iterator[Problem]:
    """Every field marked `Usual`, at any depth."""
    for key, usual in marked(type(model), Usual).items():
        yield from _doubt(place + key, abs(getattr(model, key) or 0), usual.in_man, usual.monthly, usual.large)
    for key, items in model:
        for number, item in enumerate(items if isinstance(items, tuple) else (), 1):
            if isinstance(item, BaseModel):
                yield from _unusual_amounts(item, f"{place}{key}.{number}.")


def _change_on_claiming(person: Person, claimed_at: float | None, rules: PensionRules) -> float:
    age = months(claimed_at or rules.normal_age)
    return float(
        1 + benefits.deferral_increase(age, person.born, rules) - benefits.early_reduction(age, person.born, rules)
    )


def _unusual_pensions(person: Person, full: int, rules: PensionRules) -> Iterator[Problem]:
    """Those whose usual size follows from the law and the person's months."""
    covered, young = (
        person.employee_months or 0,
        (person.pension_counts_work_to or 99) < rules.statement_projects_from_age,
    )
    least = covered * (_LEAST_A_MONTH_IN_A_CAREER if covered >= rules.supplement_months else _LEAST_A_MONTH)
    basic, employees = (
        _change_on_claiming(person, age, rules) for age in (person.basic_claimed_at, person.employees_claimed_at)
    )
    least_basic = full / 8 if young or any(person.exempt) else full / 5
    for key, in_man, low, high in (
        ("basic_pension", 1_000, least_basic, full * 1.3),
        ("basic_paid", 1_000, least_basic * basic, full * 2.4),
        ("earnings_pension", 450, least, 4_000_000),
        ("employees_paid", 450, least * employees, 7_000_000),
        ("survivor_pension", 450, full / 6, 3_000_000),
        ("transitional_addition", 0, 0, full / 2),
    ):
        yield from _doubt(key, getattr(person, key), in_man, low, high, _ONE_PAYMENT)


def _years_as_months(person: Person, age: int, start: date, law: Law) -> Iterator[Problem]:
    rules = pension_rules(law)
    if covered := person.employee_months:
        top = law.value("standard_pay_cap", start) + MOST_BONUSES * law.value("standard_bonus", start)[1] / 12
        # A statement also counts the months to come, at about today's pay.
        to_come = max(months(person.pension_counts_work_to or rules.national_cover_end_age) - age, 0)
        most = float(benefits.accrual(covered * top + to_come * min(person.salary / 8 or top, top), 1, rules))
        key, amount = "earnings_pension", float(person.earnings_pension)
        if person.employees_paid:
            at_65 = person.employees_paid / _change_on_claiming(person, person.employees_claimed_at, rules)
            key, amount = "employees_paid", at_65 - person.transitional_addition - covered * rules.fixed_unit_base
        if amount > most:
            message = Text(
                "is {count} months, which cannot earn the {amount} in {key}. If it is years, write {meant} or "
                '"{count}年". If a divorce split raised the pension, move that part to divorce_split.',
                "{count}か月では {key} の{amount}になりません。年数なら {meant} か「{count}年」と書きます。"
                "離婚分割で増えた分は divorce_split に分けて入力してください。",
            )
            values = {"count": covered, "meant": 12 * covered, "key": key, "amount": yen(getattr(person, key))}
            yield Problem(message.format(**values), "employee_months")
    message = Text(
        'is only {count} months. If it is years, write {meant} or "{count}年".',
        "{count}か月しかありません。年数なら {meant} か「{count}年」と書きます。",
    )
    whole_records = ["national_months", "qualifying_months", *["employee_months"] * bool(person.average_pay)]
    for key in whole_records:
        count = getattr(person, key) or 0
        if 10 <= count <= _MOST_YEARS and age >= 12 * (count + 18) and not any(person.exempt):
            yield Problem(message.format(count=count, meant=12 * count), key)


def _work(person: Person, age: int, rules: PensionRules) -> Iterator[Problem]:
    if person.salary and person.retire_at is not None and months(person.retire_at) < age:
        message = Text(
            "is before the start, so the plan has no salary.", "開始時より前なので、給与は計算に含めません。"
        )
        yield Problem(message, "retire_at")
    has_record = person.earnings_pension or person.employees_paid or person.average_pay
    if person.salary and person.work in COVERED and not has_record:
        message = Text(
            "is not given, though the salary is in 厚生年金, so all past work counts for nothing. Copy 報酬比例部分 "
            'from the statement, or set work to "part_time" or "self_employed".',
            "年収があるのに未入力のため、これまでの厚生年金を0円として計算します。ねんきん定期便の報酬比例部分を"
            "入力するか、働き方（work）をパートか自営業にしてください。",
        )
        yield Problem(message, "earnings_pension")
    private, public = special_ages(person, person.employee_months or 0, rules)
    if (
        person.work == "public_servant"
        and person.earnings_pension
        and not person.public_service_pension
        and private < public
    ):
        message = Text(
            "is not given, so all of the pension is paid from {age}. The part from 共済 starts at {later}.",
            "未入力のため、全額を{age}歳から支給として計算します。共済の分は{later}歳からなので入力してください。",
        )
        yield Problem(message.format(age=private, later=public), "public_service_pension")


def _claims(person: Person, age: int, full: int, rules: PensionRules) -> Iterator[Problem]:
    basic, employees = drawn_ages(person, rules)
    early_alone = (
        basic is not None and basic < 12 * rules.normal_age and employees is None and not person.employees_paid
    )
    if age > 12 * rules.normal_age and ((basic, employees) == (None, None) or early_alone):
        message = Text(
            "is not given, so at {age} the pension counts as still unclaimed. Give it if the pension is being paid.",
            "未入力のため、{age}で未請求（繰下げ待機中）として計算します。受給中なら入力してください。",
        )
        yield Problem(message.format(age=age_text(age)), "employees_claimed_at" if early_alone else "basic_claimed_at")
    if age < 12 * rules.statement_projects_from_age and person.basic_pension and person.pension_counts_work_to is None:
        message = Text(
            "is not given, so the amounts count as estimates to 60. Under {limit} the ねんきん定期便 shows only what "
            "is earned so far: if they come from it, give {age}.",
            "未入力のため、年金額を60歳までの見込額として計算します。{limit}歳未満のねんきん定期便はこれまでの実績額"
            "なので、その金額なら {age} と入力してください。",
        )
        yield Problem(message.format(limit=rules.statement_projects_from_age, age=age // 12), "pension_counts_work_to")
    if not person.voluntary_months:
        return
    paid = person.national_months or round(rules.full_months * (person.basic_pension or 0) / full)
    covered = any(spell.salary and spell.work in COVERED for spell in person.spells[-1:])
    free_from = max(age, 12 * rules.national_cover_end_age, (months(person.retire_at or 0) + 1) * covered)
    if person.voluntary_months > (most := max(min(rules.full_months - paid, 12 * rules.normal_age - free_from), 0)):
        message = Text(
            "is more than the {most} months or so that are open: from 60 to 64, outside 厚生年金, up to 480 in all. "
            "Only those are counted.",
            "任意加入できるのは約{most}か月です（60〜64歳で厚生年金に未加入、通算480か月まで）。その範囲で計算します。",
        )
        yield Problem(message.format(most=most), "voluntary_months")


def _widowed(person: Person, rules: PensionRules) -> Iterator[Problem]:
    if person.widowed_on is None:
        return
    death, until = month_of(person.widowed_on), children_until(person.child, rules)
    could_have = survivor_right(person.born, person.sex, death, rules, children_until=until).exists
    unclaimed = None in drawn_ages(person, rules)[: 1 + bool(person.employee_months)]
    if could_have and unclaimed and not has_survivor_right(person) and person.survivor_right is None:
        message = Text(
            "is not given. A right to 遺族厚生年金 can bar deferral even if it pays nothing. Ask the pension office, "
            "and give true or false.",
            "未入力です。遺族厚生年金の受給権があると、支給額が0円でも繰下げできないことがあります。"
            "年金事務所で確認し、あり（true）かなし（false）を入力してください。",
        )
        yield Problem(message, "survivor_right")
    young = age_in_months(person.born, max(death, until)) < 12 * rules.widow_addition_age
    if person.sex != "female" or not person.survivor_pension or not young:
        return
    if person.widow_addition:
        message = Text(
            "is true, so 中高齢寡婦加算 is counted. Widowed under {age}, she has it only if she was raising a child at "
            "{age}. If she was not, give false.",
            "true のため、中高齢寡婦加算を含めています。{age}歳未満で死別した方は、{age}歳の時点で子を養育していた"
            "場合だけ対象です。該当しなければ false にしてください。",
        )
        yield Problem(message.format(age=rules.widow_addition_age), "widow_addition")
    elif person.widow_addition is None:
        message = Text(
            "is not given. Widowed under {age}, she has 中高齢寡婦加算 only if she was raising a child at {age}. "
            "It is left out until this is true.",
            "未入力です。{age}歳未満で死別した方は、{age}歳の時点で子を養育していた場合だけ中高齢寡婦加算がつきます。"
            "該当する場合は true にしてください（未入力では加算しません）。",
        )
        yield Problem(message.format(age=rules.widow_addition_age), "widow_addition")
