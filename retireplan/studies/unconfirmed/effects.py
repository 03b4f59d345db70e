"""Invented households that doubtful rules touch, and how far another law moves their results."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from retireplan.household import Client, Experiment, parse_client
from retireplan.household.planning.experiment import LawChange
from retireplan.household.planning.options import ranked
from retireplan.language import Text
from retireplan.studies.model_household import choice_at

PATHS = 2000
_CLAIM_AGES = range(60, 76)


@dataclass(frozen=True)
class Example:
    label: Text
    client: Client


def _example(label: Text, start: int, savings: str, spending: str, *people: dict[str, Any]) -> Example:
    assumptions = {"risky_share": 0.2, "paths": PATHS}
    given = {"start_year": start, "savings": savings, "spending": spending, "assumptions": assumptions}
    return Example(label, parse_client({**given, "person": list(people)}))


def _person(born: str, sex: str, basic: str, earnings: str | int = 0, **more: object) -> dict[str, Any]:
    record = {"earnings_pension": earnings, "employee_months": 420} if earnings else {}
    return {"born": born, "sex": sex, "basic_pension": basic, **record, **more}


def _pensioner(born: str, sex: str, basic: str, employees: str | None = None, **more: object) -> dict[str, Any]:
    drawn = {"employees_paid": employees, "employees_claimed_at": 65, "employee_months": 420} if employees else {}
    return {"born": born, "sex": sex, "basic_paid": basic, "basic_claimed_at": 65, **drawn, **more}


def examples() -> dict[str, Example]:
    """Each spends enough to have some risk. A couple's death ages are fixed, where the rule needs them."""
    lumps = [
        {"kind": "employer", "amount": "1,000万", "age": 44, "service_years": 22},
        {"kind": "dc", "amount": "900万", "age": 60, "service_years": 20},
    ]
    loan = {"housing_loan_credit": "15万", "moved_in": 2021}
    public = {"work": "public_servant", "public_service_pension": "150万", "occupational_addition": "20万"}
    cases: dict[str, tuple[Any, ...]] = {
        "employee": (
            Text("Employee of 59, working to 65", "59歳の会社員（65歳まで就労）"),
            *(2027, "900万", "250万"),
            _person("1967-06-15", "male", "78万", "110万", salary="360万", retire_at=65),
        ),
        "re_employed": (
            Text("Re-employed at 60 in 2022, on 4 million yen", "2022年に60歳で再雇用・年収400万円"),
            *(2022, "900万", "300万"),
            _person(
                "1962-06-15",
                "male",
                "80万",
                "140万",
                salary="800万",
                retire_at=65,
                pay=[{"age": 60, "salary": "400万"}],
            ),
        ),
        "high_pay": (
            Text("On 8.4 million yen, working to 70", "年収840万円で70歳まで就労"),
            *(2027, "500万", "460万"),
            _person("1967-06-15", "male", "80万", "170万", salary="840万", retire_at=70),
        ),
        "retired_2022": (
            Text("Retired at 60 in 2022, with iDeCo", "2022年に60歳で退職・iDeCo あり"),
            *(2022, "1,200万", "220万"),
            _person("1962-02-15", "male", "76万", "130万", salary="500万", retire_at=60, retirement_money=lumps),
        ),
        "aged_80": (
            Text("Aged 80 in 2022, on 1.66 million yen", "2022年に80歳・年金166万円"),
            *(2022, "300万", "190万"),
            _pensioner("1941-06-15", "male", "76万", "90万"),
        ),
        "basic_only_older": (
            Text("Aged 75 in 2022, basic pension only", "2022年に75歳・基礎年金のみ"),
            *(2022, "300万", "110万"),
            _pensioner("1946-06-15", "female", "79万"),
        ),
        "younger_wife": (
            Text("Man working to 70, wife 10 years younger", "70歳まで働く夫と10歳年下の妻"),
            *(2027, "800万", "330万"),
            _person("1962-06-15", "male", "80万", "130万", salary="400万", retire_at=70, dies_at=85),
            _person("1972-06-15", "female", "80万", dies_at=92),
        ),
        "borrower": (
            Text("Employee who bought a home in 2021", "2021年に住宅を購入した会社員"),
            *(2027, "600万", "330万"),
            _person("1970-06-15", "male", "80万", "130万", salary="600万", retire_at=65, **loan),
        ),
        "public_servant": (
            Text("Public servant who dies at 75, and his wife", "75歳で亡くなる公務員とその妻"),
            *(2027, "800万", "440万"),
            _person("1967-06-15", "male", "80万", "150万", salary="650万", retire_at=65, dies_at=75, **public),
            _person("1969-06-15", "female", "80万", dies_at=92),
        ),
        "widowed_husband": (
            Text("Man on 3 million yen, widowed at 52 in 2030", "年収300万円で、2030年に52歳で妻と死別する夫"),
            *(2027, "500万", "420万"),
            _person(
                "1978-03-15", "male", "80万", "60万", salary="300万", retire_at=65, dies_at=88, employee_months=320
            ),
            _person("1971-06-15", "female", "80万", "130万", salary="500万", retire_at=65, dies_at=59),
        ),
    }
    return {name: _example(*case) for name, case in cases.items()}


@dataclass(frozen=True)
class Effect:
    """Amounts are yen at the start's prices: the largest change, with its sign, over the claiming ages."""

    yearly: int
    lifetime: int
    """Weighted by survival."""
    lpm2: float
    """Under the claim that is best as the law is bundled."""
    other_lpm2: float
    best_age: int | None
    """None where every pension is already drawn."""
    other_best_age: int | None


def effect(client: Client, change: LawChange | None = None, other_client: Client | None = None) -> Effect:
    """Everyone claims both tiers at one whole age, and both runs see the same paths."""
    bundled, other = Experiment.of(client), Experiment.of(other_client or client, change)
    ages = {choice: age for age in _CLAIM_AGES if bundled.is_offered((choice := choice_at(bundled, age)).claims)}
    choices = list(ages)
    scored = [bundled.score(choices), other.score(choices)]
    best, other_best = (int(ranked(options, client.assumptions.max_wait_shortfall)[0][0]) for options in scored)
    lifetime = (after.expected_take_home - before.expected_take_home for before, after in zip(*scored, strict=True))
    yearly = other.real_take_home(choices) - bundled.real_take_home(choices)
    return Effect(
        round(yearly[np.abs(yearly).argmax()]),
        round(max(lifetime, key=abs)),
        scored[0][best].lpm2,
        scored[1][best].lpm2,
        *(ages[choices[place]] if len(choices) > 1 else None for place in (best, other_best)),
    )
