"""The findings of section 3 of Hibiki and Izawa (2023), each tested on our engine."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from retireplan.household import Client
from retireplan.language import Text, Words, about_yen, join
from retireplan.population.conventions import BY_LAW, Conventions
from retireplan.population.uptake import Uptake, required_uptake
from retireplan.report.model import Cell, Column, Table
from retireplan.studies.model_household import (
    AGES,
    NO,
    NORMAL_AGE,
    SHARES,
    YES,
    Curves,
    age_list,
    points,
    study_client,
)

LOW_SAVINGS = (5_000_000, 1_000_000)
WORK_TO = 68
PAPER_BEST_AGE = {0.0: 71, 0.25: 70}
"""Footnote 8."""
PAPER_EXTRA = {0.5: 0.02, 1.0: 0.09}
"""Section 3.4.3, to about a point."""
PAPER_LATE_SAFER_FROM = 90
"""Section 3.3 (3)."""
BY_CALENDAR, AS_THE_PAPER = Text("By law and calendar", "法令・暦どおり"), Text("The paper's reading", "論文の読み方")


@dataclass(frozen=True, eq=False)
class Cases:
    """Those of Figures 7 to 10."""

    client: Client
    base: Curves
    poorer: dict[int, Curves]
    working: Curves
    working_indexed: Curves
    """With the threshold of 在職老齢年金 following wages, as it does in law, and not held at the paper's."""
    abolished: Curves
    uptake: Uptake

    @classmethod
    def run(cls, conventions: Conventions = BY_LAW) -> Cases:
        curves = partial(Curves.of, conventions=conventions)
        client, works = study_client(), study_client({"person.1.retire_at": WORK_TO})
        return cls(
            client,
            curves(client),
            {savings: curves(study_client({"savings": savings})) for savings in LOW_SAVINGS},
            curves(works),
            curves(works.changed({"assumptions.earnings_test_threshold": "indexed"})),
            curves(works.changed({"assumptions.reform": "abolish_working_pension"})),
            required_uptake(client, conventions=conventions),
        )


def extra_deferrers(uptake: Uptake, lump_share: float) -> float | None:
    return next(design.extra_deferrers for design in uptake.designs if design.lump_share == lump_share)


def ordered_ages(curves: Curves) -> list[int]:
    """The ages at which each step up in the lump share raises risk."""
    return [age for age in AGES[1:] if all(curves.risk(a, age) < curves.risk(b, age) for a, b in pairwise(SHARES))]


def year_end_ages(curves: Curves) -> list[int]:
    client = curves.experiment.client
    first = client.start_year - client.person[0].born.year
    return list(range(first, first + len(curves.options[0.0][NORMAL_AGE].risk_by_year)))


def safer_from(curves: Curves, lump_share: float, claim_age: int) -> int | None:
    """The age from which a claim's yearly risk never again exceeds that of a claim at 65."""
    late, normal = (curves.options[lump_share][age].risk_by_year for age in (claim_age, NORMAL_AGE))
    ages = year_end_ages(curves)
    last_worse = max((age for age, worse in zip(ages, late > normal, strict=True) if worse), default=ages[0] - 1)
    return last_worse + 1 if last_worse < ages[-1] else None


def _findings(cases: Cases) -> list[tuple[Words, Words, Words, Words]]:
    """Each one's title, the paper's result, ours, and whether they agree."""
    base, partly, near = cases.base, Text("In part", "一部"), Text("Near", "おおむね")
    rows: list[tuple[Words, Words, Words, Words]] = []

    for share, name in ((0.0, "SQ"), (0.25, "25% HLS")):
        ours, theirs = base.best_age(share), PAPER_BEST_AGE[share]
        title = Text("Least risky age, {name}", "リスクが最小となる年齢（{name}）").format(name=name)
        rows.append((title, age_list([theirs]), age_list([ours]), YES if ours == theirs else NO))

    def ages_row(claim: Text, paper: Words, ages: list[int], verdict: Words) -> None:
        rows.append((claim, paper, age_list(ages), verdict))

    every, some, none = age_list(AGES[1:]), Text("some", "ある"), age_list([])
    ordered = ordered_ages(base)
    claim = Text("Ages at which risk rises with the lump share", "一時金比率が高いほどリスクが大きい年齢")
    ages_row(claim, every, ordered, YES if ordered == list(AGES[1:]) else partly if ordered else NO)
    for share, name in ((0.5, "50% HLS"), (1.0, "LS")):
        claim = Text("Ages at which {name} is safer than 65", "{name} が65歳受給より安全な年齢").format(name=name)
        ages_row(claim, some, base.helpful_ages(share), YES if base.helpful_ages(share) else NO)

    worse = sum(base.risk(share, AGES[-1]) > base.at_65 for share in SHARES)
    rows.append(
        (
            Text("Designs under which 75 is riskier than 65", "75歳受給が65歳受給より危険な仕組みの数"),
            str(len(SHARES)),
            str(worse),
            YES if worse == len(SHARES) else NO,
        )
    )
    crossing = safer_from(base, 0.0, AGES[-1])
    rows.append(
        (
            Text("SQ at 75 is the safer for those who live to", "SQ の75歳受給の方が安全になる年齢"),
            age_list([PAPER_LATE_SAFER_FROM]),
            age_list([crossing] if crossing else []),
            YES
            if crossing == PAPER_LATE_SAFER_FROM
            else near
            if abs((crossing or 0) - PAPER_LATE_SAFER_FROM) < 3
            else NO,
        )
    )
    for savings, curves in cases.poorer.items():
        claim = Text(
            "Savings of {amount}: ages at which 50% HLS is safer than 65",
            "貯蓄{amount}で 50% HLS が65歳受給より安全な年齢",
        ).format(amount=about_yen(savings))
        ages = curves.helpful_ages(0.5)
        ages_row(claim, Text("fewer", "狭まる"), ages, YES if 0 < len(ages) < len(base.helpful_ages(0.5)) else NO)

    work = Text(f"Work to {WORK_TO}: ", f"{WORK_TO}歳まで就労：")
    claim, ages = (
        Text("ages at which LS is safer than 65", "LS が65歳受給より安全な年齢"),
        cases.working.helpful_ages(1.0),
    )
    ages_row(work + claim, none, ages, NO if ages else YES)
    claim = Text("The same, if the earnings test follows wages", "同（在職老齢年金の基準額を賃金に連動させた場合）")
    indexed = cases.working_indexed.helpful_ages(1.0)
    ages_row(claim, none, indexed, NO if indexed else YES)
    claim, ages = Text("ages at which 50% HLS is safer", "50% HLS が安全な年齢"), cases.working.helpful_ages(0.5)
    ages_row(work + claim, some, ages, YES if ages else NO)
    claim = Text(
        "ages at which abolishing the test makes 50% HLS safer", "在職老齢年金の廃止で 50% HLS のリスクが下がる年齢"
    )
    ages = [age for age in AGES if cases.abolished.risk(0.5, age) < cases.working.risk(0.5, age)]
    ages_row(work + claim, some, ages, YES if ages else NO)

    for share, name in ((0.5, "50% HLS"), (1.0, "LS")):
        extra, about = extra_deferrers(cases.uptake, share), round(100 * PAPER_EXTRA[share])
        rows.append(
            (
                Text("Extra deferrers needed, {name}", "必要な繰下げ受給者の増加（{name}）").format(name=name),
                Text(f"about {about} points", f"約{about}ポイント"),
                points(extra),
                YES if extra is not None and round(100 * extra) == about else NO,
            )
        )
    return rows


