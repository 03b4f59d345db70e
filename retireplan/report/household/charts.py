"""The charts of a plan."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from retireplan.household import LUMP_SHARES, CashFlow, Client, Option, Plan
from retireplan.household.designs import design_name
from retireplan.language import Text, Words
from retireplan.report.household.words import RISK, SHORT_TIERS, TIERS, about, age_in, person_name
from retireplan.report.model import Axis, Band, Chart, HeatMap, Rule, Series

Dimension = tuple[int, int]
"""A person and a tier, both from 0."""

_CLAIM_AGE = Text("Claiming age", "請求年齢")
_LOWER = Text(
    "Lower is safer. It is an average over lifespans and returns.",
    "低いほど安全です。寿命と運用成績の全体にわたる平均です。",
)


def age_axis(client: Client, count: int) -> tuple[Axis, list[int]]:
    """The first person's age at the end of each year."""
    age = age_in(client, client.start_year)
    whose = Text("{name}'s age", "{name}の年齢").format(name=person_name(client, 0))
    return Axis(whose if len(client.person) > 1 else Text("Age", "年齢"), "plain"), list(range(age, age + count))


def _dimensions(plan: Plan) -> list[Dimension]:
    return [(who, tier) for who, claimant in enumerate(plan.facts.claimants) for tier in claimant.open_tiers]


def _best_by(plan: Plan, *dimensions: Dimension) -> dict[tuple[int, ...], Option]:
    """For each age, or pair of ages, the best claim that has it."""
    return {
        tuple(option.claims[who][tier] or 0 for who, tier in dimensions): option for option in reversed(plan.lawful)
    }


def together(plan: Plan, lump_share: float = 0.0) -> dict[int, Option]:
    """One person's options that claim every open tier at one age, by that age in months."""
    tiers = plan.facts.claimants[0].open_tiers
    ages = (
        ({option.claims[0][tier] or 0 for tier in tiers}, option)
        for option in plan.options
        if option.lump_share == lump_share
    )
    return {age.pop(): option for age, option in ages if len(age) == 1}


def risk_by_claim(plan: Plan) -> Chart | None:
    def line(label: Words, options: Mapping[int, Option], dashed: bool = False) -> Series:
        ages = sorted(options)
        return Series(
            label,
            [age / 12 for age in ages],
            [options[age].lpm2 for age in ages],
            "dashed" if dashed else "line+points",
        )

    if len(plan.lawful) < 2:
        return None
    if len(plan.client.person) == 1:
        series = [line(design_name(share), together(plan, share), bool(share)) for share in (0.0, *LUMP_SHARES)]
        title = Text(
            "Risk by claiming age and design, both tiers together",
            "請求年齢・仕組み別の長生きリスク（基礎・厚生を同時に請求）",
        )
    else:
        series = [
            line(
                about(plan.client, who, TIERS[tier]),
                {age: each for (age,), each in _best_by(plan, (who, tier)).items()},
            )
            for who, tier in _dimensions(plan)
        ]
        title = Text(
            "Risk by claiming age, with the other claims at their best",
            "請求年齢別の長生きリスク（他の年金は最善の時期に請求）",
        )
    rule = Rule("y", plan.best.lpm2, Text("Advised", "おすすめ"))
    series = [each for each in series if each.x]
    return Chart(
        "risk-by-claim", title, Axis(_CLAIM_AGE, "plain"), Axis(RISK, "man"), series, rules=[rule], note=_LOWER
    )


def risk_by_age(client: Client, options: Mapping[Words, Option]) -> Chart:
    axis, ages = age_axis(client, len(next(iter(options.values())).risk_by_year))
    series = [
        Series(label, ages, option.risk_by_year.tolist(), "dashed" if number else "line")
        for number, (label, option) in enumerate(options.items())
    ]
    note = Text(
        "The root mean square shortfall at each age, weighted by survival and discounted. LPM(2) is its average.",
        "各年齢の不足額の二乗平均平方根（生存確率で重みづけし、割り引いた値）。その平均が LPM(2) です。",
    )
    return Chart("risk-by-age", Text("Risk by age", "年齢別の長生きリスク"), axis, Axis(RISK, "man"), series, note=note)


