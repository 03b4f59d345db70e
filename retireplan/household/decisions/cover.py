"""Cover that a person may choose: 任意加入, 付加年金, 厚生年金 for a part-timer, and 任意継続."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import numpy as np

from retireplan.household.decisions.questions import (
    Alternative,
    Question,
    Sacrifice,
    Worth,
    best_of,
    fixed,
    is_affordable,
)
from retireplan.household.flows.record import Record
from retireplan.household.flows.yearly import Household
from retireplan.language import Text

_TWENTY_HOURS = 1_000_000
"""Below this yearly pay a part-timer probably works too few hours to join. It is our own round figure."""
_ADDITIONAL = Text(
    "付加 is closed to members of 国民年金基金, and is never indexed.",
    "国民年金基金の加入者は付加保険料を納められません。付加年金は物価に連動しません。",
)


def _may_add(household: Household, who: int) -> bool:
    """Whether any month ahead is 第1号's, in which 付加 can be paid."""
    paying = Household.of(household.client.changed({f"person.{who + 1}.pays_additional": True}))
    return bool(paying.records[who].pays_additional.any())


def _voluntary(record: Record, who: int) -> Question:
    person, key, room = record.person, f"person.{who + 1}", record.voluntary_room
    given = (min(person.voluntary_months, room), person.pays_additional)

    def words(count: int, additional: bool) -> Text:
        if not count:
            return Text("Pay no voluntary months", "任意加入しない")
        text = Text("Pay {count} voluntary months of 国民年金", "国民年金に{count}か月任意加入する").format(count=count)
        return text + Text(", with 付加", "（付加保険料も納める）") if additional else text

    def paying(count: int, additional: bool) -> list[Alternative]:
        settings = [f"{key}.voluntary_months={count}"] * (count != given[0])
        settings += [f"{key}.pays_additional=true"] * (additional != given[1])
        begins = max(record.at_60, record.timeline.start, record.last_month_covered + 1)
        until = min(begins + count, record.at_65)
        return [Alternative(tuple(settings), words(count, additional), until)] if settings else []

    def finalists(worth: Worth) -> list[Alternative]:
        fewer = [each for count in range(room - 1, 0, -1) if count % 12 == 0 for each in paying(count, True)]
        whole = paying(room, True)
        # Paying for part of the gap is advice only for someone who cannot afford it all.
        is_short = not all(is_affordable(worth(each)) for each in whole)
        return best_of(worth, whole, fewer * is_short, paying(0, given[1]) if given[0] else [])

    caution = Text(
        "Apply at the town office from 60, once outside 厚生年金. Earlier months cannot be paid afterwards, and no "
        "early claim can be made meanwhile. Check the months on record with the pension office. ",
        "60歳以降、厚生年金に入っていない間に市区町村で申し込みます。"
        "さかのぼっての加入はできず、加入中は繰上げ請求もできません。"
        "納付月数は年金事務所でご確認ください。",
    )
    title = Text("Voluntary cover (任意加入)", "国民年金の任意加入")
    return Question("voluntary_months", who, title, words(*given), caution + _ADDITIONAL, finalists)


def _additional(who: int) -> Question:
    paying = Alternative(
        (f"person.{who + 1}.pays_additional=true",), Text("Pay 付加 from now on", "今後、付加保険料を納める")
    )
    title, given = Text("Additional pension (付加年金)", "付加年金"), Text("Pay no 付加", "付加保険料を納めない")
    return Question("pays_additional", who, title, given, _ADDITIONAL, fixed(paying))


def _joining(record: Record, who: int) -> Iterator[Question]:
    person, timeline, key = record.person, record.timeline, f"person.{who + 1}"
    last = min(record.last_month_worked, record.birth + 12 * timeline.rules.employee_cover_end_age - 1)
    ahead = np.arange(timeline.start, last + 1)
    pay = record.salary_in(ahead)[0, 0][record.works_as(ahead, "part_time")]
    if not pay.any():
        return
    settings = [f"{key}.work=employee"] * (person.work == "part_time")
    settings += [f"{key}.pay.{n}.work=employee" for n, change in enumerate(person.pay, 1) if change.work == "part_time"]
    joining = Alternative(tuple(settings), Text("Join 厚生年金 at the same pay", "同じ年収のまま厚生年金に加入する"))
    caution = Text(
        "It takes 20 hours a week and an employer who is covered. Health premiums are counted; sick pay and better "
        "disability cover are not.",
        "週20時間以上の勤務で、勤務先が適用の対象であることが条件です。健康保険料は含みますが、"
        "傷病手当金や障害年金が手厚くなる効果は含みません。",
    )
    title, given = (
        Text("A part-timer's 厚生年金", "パートの厚生年金加入"),
        Text("Stay outside 厚生年金", "厚生年金に加入しない"),
    )
    cost: Sacrifice = "nothing" if pay.max() >= _TWENTY_HOURS else "work"
    yield Question("join_employees", who, title, given, caution, fixed(joining), cost)


def _health(record: Record, who: int) -> Iterator[Question]:
    timeline, chosen = record.timeline, record.person.health_after_work
    elderly = record.birth + 12 * timeline.law.value("elderly_health_age", date(timeline.client.start_year, 1, 1))
    if not timeline.start - 1 <= record.last_month_covered < elderly - 1:
        return
    words = {
        "cheaper": Text(
            "On leaving work, take the cheaper of 任意継続 and 国保 at each stage",
            "退職後は、任意継続と国民健康保険のうち、その時点で安い方に入る",
        ),
        "continued": Text("Stay in 任意継続 for the whole term", "任意継続を期限まで続ける"),
        "national_health": Text("Join 国保 straight after leaving work", "退職後すぐに国民健康保険に入る"),
    }
    key = f"person.{who + 1}.health_after_work"
    others = [Alternative((f"{key}={name}",), text) for name, text in words.items() if name != chosen]
    caution = Text(
        "Apply for 任意継続 within 20 days of leaving. Ask the insurer and the town for both premiums: a company's own "
        "健保組合 may charge otherwise.",
        "任意継続の申込みは退職後20日以内です。健康保険組合では保険料が異なるため、保険者と市区町村の両方でご確認ください。",
    )
    title = Text("Health cover after work", "退職後の健康保険")
    yield Question("health_after_work", who, title, words[chosen], caution, fixed(*others))


def questions(household: Household) -> Iterator[Question]:
    for who, record in enumerate(household.records):
        if record.voluntary_room:
            yield _voluntary(record, who)
        elif not record.person.pays_additional and _may_add(household, who):
            yield _additional(who)
        yield from _joining(record, who)
        yield from _health(record, who)
