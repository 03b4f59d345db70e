"""Whether a plan survives other death ages, inflation, returns and retirement ages."""

from __future__ import annotations

from collections import Counter
from typing import Any

from retireplan.household import Client, WhatIf
from retireplan.household.inputs.fields import months
from retireplan.household.planning.plan import NEARLY, option_data
from retireplan.household.planning.rule import REAL_GAIN
from retireplan.household.planning.what_if import Scenario
from retireplan.language import SPACE, Text, Words, about_yen, age_text, join, percent, say
from retireplan.report.household.assumptions import assumption_blocks, cautions
from retireplan.report.household.cashflow import reproducing_inputs
from retireplan.report.household.words import RUNS_SHORT, choice_label, odds, round_sum, setting_label, subtitle
from retireplan.report.model import Block, Callout, Column, Heading, Report, Table

TITLE = Text("If things turn out otherwise", "前提が変わった場合")
_MOST_FOR_A_CLIENT = 16
_AGES = ("_at", "_from", "age")


def _verdict(result: WhatIf, scenario: Scenario) -> Text:
    """In words that follow the money: a plan that is safe but pays clearly less is not said to hold."""
    is_late = result.plan.facts.is_past_normal_age
    usual = Text("not waiting", "待たない場合") if is_late else Text("65", "65歳請求")
    verdict, loses = scenario.verdict, scenario.take_home_gain < -REAL_GAIN * abs(scenario.baseline.expected_take_home)
    if verdict in ("holds", "beats_baseline") and loses:
        return Text("Safer, but less take-home", "安心だが手取りは減る")
    if verdict == "beats_baseline" and scenario.held.choice == scenario.baseline.choice:
        return Text("Another timing is safer", "ほかの時期のほうが安心")
    return {
        "holds": Text("The timing still stands", "この時期のままでよい"),
        "beats_baseline": Text("No worse than {usual}", "{usual}に劣らない"),
        "fails": Text("Riskier than {usual}", "{usual}のほうが安心"),
        "runs_short": Text("Savings probably run out", "貯蓄が尽きる見込み"),
        "loses_money": Text("Less take-home than {usual}", "{usual}のほうが得"),
        "unaffordable": Text("Cannot afford the wait", "待つ間に貯蓄が不足"),
    }[verdict].format(usual=usual)


def _change(client: Client, scenario: Scenario) -> Words:
    """The setting by its label where it has one, else by its key."""
    key, value = scenario.key, scenario.value
    if (label := setting_label(client, key)) is None:
        return f"{key} = {value}"
    shown: Words = str(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        if key.endswith(_AGES):
            shown = age_text(months(value))
        elif value >= 10_000:
            shown = about_yen(value)
        else:
            shown = f"{100 * value:g}%" if isinstance(value, float) and abs(value) < 1 else f"{value:g}"
    return Text(say(label, "en").removesuffix(" (a what-if)"), say(label, "ja")) + " " + shown


def client_table(result: WhatIf) -> Table:
    """The verdicts with the two figures that a client can weigh."""
    plan, shown = result.plan, result.scenarios[:_MOST_FOR_A_CLIENT]

    def gain(amount: float) -> Text:
        words = Text("{sum} more", "{sum}多い") if amount > 0 else Text("{sum} less", "{sum}少ない")
        return words.format(sum=round_sum(abs(amount))) if abs(amount) >= 5000 else Text("the same", "同じ")

    against = Text("not waiting", "待たない場合") if plan.facts.is_past_normal_age else Text("65", "65歳から")
    titles = [Text("If", "もしも"), Text("Our view", "見立て"), Text("Runs short", "尽きる確率")]
    titles += [Text("Take-home against {usual}", "手取り（{usual}との差）").format(usual=against)] * (
        result.held.choice != plan.baseline.choice
    )
    rows = [
        [
            _change(plan.client, each),
            _verdict(result, each),
            odds(each.held.shortfall_probability),
            gain(each.take_home_gain),
        ][: len(titles)]
        for each in shown
    ]
    note = Text("With the plan held at {plan}.", "「{plan}」のまま、一つずつ変えた場合です。")
    note = note.format(plan=choice_label(plan.client, result.held.choice))
    if len(shown) < len(result.scenarios):
        more = Text("These are the first {shown} of {count} cases.", "{count}通りのうち、最初の{shown}通りです。")
        note += SPACE + more.format(shown=len(shown), count=len(result.scenarios))
    return Table(TITLE, list(map(Column, titles)), rows, note)


def what_if_blocks(result: WhatIf) -> list[Block]:
    client, scenarios = result.plan.client, result.scenarios
    counts = Counter(_verdict(result, each) for each in scenarios)
    tallies = (
        Text("{verdict}: {count}", "「{verdict}」が{count}通り").format(verdict=verdict, count=count)
        for verdict, count in counts.most_common()
    )
    summary = Text(
        "With the plan held at {plan}, the {count} cases come out as follows. {tallies}.",
        "「{plan}」に固定して{count}通りを調べました。結果は、{tallies}です。",
    ).format(
        plan=choice_label(client, result.held.choice), count=len(scenarios), tallies=join(tallies, Text(". ", "、"))
    )
    columns = [
        Column(Text("Change", "変更")),
        Column(Text("The advice", "判定")),
        Column(RUNS_SHORT, "percent", 1),
        Column(Text("Risk, held", "リスク（固定）"), "man", 1),
        Column(Text("Risk at 65", "リスク（65歳）"), "man", 1),
        Column(Text("Least risk", "リスク（最善）"), "man", 1),
        Column(Text("Take-home against 65", "手取りの差（対65歳）"), "man"),
    ]
    rows = [
        [
            _change(client, each),
            _verdict(result, each),
            each.held.shortfall_probability,
            *(option.lpm2 for option in (each.held, each.baseline, each.best)),
            each.take_home_gain,
        ]
        for each in scenarios
    ]
    note = Text(
        "The timing stands if it loses no clear sum, and its risk is within {share} of the least among the claims "
        "tried again: for a couple, a shortlist. "
        "A fixed death age is one life, not an average.",
        "再計算した案（夫婦は候補を絞ったもの）の最小値とのリスクの差が{share}以内で、手取りも目立って減らなければ「この時期のままでよい」です。"
        "死亡年齢を固定した行は、平均ではなく一つの人生です。",
    ).format(share=percent(NEARLY, 0))
    return [
        Heading(TITLE, 2),
        Callout(summary, "note"),
        Table(Text("One change at a time", "一つずつ変えた結果"), columns, rows, note),
    ]


def what_if_data(result: WhatIf) -> dict[str, Any]:
    scenarios = [
        {"key": each.key, "value": each.value, "verdict": each.verdict, "take_home_gain": each.take_home_gain}
        | {name: option_data(getattr(each, name)) for name in ("held", "baseline", "best")}
        for each in result.scenarios
    ]
    return {"held": option_data(result.held), "scenarios": scenarios}


def what_if_report(result: WhatIf) -> Report:
    plan = result.plan
    blocks = [*cautions(plan.facts), *what_if_blocks(result)[1:]]
    everything, inputs = (
        [*blocks, *assumption_blocks(plan.facts)],
        reproducing_inputs(plan.facts, result.held.choice),
    )
    return Report(TITLE, everything, subtitle(plan.client), what_if_data(result), inputs, plan.warnings, len(blocks))
