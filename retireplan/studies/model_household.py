"""The model household of Hibiki and Izawa (2023) and its variants, scored at each claiming age under each design."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from retireplan.files.bundled import bundled
from retireplan.household import LUMP_SHARES, Choice, Client, Experiment, Option, load_client
from retireplan.household.designs import delayed_lump_share
from retireplan.household.planning.experiment import LawChange
from retireplan.language import Text, Words, join
from retireplan.law.parameters import Law
from retireplan.population.conventions import BY_LAW, Conventions
from retireplan.report.household.words import RISK
from retireplan.report.model import Axis, Cell, Chart, Column, Rule, Series, Table
from retireplan.report.population.uptake import short_name

NORMAL_AGE = 65
AGES = range(NORMAL_AGE, 76)
LONG_LIFE = 95
"""The age at which a summary shows savings."""
SHARES = (0.0, *LUMP_SHARES)
THRESHOLD = "working_pension_threshold"
CLAIM_AGE = Text("Claiming age", "受給開始年齢")
YES, NO = Text("Yes", "はい"), Text("No", "いいえ")
NOT_LAW = Text("HLS and LS are proposals, not law.", "HLS と LS は提案で、現行制度ではありません。")
DESIGNS_IN_BRIEF = Text(
    "Deferring the pension raises it for life (SQ). 50% HLS would pay half of that increase as a lump sum, and "
    "LS all of it. Both are proposals, not law.",
    "現行の繰下げ（SQ）では、年金が生涯にわたって増額されます。"
    "50% HLS は増額分の半分を、LS は全部を一時金で支給する案で、"
    "いずれも現行制度ではありません。",
)


def published() -> dict[str, Any]:
    return tomllib.loads(bundled("published/hibiki_izawa_designs.toml").read_text(encoding="utf-8"))


def study_client(overrides: Mapping[str, object] | None = None) -> Client:
    return load_client(bundled("clients/study.toml"), overrides or {})


def run_inputs(client: Client) -> dict[str, Cell]:
    return {"client": "data/clients/study.toml", "seed": client.assumptions.seed, "paths": client.assumptions.paths}


def amended(law: Law, name: str, **fields: Any) -> Law:
    """The law with some fields of one parameter replaced."""
    return replace(law, parameters={**law.parameters, name: replace(law.parameter(name), **fields)})


def threshold_as_of(day: date) -> LawChange:
    """在職老齢年金 alone stays under the law of an earlier day, and follows wages from there."""
    return lambda law: replace(law, parameters={**law.parameters, THRESHOLD: law.as_of(day).parameter(THRESHOLD)})


def choice_at(experiment: Experiment, age: int, design: float | str = 0.0) -> Choice:
    """Everyone claims at `age`. A design is a lump share, `delayed`, `arrears`, or `basic_only` for 厚生 at 65."""
    employees = NORMAL_AGE if design == "basic_only" else age
    claims = experiment.claims(age, employees)
    if design == "delayed":
        return Choice(claims, float(delayed_lump_share(age - NORMAL_AGE)))
    return Choice(claims, arrears=design == "arrears") if isinstance(design, str) else Choice(claims, design)


@dataclass(frozen=True, eq=False)
class Curves:
    """Each design at each age from 65 to 75, on the same paths."""

    experiment: Experiment
    options: Mapping[float | str, Mapping[int, Option]]

    @classmethod
    def of(
        cls,
        client: Client,
        designs: Iterable[float | str] = SHARES,
        change: LawChange | None = None,
        conventions: Conventions = BY_LAW,
    ) -> Curves:
        experiment, names = Experiment.of(client, change).under(conventions.applied), list(designs)
        scored = iter(experiment.score([choice_at(experiment, age, name) for name in names for age in AGES]))
        return cls(experiment, {name: {age: next(scored) for age in AGES} for name in names})

    @property
    def at_65(self) -> float:
        return next(iter(self.options.values()))[NORMAL_AGE].lpm2

    def risk(self, design: float | str, age: int) -> float:
        return self.options[design][age].lpm2

    def best_age(self, design: float | str) -> int:
        """The least risky age, which is 65 if no wait helps."""
        return min(AGES, key=lambda age: round(self.risk(design, age)))

    def least(self, design: float | str) -> float:
        return self.risk(design, self.best_age(design))

    def cut(self, design: float | str) -> float:
        """The share of the risk at 65 that the best age removes."""
        return 1 - self.least(design) / self.at_65

    def helpful_ages(self, design: float | str) -> list[int]:
        return [age for age in AGES[1:] if self.risk(design, age) < self.at_65]

    def savings_at(self, design: float | str, claim_age: int, age: int) -> int:
        """At the start's prices, at the end of the year of the first person's `age`, if returns are as expected."""
        life, client = self.experiment.cash_flow(self.options[design][claim_age].choice), self.experiment.client
        at = client.person[0].born.year + age - client.start_year
        return round(float(life.years[at].savings / life.prices[at]))

    def data(self) -> dict[str, Any]:
        lpm2 = {
            str(design): [round(option.lpm2) for option in by_age.values()] for design, by_age in self.options.items()
        }
        return {"ages": list(AGES), "lpm2": lpm2}

    def chart(self, name: str, title: Words, labels: Mapping[float | str, Words] | None = None) -> Chart:
        series = [
            Series(label, list(AGES), [self.risk(design, age) for age in AGES], "line+points")
            for design, label in (labels or {share: short_name(share) for share in SHARES}).items()
        ]
        rule = Rule("y", self.at_65, Text("Claim at 65", "65歳受給"))
        return Chart(name, title, Axis(CLAIM_AGE, "plain"), Axis(RISK, "man"), series, rules=[rule])

    def table(self, title: Words, labels: Mapping[float | str, Words] | None = None) -> Table:
        named = labels or {share: short_name(share) for share in SHARES}
        return Table(
            title,
            [Column(CLAIM_AGE, "plain"), *(Column(label, "man", 1) for label in named.values())],
            [[age, *(self.risk(design, age) for design in named)] for age in AGES],
        )


def age_list(ages: Iterable[int]) -> Text:
    """`66 to 69, 71`."""
    runs: list[list[int]] = []
    for age in ages:
        if runs and runs[-1][-1] == age - 1:
            runs[-1].append(age)
        else:
            runs.append([age])
    spans = (Text(f"{r[0]} to {r[-1]}", f"{r[0]}〜{r[-1]}歳") if r[1:] else Text(f"{r[0]}", f"{r[0]}歳") for r in runs)
    return join(spans) if runs else Text("none", "なし")


def points(fraction: float | None) -> Text:
    """Of all pensioners."""
    if fraction is None:
        return Text("never enough", "到達しない")
    return Text(f"{100 * fraction:.1f} points", f"{100 * fraction:.1f}ポイント")
