"""What keeps the advice safe, in plain words and as JSON: the low point, the guardrail, and the sources of risk."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from retireplan.economy.risk_figures import risk_figures
from retireplan.household import Client, Option, Outcome, Plan
from retireplan.household.inputs.risks import Risks
from retireplan.household.planning.options import TIE, option_data
from retireplan.language import SPACE, Text, about_yen, join, percent, yen
from retireplan.report.household.words import chance, choice_label, odds, round_sum
from retireplan.report.model import Cell, Column, Table

_MUCH_LOWER = 0.8
_STRESS = 0.03
SOURCES = {
    "care": Text("long-term care", "介護"),
    "spending": Text("higher spending", "生活費の上振れ"),
    "prices": Text("prices", "物価"),
    "returns": Text("investment returns", "運用成績"),
    "long_life": Text("a long life alone", "長生きそのもの"),
}
_STATUS = {
    "measured": Text("Measured", "統計に基づく"),
    "assumed": Text("Assumed", "仮定"),
    "given": Text("Given", "入力値"),
}
_BREACHES = {
    "overdrawn": Text("savings would run out before it is paid", "受給を待つ間に貯蓄が尽きます"),
    "reserve": Text(
        "savings would fall under the reserve of {reserve}", "待つ間に貯蓄が予備資金の{reserve}を下回ります"
    ),
    "wait": Text("the chance of running short while waiting is {wait}", "待つ間に貯蓄が尽きる確率が{wait}あります"),
    "harm": Text("the chance of running short in life rises to {ever}", "存命中に貯蓄が尽きる確率が{ever}に上がります"),
}


def lowest_savings(plan: Plan) -> Iterator[Text]:
    if not plan.facts.has_claims:
        return
    low = plan.lowest_savings(plan.best.choice)
    if low.amount < 0:
        words = Text(
            "Until the last pension is paid, savings are short by up to {amount}, in {year}.",
            "年金がすべて始まるまでに、{year}年に最大{amount}不足します。",
        )
    else:
        words = Text(
            "Until the last pension is paid, savings are at their lowest in {year}, at {amount} in today's money.",
            "年金がすべて始まるまでの貯蓄は、{year}年の{amount}（現在の物価）が最低です。",
        )
    yield words.format(amount=about_yen(abs(low.amount)), year=low.year)


def guardrail(plan: Plan) -> Iterator[Text]:
    if not (rule := plan.guardrail):
        return
    first, last = rule.lines[0], rule.lines[-1]
    span = Text("{first} in {year}", "{year}年は{first}").format(first=about_yen(first.savings), year=first.year)
    if len(rule.lines) > 1:
        span += Text(", and {last} in {year}", "、{year}年は{last}").format(
            last=about_yen(last.savings), year=last.year
        )
    words = Text(
        "Check savings each January of the wait, and claim if they are under the line: {span}, in today's money.",
        "待つ間は毎年1月に貯蓄を確認し、目安（現在の物価で{span}）を下回ったら繰下げをやめて請求します。",
    ).format(span=span)
    if rule.on_care:
        care = Text("Claim as well if care begins.", "介護が必要になったときも請求します。")
    else:
        care = Text("If care begins, plan again.", "介護が必要になったら計画を見直します。")
    yield words + SPACE + care


def more_spending(plan: Plan) -> Iterator[Text]:
    yield Text(
        "If spending is {more} higher than planned, the chance of running short is {chance}.",
        "生活費が見込みより{more}多い場合、貯蓄が尽きる確率は{chance}です。",
    ).format(more=percent(_STRESS, 0), chance=chance(plan.with_more_spending(plan.best.choice)[_STRESS]))


def _cost_of_least_risk(plan: Plan) -> Text | None:
    """What it would cost to have the least risk, where that is much lower."""
    least, best = plan.least_risk, plan.best
    if least.lpm2 > min(_MUCH_LOWER * best.lpm2, best.lpm2 - 10 * TIE):
        return None
    if breaches := plan.breaches(least.choice):
        return _BREACHES[breaches[0]].format(
            reserve=round_sum(plan.client.cash_reserve),
            wait=odds(least.wait_shortfall_probability),
            ever=odds(least.shortfall_probability),
        )
    if Outcome(plan, least).is_early:
        return Text("it needs an early claim, which cannot be undone", "取り消せない繰上げ請求が必要です")
    return Text("a small change in spending would undo the gain", "生活費が少し変わるだけで消える差です")


def least_risk(plan: Plan) -> Iterator[Text]:
    if cost := _cost_of_least_risk(plan):
        least, low = plan.least_risk, plan.lowest_savings(plan.least_risk.choice)
        yield Text(
            "The risk score is {cut} lower at {other}, but {cost}. Its savings would fall to {low} in {year}.",
            "「{other}」ならリスクの値は{cut}下がりますが、{cost}（貯蓄の最低額は{year}年の{low}）。",
        ).format(
            other=choice_label(plan.client, least.choice),
            cut=percent(min(1 - least.lpm2 / plan.best.lpm2, 0.99), 0),
            cost=cost,
            low=about_yen(low.amount),
            year=low.year,
        )


def safer_claim(plan: Plan) -> Text | None:
    """The same, for the client."""
    if not (cost := _cost_of_least_risk(plan)):
        return None
    return Text(
        "Another timing ({other}) would leave less lacking if things went badly. We do not advise it, as {cost}.",
        "「{other}」なら、いざというときの不足はもっと小さくなりますが、{cost}。そのため、おすすめしていません。",
    ).format(other=choice_label(plan.client, plan.least_risk.choice), cost=cost)


def without_risks(client: Client) -> Iterator[Text]:
    if client.risks is None:
        yield Text(
            "Care, errors in spending and uncertain prices are left out. Add [risks] to the client file to count them.",
            "介護、生活費の見積り誤差、物価の変動は見込んでいません。顧客ファイルに [risks] を加えると計算に含めます。",
        )


def risks(plan: Plan) -> Iterator[Text]:
    yield from without_risks(plan.client)
    if shown := [each for each in plan.risk_sources if each.share >= 0.005]:
        parts = (
            Text("{kind} {share}", "{kind} {share}").format(kind=SOURCES[s.kind], share=percent(s.share, 0))
            for s in shown
        )
        yield Text("The risk comes from {parts}.", "リスクの内訳は、{parts}です。").format(parts=join(parts))


def _figures(given: Risks) -> Iterator[tuple[str, Text, float, str, str]]:
    """Each figure behind the risks that are counted: its key, label, value, status and source."""
    for key, field in Risks.model_fields.items():
        if key.startswith("spending_"):
            value = getattr(given, key)
            label = Text(field.description or key, field.title or key)
            yield key, label, value, "assumed" if value == field.default else "given", ""
    for key, figure in risk_figures().items():
        is_price, is_decline = key.startswith(("inflation", "interest")), key.startswith("decline")
        if given.prices if is_price else given.spending_decline if is_decline else given.care:
            yield key, figure.label, figure.value, figure.status, figure.source


def figures_table(given: Risks) -> Table:
    rows: list[list[Cell]] = [
        [label, yen(value) if value > 1000 else f"{value:g}", _STATUS[status]]
        for _, label, value, status, _ in _figures(given)
    ]
    columns = [Column(Text("Figure", "項目")), Column(Text("Value", "値")), Column(Text("Basis", "根拠"))]
    return Table(Text("The figures behind life's risks", "暮らしのリスクの前提"), columns, rows)


def full_option_data(plan: Plan, option: Option) -> dict[str, Any]:
    return option_data(option) | {"lowest_savings": plan.lowest_savings(option.choice)._asdict()}


def guardrail_data(plan: Plan) -> dict[str, Any] | None:
    if not (rule := plan.guardrail):
        return None
    care = plan.care_courses
    return asdict(rule) | {"lines": [line._asdict() for line in rule.lines], "if_care_begins": care and asdict(care)}


def risks_data(plan: Plan) -> dict[str, Any] | None:
    if (given := plan.client.risks) is None:
        return None
    return {
        "care_cost": [each.cost for each in plan.care_outlooks],
        "care_probability": [each.chance for each in plan.care_outlooks],
        "care_years": [each.years for each in plan.care_outlooks],
        "sources": [asdict(each) for each in plan.risk_sources],
        "figures": [
            {"key": key, "value": value, "status": status, "source": source}
            for key, _, value, status, source in _figures(given)
        ],
    }
