"""The planner's appendix: LPM(2) and its errors, the heat maps, the proposed designs, and what is unconfirmed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from retireplan.household import LUMP_SHARES, Option, Outcome, Plan, WhatIf
from retireplan.household.designs import design_name
from retireplan.household.planning.outcome import break_evens_of
from retireplan.household.planning.steps.old_age import EARLY_CLAIM_WARNING
from retireplan.language import SPACE, Text, Words, age_text
from retireplan.mortality.tables import FITTED_PRICING
from retireplan.report.household import advice as plan_advice
from retireplan.report.household import charts as plan_charts
from retireplan.report.household import safeguards
from retireplan.report.household.assumptions import left_out_notes, stand_in_blocks
from retireplan.report.household.what_if import what_if_blocks
from retireplan.report.household.words import (
    ADVISED,
    CHOSEN,
    RISK,
    RUNS_SHORT,
    SHORT_TIERS,
    about,
    claim_label,
    person_name,
)
from retireplan.report.model import Block, Bullets, Callout, Cell, Column, Heading, Paragraph, Table

_RUNNERS_UP = 5
_FIGURES = (
    Column(RISK, "yen"),
    Column(Text("Standard error", "標準誤差"), "yen"),
    Column(RUNS_SHORT, "percent", 1),
    Column(Text("While waiting", "うち待機中"), "percent", 1),
    Column(Text("Expected take-home", "手取り合計の期待値"), "man"),
)


def _figures(option: Option) -> list[Cell]:
    chances = option.shortfall_probability, option.wait_shortfall_probability
    return [option.lpm2, option.lpm2_error, *chances, option.expected_take_home]


def pages(own: Outcome, what_if: WhatIf | None = None) -> list[Block]:
    plan, client = own.plan, own.client
    compared: dict[Words, Option] = {ADVISED: plan.best, plan_advice.baseline_label(plan): plan.baseline}
    compared |= {} if own.is_advised else {CHOSEN: own.option}
    listed = compared | _runners_up(plan, compared)
    blocks: list[Block] = [
        Heading(Text("Appendix for the planner", "付録（作成者向け）")),
        Bullets(plan_advice.reasons(plan)),
        comparison(plan, listed),
    ]
    if len(plan.lawful) > 1:
        blocks.append(Paragraph(plan_advice.nearly_best(plan)))
    if any(Outcome(plan, option).is_early for option in (*listed.values(), *plan.lawful)):
        blocks.append(Callout(EARLY_CLAIM_WARNING, "caution"))
    if plan.drivers:
        basis = Text(
            "Yen are at today's prices, for someone who lives on.", "金額は開始年の物価で、存命が続く場合のものです。"
        )
        blocks += [Heading(Text("The rules behind it", "結果を左右する制度"), 2)]
        blocks += [Bullets([plan_advice.driver_text(plan, each) for each in plan.drivers]), Paragraph(basis)]
    blocks += filter(None, [plan_charts.risk_by_claim(plan)])
    blocks += [*(grid.figure for grid in plan_charts.heat_maps(plan)), plan_charts.risk_by_age(client, compared)]
    blocks += _by_age(plan) if len(client.person) == 1 and len(plan.lawful) > 1 else ()
    blocks += what_if_blocks(what_if) if what_if else ()
    blocks += stand_in_blocks(plan.facts)
    if notes := [
        *left_out_notes(plan.facts),
        *(Text(e.describe("en"), e.describe("ja")) for e in plan.warnings),
    ]:
        blocks += [Heading(Text("Left out, or to be checked", "含めていないこと・確認すること"), 2), Bullets(notes)]
    return [*blocks, *([safeguards.figures_table(client.risks)] if client.risks else [])]


def _runners_up(plan: Plan, compared: Mapping[Words, Option]) -> dict[Words, Option]:
    found: dict[Words, Option] = {Text("Least risk", "リスク最小"): plan.least_risk}
    listed = {option.choice for option in compared.values()}
    found = {label: option for label, option in found.items() if option.choice not in listed}
    others = [each for each in plan.nearly_best if each.choice not in {*listed, plan.least_risk.choice}]
    rank = Text("Nearly as good {n}", "ほぼ同等 {n}")
    return found | {rank.format(n=n): each for n, each in enumerate(others[:_RUNNERS_UP], 1)}


def comparison(plan: Plan, options: Mapping[Words, Option]) -> Table:
    client = plan.client
    people = [
        Column(person_name(client, who) if who or len(client.person) > 1 else Text("Claim", "請求時期"))
        for who in range(len(client.person))
    ]
    rows = [[label, *map(claim_label, option.claims), *_figures(option)] for label, option in options.items()]
    note = Text(
        "LPM(2) grows with how likely and how deep a shortfall is while anyone lives. These figures are averages over "
        "lifespans and returns, not one life. Take-home is at today's prices. A lower risk is passed over if "
        "it breaks a safeguard, is within what 0.5% more spending would undo, or needs an early claim for little gain.",
        "長生きリスク LPM(2) は、存命中に貯蓄が不足する確率と不足額が大きいほど高くなります。"
        "この表は一つの人生ではなく、寿命と運用成績の全体にわたる平均です。手取りは開始年の物価で表示しています。"
        "リスクがより低くても、予備資金などの条件を満たさない案、生活費0.5%分で消える差の案、効果の小さい繰上げは選びません。",
    )
    return Table(
        Text("The choices compared", "請求時期の比較"), [Column(""), *people, *_FIGURES], rows, note, marked_rows=[0]
    )


def _by_age(plan: Plan) -> Iterator[Block]:
    lawful = plan_charts.together(plan)
    evens = break_evens_of(plan, lawful.values())
    columns = [Column(Text("Age", "請求年齢")), _FIGURES[0], *_FIGURES[2:4]]
    columns += [
        Column(Text("Break-even, gross", "損益分岐（額面）"), "number", 1),
        Column(Text("Break-even, net", "損益分岐（手取り）"), "number", 1),
    ]
    rows: list[list[Cell]] = [
        [
            age_text(age),
            option.lpm2,
            option.shortfall_probability,
            option.wait_shortfall_probability,
            even.before_tax,
            even.after_tax,
        ]
        for (age, option), even in zip(lawful.items(), evens, strict=True)
    ]
    note = Text(
        "Break-even ages compare running totals at today's prices, without interest.",
        "損益分岐年齢は、開始年の物価に直した累計額（利息なし）で比べています。",
    )
    yield Table(
        Text("Both tiers at one age, under today's law", "基礎・厚生を同時に請求する場合（現行制度）"),
        columns,
        rows,
        note,
    )
    if arrears := plan.with_arrears:
        title = Text(
            "Waiting, then taking five years' back pay (みなし増額)",
            "待機後に5年分をさかのぼって受け取る場合（特例的な繰下げみなし増額）",
        )
        yield Table(title, columns[:4], [[claim_label(o.claims[0]), o.lpm2, *_figures(o)[2:4]] for o in arrears])

    proposals = {share: plan_charts.together(plan, share) for share in (0.0, *LUMP_SHARES)}
    if ages := sorted(proposals[LUMP_SHARES[0]]):
        priced = plan.client.assumptions.pricing_table or FITTED_PRICING
        yield Heading(Text("Proposals that are not law", "参考：提案されている仕組み（未導入）"), 2)
        yield Callout(
            Text(
                "LS would pay the increase as a lump sum, and HLS part of it. Neither can be chosen today.",
                "LS は繰下げ増額分の全部を、HLS はその一部を一時金で受け取る提案です。現在は選べません。",
            ),
            "note",
        )
        yield Table(
            Text("LPM(2) by design", "仕組み別の長生きリスク"),
            [columns[0], *(Column(design_name(share), "yen") for share in proposals)],
            [[age_text(age), *(options[age].lpm2 for options in proposals.values())] for age in ages],
            Text("Lump sums are priced on: {table}.", "一時金の計算に使った生命表: {table}。").format(table=priced),
        )


def all_options(plan: Plan) -> Table:
    client = plan.client
    ages = [
        Column(about(client, who, tier + SPACE + Text("age", "の請求年齢")), "number")
        for who in range(len(client.person))
        for tier in SHORT_TIERS
    ]
    columns = [
        *ages,
        Column(Text("Lump share (above 0: not law)", "一時金の割合（0以外は未導入の提案）"), "number", 2),
        *_FIGURES,
    ]
    rows = [
        [*(age and age / 12 for claim in option.claims for age in claim), option.lump_share, *_figures(option)]
        for option in plan.options
    ]
    return Table(Text("All options", "全ての選択肢"), columns, rows, export_only=True)
