"""For each doubtful value or reading that the engine can vary: another that is plausible, and whom it touches.

The other values are our own trials. None is law.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from retireplan.household import Client
from retireplan.household.planning.experiment import LawChange
from retireplan.language import Text
from retireplan.law.parameters import Law
from retireplan.studies.model_household import amended


@dataclass(frozen=True)
class Trial:
    doubt: Text
    other: Text
    example: str
    law: LawChange | None = None
    client: Callable[[Client], Client] | None = None


def _instead(name: str, other: Callable[[Any], Any], *, every: bool = False) -> LawChange:
    """Replace a parameter's unconfirmed values, or all of them."""

    def change(law: Law) -> Law:
        values = tuple(
            entry.model_copy(update={"value": other(entry.value)}) if every or entry.status == "unconfirmed" else entry
            for entry in law.parameter(name).values
        )
        return amended(law, name, values=values)

    return change


def _nearest_confirmed(name: str) -> LawChange:
    def change(law: Law) -> Law:
        entries = law.parameter(name).values
        known = [entry for entry in entries if entry.status != "unconfirmed"]
        nearest = (min(known, key=lambda other: abs(other.start - entry.start)) for entry in entries)
        values = (
            entry.model_copy(update={"value": other.value}) for entry, other in zip(entries, nearest, strict=True)
        )
        return amended(law, name, values=tuple(values))

    return change


def value_trials() -> dict[str, Trial]:
    """By the name of a parameter with an unconfirmed value."""
    nearest = Text("The nearest confirmed year's", "確認済みの最も近い年の値")
    others: dict[str, tuple[Text, Text, str, Callable[[Any], Any] | None]] = {
        "elderly_rate_relief": (
            Text("That Tokyo gave it in these years", "東京都がこれらの年度にも実施したこと"),
            Text("No relief", "軽減なし"),
            "aged_80",
            lambda places: {place: tuple((over, 0.0) for over, _ in rows) for place, rows in places.items()},
        ),
        "elderly_top_reduction": (
            Text("That the larger reduction ends", "軽減の上乗せが終わること"),
            Text("It goes on", "上乗せが続く"),
            "basic_only_older",
            None,
        ),
        "employee_child_rate": (
            Text("The rates of later years", "今後の料率"),
            Text("Twice the last known rate", "最新の料率の2倍"),
            "high_pay",
            lambda rate: 2 * rate,
        ),
        "salary_table": (
            Text("The table's rows", "表の区切り"),
            Text("No rounding to steps", "端数の切捨てなし"),
            "employee",
            lambda rows: (rows[0], *((start, 1) for start, _ in rows[1:])),
        ),
        "national_health_care": (
            Text("The Tokyo wards' rate and flat amount", "東京23区の所得割率と均等割額"),
            Text("Both a quarter higher", "どちらも25%高い"),
            "retired_2022",
            lambda places: {key: (1.25 * row[0], round(1.25 * row[1]), *row[2:]) for key, row in places.items()},
        ),
        "national_health_local": (
            Text("How the Tokyo wards round", "東京23区の端数処理"),
            Text("Down to 100 yen", "100円未満切捨て"),
            "employee",
            lambda places: {key: (100, *row[1:]) for key, row in places.items()},
        ),
        "own_pay_revaluation": (Text("The rate for FY2022", "2022年度の率"), nearest, "re_employed", None),
        "public_service_annuity_rate": (
            Text("The rate", "料率"),
            Text("A fifth lower", "2割低い"),
            "public_servant",
            lambda rate: 0.8 * rate,
        ),
        "continuation_cap": (
            Text("The cap before FY2025", "2024年度以前の上限額"),
            nearest,
            "retired_2022",
            None,
        ),
        "housing_loan_years": (
            Text("The term, where the client gives no last year", "最終年の入力がない場合の控除期間"),
            Text("Three years shorter", "3年短い"),
            "borrower",
            lambda years: years - 3,
        ),
        "pension_survivor_occupational_shares": (
            Text("How the share falls from October 2025", "2025年10月以降の割合の引き下げ方"),
            Text("It does not fall", "引き下げない"),
            "public_servant",
            lambda rows: rows[:1],
        ),
        "survivor_income_limits": (
            Text("The limits, which an Order is to set", "政令で定められる基準額"),
            Text("All are a quarter higher", "すべて25%高い"),
            "widowed_husband",
            lambda limits: tuple(round(1.25 * limit) for limit in limits),
        ),
    }
    trials = {
        name: Trial(doubt, other, example, _instead(name, value) if value else _nearest_confirmed(name))
        for name, (doubt, other, example, value) in others.items()
    }
    limits = Trial(
        Text("The limits before August 2024", "2024年7月以前の限度額"),
        Text("All are 3% lower", "すべて3%低い"),
        "re_employed",
        _instead("continued_employment_limits", lambda row: tuple(round(0.97 * n) for n in row)),
    )
    return trials | {"continued_employment_limits": limits}


def _pensions_raised(client: Client) -> Client:
    person = client.person[0]
    amounts = {"basic_pension": person.basic_pension or 0, "earnings_pension": person.earnings_pension}
    return client.changed({f"person.1.{key}": round(1.02 * amount) for key, amount in amounts.items()})


def reading_trials() -> dict[str, Trial]:
    return {
        "statement_prices": Trial(
            Text("The ねんきん定期便 is at the level of its own year", "ねんきん定期便の金額は発行年度の水準である"),
            Text("It is a 2% revision behind", "2%の改定が未反映"),
            "employee",
            client=_pensions_raised,
        ),
        "supplement_when_deferring": Trial(
            Text(
                "Someone entitled before April 2028 who defers keeps the older 加給年金",
                "2028年3月までに受給権を得た人は、繰り下げても従来額の加給年金になる",
            ),
            Text("The newer amount is paid", "見直し後の額になる"),
            "younger_wife",
            _instead("pension_new_supplements_from", lambda day: date(day.year - 1, 1, 1), every=True),
        ),
    }