def savings_fan(label: Words, statement: CashFlow, others: Mapping[Words, CashFlow]) -> Chart:
    """At the start's prices."""
    axis, ages = age_axis(statement.client, len(statement.years))
    low, lower, middle, upper, high = (statement.savings_fan / statement.prices).tolist()
    series = [Series(label, ages, middle)]
    series += [
        Series(name, ages, (each.savings_fan[2] / each.prices).tolist(), "dashed") for name, each in others.items()
    ]
    bands = [
        Band(Text("9 in 10 outcomes", "運用結果の90%の範囲"), ages, low, high),
        Band(Text("Half of outcomes", "50%の範囲"), ages, lower, upper),
    ]
    note = Text(
        "One life, not an average: savings for someone who lives to each age, at today's prices. Lines are medians.",
        "寿命の平均ではなく、その年齢まで存命の場合の残高です（開始年の物価で表示、線は中央値）。",
    )
    savings = Axis(Text("Savings", "貯蓄残高"), "man")
    title = Text("How savings may run", "貯蓄残高の見通し")
    return Chart("savings", title, axis, savings, series, bands if low != high else [], [Rule("y", 0)], note=note)


@dataclass(frozen=True)
class ClaimGrid:
    """A heat map, and the option behind each of its cells."""

    figure: HeatMap
    options: list[list[Option | None]]


def heat_maps(plan: Plan) -> list[ClaimGrid]:
    """One for each person's two tiers. A lone tier is set against one of the spouse's."""
    dimensions = sorted(_dimensions(plan), key=lambda each: -len(plan.facts.claimants[each[0]].open_tiers))
    pairs = [(dimensions[n], dimensions[(n + 1) % len(dimensions)]) for n in range(0, len(dimensions), 2)]
    return [_grid(plan, number, *pair) for number, pair in enumerate(pairs, 1) if len(dimensions) > 1]


def _grid(plan: Plan, number: int, across: Dimension, up: Dimension) -> ClaimGrid:
    others = [each for each in _dimensions(plan) if each not in (across, up)]
    held = (o for o in plan.lawful if all(o.claims[who][tier] == plan.best.claims[who][tier] for who, tier in others))
    cells = _best_by(plan, across, up) | {tuple(o.claims[w][t] or 0 for w, t in (across, up)): o for o in held}
    xs, ys = (sorted({key[side] for key in cells}) for side in (0, 1))
    options = [[cells.get((x, y)) for x in xs] for y in ys]
    best = [
        min(ages, key=lambda age: abs(age - (plan.best.claims[who][tier] or 0)))
        for ages, (who, tier) in ((xs, across), (ys, up))
    ]
    label = Text("Claiming age, {tier}", "{tier}年金の請求年齢")
    note = Text(
        "The star is the advice. It need not be the least value, as it also keeps the reserve and prefers plain dates. "
        "An early claim starts both tiers together.",
        "★はおすすめです。予備資金を保てることと時期の分かりやすさも考慮するため、最小の値とは限りません。"
        "繰上げは基礎・厚生が同時になります。",
    )
    if len(_dimensions(plan)) > 2:
        note += Text(
            " In each cell the other claims are as advised.", "各マスで、他の年金はおすすめの時期に請求します。"
        )
    x_axis, y_axis = (
        Axis(about(plan.client, who, label.format(tier=SHORT_TIERS[tier])), "plain") for who, tier in (across, up)
    )
    figure = HeatMap(
        f"heat-map-{number}",
        Text("How flat the optimum is", "請求年齢の組合せと長生きリスク"),
        x=x_axis,
        y=y_axis,
        value=Axis(RISK, "man"),
        x_labels=[str(age // 12) for age in xs],
        y_labels=[str(age // 12) for age in ys],
        values=[[option.lpm2 if option else math.nan for option in row] for row in options],
        marked=(ys.index(best[1]), xs.index(best[0])),
        note=note,
        marked_as=Text("The advice", "おすすめ"),
    )
    return ClaimGrid(figure, options)
