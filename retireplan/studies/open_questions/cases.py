"""The households on which the conclusions of Hibiki and Izawa (2023) are tried. All but the paper's are invented."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from retireplan.household import Client, Experiment, parse_client
from retireplan.household.planning.experiment import LawChange
from retireplan.language import Text
from retireplan.population.uptake import Uptake, required_uptake
from retireplan.report.model import Block, Bullets, Cell, Column, Heading, Table
from retireplan.studies.designs.findings import WORK_TO, extra_deferrers
from retireplan.studies.model_household import (
    AGES,
    Curves,
    choice_at,
    study_client,
    threshold_as_of,
)

LAW_DATE = date(2026, 12, 21)
BEFORE_THE_RISE = date(2025, 4, 1)
"""The last year before 令和7年法律第74号 raised the threshold of 在職老齢年金."""
WORKING_CLAIM = WORK_TO - 1
"""The latest claim whose lump sum is paid in a whole year of work."""
SALARIES = (3_520_000, 5_000_000, 6_500_000, 8_000_000)
HOUSEHOLD = Column(Text("Household", "世帯"))

_WIFE = {"person.2.born": "1970-01-02", "person.2.sex": "female", "person.2.basic_pension": 675_024}
_HER_WORK = {"earnings_pension": "60万", "employee_months": 360, "salary": "260万", "retire_at": 65}


@dataclass(frozen=True, eq=False)
class Case:
    label: Text
    curves: Curves
    uptake: Uptake

    @property
    def client(self) -> Client:
        return self.curves.experiment.client

    def extra(self, lump_share: float) -> float | None:
        return extra_deferrers(self.uptake, lump_share)

    def conclusions(self) -> dict[str, bool]:
        """The paper's, each design being at its own best age."""
        curves, (hls, ls) = self.curves, (self.extra(share) for share in (0.5, 1.0))
        return {
            "deferral_helps": bool(curves.helpful_ages(0.0)),
            "hls_helps": bool(curves.helpful_ages(0.5)),
            "hls_between": curves.least(0.0) < curves.least(0.5) < curves.least(1.0),
            "hls_needs_fewer": hls is not None and (ls is None or hls < ls),
            "too_late_at_75": curves.risk(0.0, AGES[-1]) > curves.at_65,
        }


def man_of_2027() -> Client:
    """The model household four years on, with the same amounts."""
    law = {"assumptions.law_date": LAW_DATE, "assumptions.earnings_test_threshold": "indexed"}
    return study_client({"start_year": 2027, "person.1.born": "1967-01-02", **law})


def run_cases() -> dict[str, Case]:
    man = man_of_2027()
    kept = {key: getattr(man.assumptions, key) for key in ("risky_share", "max_wait_shortfall", "law_date")}
    woman = man.changed({"person.1.sex": "female"})
    lower = {f"person.1.{key}": value for key, value in _HER_WORK.items()} | {"spending": "180万"}
    couple = man.changed({**_WIFE, "savings": "2,000万", "spending": "290万"})
    earners = {f"person.2.{key}": value for key, value in _HER_WORK.items()} | {"spending": "390万"}
    clients = {
        "paper": (Text("The paper's man, law of 2022", "論文の単身男性（2022年の制度）"), study_client()),
        "man": (Text("Single man", "単身男性"), man),
        "working": (
            Text(f"Single man, working to {WORK_TO}", f"単身男性（{WORK_TO}歳まで就労）"),
            man.changed({"person.1.retire_at": WORK_TO}),
        ),
        "outlook": (
            Text("Single man, official outlook", "単身男性（財政検証の前提）"),
            parse_client(man.as_given() | {"assumptions": kept}),
        ),
        "woman": (Text("Single woman", "単身女性"), woman),
        "lower_pay": (Text("Single woman, lower pay", "単身女性（賃金が低い）"), woman.changed(lower)),
        "one_earner": (Text("Couple, one earner", "夫婦（片働き）"), couple),
        "two_earners": (Text("Couple, two earners", "夫婦（共働き）"), couple.changed(earners)),
    }
    designs = (0.0, 0.5, 1.0, "basic_only", "delayed", "arrears")
    return {
        name: Case(label, Curves.of(client, designs), required_uptake(client))
        for name, (label, client) in clients.items()
    }


def withheld(salary: int, lump_share: float, before_the_rise: bool) -> float:
    """The share of a lump sum paid during work that 在職老齢年金 takes, at once or through 平均支給率."""
    client = man_of_2027().changed({"person.1.salary": salary, "person.1.retire_at": WORK_TO})

    def paid(client: Client, change: LawChange | None = None) -> float:
        experiment = Experiment.of(client, change)
        return sum(
            year.lump_sum for year in experiment.cash_flow(choice_at(experiment, WORKING_CLAIM, lump_share)).years
        )

    whole = paid(client.changed({"assumptions.reform": "abolish_working_pension"}))
    return 1 - paid(client, threshold_as_of(BEFORE_THE_RISE) if before_the_rise else None) / whole


def described(cases: Mapping[str, Case]) -> list[Block]:
    def row(case: Case) -> list[Cell]:
        people = case.client.person
        pension = sum((person.basic_pension or 0) + person.earnings_pension for person in people)
        return [case.label, case.client.savings, case.client.spending, sum(person.salary for person in people), pension]

    man, wife = cases["one_earner"].client.person
    titles = [
        ("Savings", "貯蓄"),
        ("Yearly spending", "生活費"),
        ("Salaries", "年収"),
        ("Pensions at 65", "65歳からの年金"),
    ]
    notes = [
        Text(
            "All keep the paper's conventions but the one under the official outlook. That has the 2024 valuation's "
            "過去30年投影 case, projected lifespans, indexed tax thresholds and tax on investment gains.",
            "「財政検証の前提」の世帯以外は、論文と同じ前提です。"
            "同世帯は令和6年財政検証の過去30年投影ケースと将来の死亡率を使い、"
            "控除額などを物価に連動させ、運用益に課税します。",
        ),
        Text(
            "The wife is {gap} years younger. Both spouses claim at the same age and take the same design. A survivor "
            "spends less, and draws any survivor's pension.",
            "妻は{gap}歳年下で、夫婦は同じ年齢・同じ仕組みで請求します。"
            "一人になった後は生活費が減り、遺族年金を受け取ります。",
        ).format(gap=wife.born.year - man.born.year),
        Text(
            "These households are examples, not a sample. A household with ample savings has no risk to cut.",
            "これらの世帯は例で、標本ではありません。貯蓄が十分な世帯には、下げるべきリスクがそもそもありません。",
        ),
    ]
    return [
        Heading(Text("The households", "世帯の設定")),
        Table(
            Text("Amounts at the start", "計画開始時の金額"),
            [HOUSEHOLD, *(Column(Text(*title), "man") for title in titles)],
            [row(case) for case in cases.values()],
        ),
        Bullets(notes),
    ]
