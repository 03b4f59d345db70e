"""When to stop working. More work always buys more spending, so these are trade-offs and never advice."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from retireplan.household.decisions.questions import Alternative, Question, age_setting, fixed
from retireplan.household.flows.record import Record
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.fields import months
from retireplan.language import Text, about_yen, age_text, sentences

_YEARS = (1, -1, 2, -2, 3, -3)
_NEAR = 6
"""Months from 65 within which the choice of leaving just before or just after is in question."""
_MONEY_ASSUMED = {
    "employer": Text(
        "It changes neither 退職金 nor its date, and an earlier end cuts it in proportion to service.",
        "延長しても退職金の額と支給時期は変わらず、早く退職すると勤続年数に比例して減るものとしています。",
    ),
    "dc": Text("iDeCo and DC sums stay as given.", "iDeCo・企業型DCの額は変えていません。"),
}


def _pay_after(record: Record, age: int) -> int:
    """The yearly pay of the month after an age, were work to go on."""
    return [spell.salary for spell in record.spells if months(spell.age) <= age][-1]


def _brought_forward(record: Record, key: str, leaves: int, planned: int) -> Iterator[str]:
    """退職金 that is earned by service after the new date comes at that date, and less in proportion."""
    for number, money in enumerate(record.person.retirement_money, 1):
        paid, ends, served = months(money.age), months(money.service_ends_at or money.age), months(money.service_years)
        if money.kind == "employer" and leaves < ends <= planned:
            own, left = f"{key}.retirement_money.{number}", max(served - (ends - leaves), 1)
            yield from (
                f"{own}.amount={round(money.amount * left / served, -3):.0f}",
                f"{own}.service_years={age_setting(left)}",
            )
            yield from [f"{own}.age={age_setting(leaves)}"] if paid <= planned else []
            yield from (
                [f"{own}.service_ends_at={age_setting(leaves)}"] if money.service_ends_at or paid > planned else []
            )


def _retiring(record: Record, key: str, planned: int, years: int) -> Alternative:
    leaves, person = planned + 12 * years, record.person
    settings, count = [f"{key}.retire_at={age_setting(leaves)}"], Text("1 year", "1年")
    if abs(years) > 1:
        count = Text("{years} years", "{years}年").format(years=abs(years))
    if years > 0:
        words = Text("Work {count} longer, to {age}, at {pay} a year", "{count}長く、{age}まで働く（年収{pay}）")
    elif smaller := list(_brought_forward(record, key, leaves, planned)):
        settings += smaller
        words = Text(
            "Retire {count} sooner, at {age}, on a smaller 退職金", "{count}早く、{age}で退職する（退職金は減額）"
        )
    else:
        words = Text("Retire {count} sooner, at {age}", "{count}早く、{age}で退職する")
    if person.job_search != "none" and leaves < 12 * record.timeline.rules.jobseeker_ages[0]:
        settings.append(f"{key}.job_search=none")
    pay = about_yen(_pay_after(record, planned))
    return Alternative(tuple(settings), words.format(count=count, age=age_text(leaves), pay=pay))


def _retirement(record: Record, who: int, planned: int) -> Question:
    now, key = record.timeline.start - record.birth, f"person.{who + 1}"
    steps = [years for years in _YEARS if planned + 12 * years >= now and (years < 0 or _pay_after(record, planned))]
    caution = Text(
        "What a year of freedom is worth is for the client to say. Later work is at the last pay.",
        "働く時間と生活費のどちらを取るかは、ご本人の選択です。延長中の年収は退職直前と同じとしています。",
    )
    kinds = {money.kind for money in record.person.retirement_money if months(money.age) >= now}
    caution = sentences(caution, *(words for kind, words in _MONEY_ASSUMED.items() if kind in kinds))
    given = Text("Retire at {age}", "{age}で退職する").format(age=age_text(planned))
    answers = fixed(*(_retiring(record, key, planned, years) for years in steps))
    return Question("retire_at", who, Text("When to retire", "退職の時期"), given, caution, answers, "work")


def _around_65(record: Record, who: int, planned: int) -> Question:
    """基本手当 is for those who leave before 65. Later it is a smaller sum (雇用保険法22条, 37条の4)."""
    normal, key, search = record.at_65 - record.birth, f"person.{who + 1}", record.person.job_search
    words = {
        normal - 1: Text(
            "Leave at {age}, and draw 基本手当 while seeking work", "{age}で退職し、求職して基本手当を受ける"
        ),
        normal: Text(
            "Leave at {age}, and draw 高年齢求職者給付金 while seeking work",
            "{age}で退職し、求職して高年齢求職者給付金を受ける",
        ),
    }
    seeking = [f"{key}.job_search=ordinary"] if search == "none" else []
    answers = [
        Alternative((f"{key}.retire_at={age_setting(age)}", *seeking), text.format(age=age_text(age)))
        for age, text in words.items()
        if (seeking or age != planned) and record.birth + age >= record.timeline.start
    ]
    given = Text("Leave at {age}, with no jobseeker's benefit", "{age}で退職し、失業給付は受けない")
    if not seeking:
        given = Text("Leave at {age}, and draw the jobseeker's benefit", "{age}で退職し、失業給付を受ける")
    caution = Text(
        "Both benefits are only for someone who is really looking for work. For 基本手当 the last day must be at "
        "least two days before the 65th birthday. Leaving before the employer's set date may cost 退職金 or a bonus.",
        "どちらも、働く意思があり実際に求職活動をする方だけが対象です。基本手当には65歳の誕生日の前々日までの退職が必要です。"
        "定年や契約満了の前に辞めると、退職金や賞与が減ることがあります。",
    )
    title = Text("Leaving just before 65, or just after", "65歳の直前に辞めるか、直後に辞めるか")
    return Question("leaving_at_65", who, title, given.format(age=age_text(planned)), caution, fixed(*answers), "work")


def questions(household: Household) -> Iterator[Question]:
    for who, record in enumerate(household.records):
        planned = months(record.person.retire_at or 0)
        if record.last_month_worked < household.timeline.start:
            continue
        yield _retirement(record, who, planned)
        is_insured = record.works_as(np.array([record.birth + planned]), "employee").all()
        if is_insured and abs(record.birth + planned - record.at_65) <= _NEAR:
            yield _around_65(record, who, planned)