def findings_table(cases: Cases, as_paper: Cases) -> Table:
    agrees = Text("Agrees", "一致")
    titles = (Text("Finding", "結果"), Text("Paper", "論文"), BY_CALENDAR, agrees, AS_THE_PAPER, agrees)
    rows = [(*ours, *theirs[2:]) for ours, theirs in zip(_findings(cases), _findings(as_paper), strict=True)]
    return Table(
        Text("The model household's results (Figures 7 to 10)", "モデル世帯の結果（図7〜10）"),
        [Column(title) for title in titles],
        rows,
        Text(
            "The paper prints no values of LPM(2), so its statements are what can be compared. The paper's reading "
            "takes its timing, and charges no premiums on the lump sum.",
            "論文は LPM(2) の数値を載せていないため、本文の記述と比べています。"
            "「論文の読み方」は、論文の時点の扱いに従い、一時金に保険料をかけない場合です。",
        ),
        validation=True,
    )


def conventions_table(cases: Cases, as_paper: Cases) -> tuple[Table, dict[str, Uptake]]:
    """How the paper's unstated conventions move its four numbers."""
    trials = {
        "base": (BY_CALENDAR, cases.uptake),
        "timing": (
            Text("The paper's timing", "論文の時点の扱い"),
            required_uptake(cases.client, conventions=Conventions(timing="paper")),
        ),
        "premiums": (
            Text("No premiums on the lump sum", "一時金に保険料をかけない"),
            required_uptake(cases.client, conventions=Conventions(lump_premiums=False)),
        ),
        "paper": (Text("Both: the paper's reading", "上の両方（論文の読み方）"), as_paper.uptake),
        "indexed": (
            Text("Tax thresholds follow prices", "控除額などを物価に連動させる"),
            required_uptake(study_client({"assumptions.tax_thresholds": "indexed"})),
        ),
        "town": (
            Text("A town with dearer premiums (invented)", "保険料が高い市町村（架空）に住む"),
            required_uptake(study_client({"town.care_base": 100_000, "town.elderly.rate": 0.12})),
        ),
        "through_best": (
            Text("Deferrers also use the least risky age", "繰下げの年齢にリスク最小の年齢も含める"),
            required_uptake(cases.client, spread="through_best"),
        ),
    }
    paper: list[Cell] = [*PAPER_BEST_AGE.values(), *(f"{100 * extra:.0f}" for extra in PAPER_EXTRA.values())]

    def cells(uptake: Uptake) -> list[Cell]:
        needed = (extra_deferrers(uptake, share) for share in PAPER_EXTRA)
        return [uptake.current.best_age, uptake.designs[0].best_age, *(100 * n if n else points(n) for n in needed)]

    best, extra_title = Text("Best age", "最善の年齢"), Text("Extra points", "必要な増加（ポイント）")
    table = Table(
        Text("What the paper leaves unstated moves its numbers", "論文に明記されていない前提による違い"),
        [
            Column(Text("Convention", "前提")),
            *(Column(join([best, name], Text(", ", "・")), "plain") for name in ("SQ", "25% HLS")),
            *(Column(join([extra_title, name], Text(", ", "・")), "number", 1) for name in ("50% HLS", "LS")),
        ],
        [[Text("Paper", "論文"), *paper], *([label, *cells(uptake)] for label, uptake in trials.values())],
        Text(
            "Each row is a change from the first. The law does count a year's pension toward the next year's "
            "premiums, so the first row is what we would expect of a real lump sum.",
            "各行は1行目からの変更です。法令上、年金収入は翌年度の保険料に反映されるため、"
            "実際に一時金を導入した場合に近いのは1行目です。",
        ),
        validation=True,
    )
    return table, {name: uptake for name, (_, uptake) in trials.items()}
