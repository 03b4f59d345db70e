"""The report of `population`: overall risk with each lump-sum design on offer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from retireplan.household import ClientFacts
from retireplan.language import SPACE, Text, about_yen, join, percent, yen
from retireplan.population.results import CurvePoint, Population, Threshold, Variant
from retireplan.report.model import Block, Bullets, Callout, Cell, Chart, Heading, Paragraph, Report, Table
from retireplan.report.population import tables
from retireplan.report.population.uptake import short_name

SYNTHETIC = Text(
    "These respondents are synthetic. The figures show how the method works, and are no evidence about real people.",
    "この回答者は合成データです。数値は手法の例示であり、実際の人々についての根拠にはなりません。",
)
DESIGNS = Text(
    "SQ is today's deferral, which raises the monthly pension. 50% HLS pays half of that increase as a lump sum, and "
    "LS pays all of it; both are proposals, not law. LPM(2) measures how far and how likely savings fall below zero in "
    "life, so lower is safer.",
    "SQは年金月額が増える現行の繰下げです。50% HLSは増額分の半分を、LSは全部を一時金で受け取る提案で、現行制度では"
    "ありません。LPM(2)は生存中に貯蓄が不足する大きさと起こりやすさを表し、小さいほど安全です。",
)


def population_report(population: Population, files: Mapping[str, Cell] | None = None) -> Report:
    """`files` records how the respondents were read."""
    screen: list[Block] = [Callout(SYNTHETIC, "caution")] if population.synthetic else []
    screen += reform_blocks(population)
    paper: list[Block] = []
    if population.asked:
        screen += [
            Callout(finding(population)),
            Paragraph(coverage(population)),
            tables.thresholds_table(population),
            tables.curves_chart(population),
            tables.curves_table(population),
            Paragraph(DESIGNS),
            tables.cost_table(population),
            *what_if_blocks(population),
        ]
        paper.append(tables.change_chart(population))
    else:
        screen.append(Paragraph(coverage(population)))
    shares = (*([0.0] if population.reform else []), *population.effects)
    paper += [
        Heading(Text("Who gains and who loses", "改善する世帯・悪化する世帯")),
        *(tables.groups_table(population, share) for share in shares),
        Heading(Text("From respondents to households", "回答者から世帯へ")),
        Bullets(assumptions(population)),
        tables.meanings_table(population),
        *([tables.reasons_table(population), tables.excluded_table(population)] if population.excluded else []),
        tables.households_table(population),
    ]
    return Report(
        Text("Longevity risk across a population", "集団全体の長生きリスク"),
        [marked(block) if population.synthetic else block for block in (*screen, *paper)],
        data=population_data(population),
        inputs={"file": population.file, **(files or {}), **population.setup.record()},
        warnings=population.warnings,
        terminal_blocks=len(screen),
    )


def marked(block: Block) -> Block:
    """A table or chart that is copied out of the report still says that it is synthetic."""
    if isinstance(block, Table | Chart):
        return replace(block, title=Text("", "") + block.title + Text(" (synthetic)", "（合成データ）"))
    return block


def verdict(threshold: Threshold) -> Text:
    words = {
        "below": Text(
            "Offering {name} lowers overall risk only while fewer than {rate} of today's deferrers switch to it.",
            "{name}の導入で全体のリスクが下がるのは、現行の繰下げからの乗り換えが{rate}未満の場合です。",
        ),
        "above": Text(
            "Offering {name} lowers overall risk only if more than {rate} of today's deferrers switch to it.",
            "{name}の導入で全体のリスクが下がるのは、現行の繰下げからの乗り換えが{rate}を超える場合です。",
        ),
        "always": Text(
            "Offering {name} lowers overall risk however many of today's deferrers switch to it.",
            "{name}の導入は、乗り換え率にかかわらず全体のリスクを下げます。",
        ),
        "never": Text(
            "Offering {name} does not lower overall risk at any switch rate.",
            "{name}を導入しても、どの乗り換え率でも全体のリスクは下がりません。",
        ),
    }
    return words[threshold.helps].format(
        name=short_name(threshold.lump_share), rate=percent(threshold.switch_rate or 0)
    )


def finding(population: Population) -> Text:
    return join(map(verdict, population.thresholds), SPACE)


def coverage(population: Population) -> Text:
    deferring = Text("Today {share} of those simulated would defer", "現状ではその{share}が繰り下げ")
    if not population.asked:
        deferring = Text(
            "The file has no answers on deferral, so all claim at 65", "繰下げの回答がないため全員が65歳で受給するとし"
        )
    text = Text(
        "Of {respondents:,} respondents, {households:,} were simulated and {left:,} left out. {deferring}, and their "
        "mean LPM(2) is {risk}.",
        "回答者{respondents:,}人のうち{households:,}世帯を計算し、{left:,}人を除きました。{deferring}、LPM(2)の平均は{risk}です。",
    ).format(
        respondents=population.respondents,
        households=population.households,
        left=population.respondents - population.households,
        deferring=deferring.format(share=percent(population.deferring)),
        risk=about_yen(population.status_quo),
    )
    if population.couples:
        text += Text(" Couples: {count:,}.", "うち夫婦は{count:,}世帯です。").format(count=population.couples)
    if population.setup.settings.weights or population.setup.settings.margins:
        weighted = Text(" Weighted, they count as {size:,.0f}.", "ウェイトを考慮した有効標本数は{size:,.0f}です。")
        text += weighted.format(size=population.effective_households)
    if population.setup.settings.answers == "logit":
        text += Text(" Answers are predicted by fitted logits.", "繰下げの意向は推定したロジットによる予測です。")
    return text


def reform_blocks(population: Population) -> list[Block]:
    blocks: list[Block] = []
    if reform := population.reform:
        text = Text(
            "Reform: {name}. Mean LPM(2) changes by {change}; {gaining} of households gain and {losing} lose. The net "
            "cost is {cost} a household, in present value. Nobody changes their work or the ages that they accept.",
            "改正案「{name}」では、LPM(2)の平均が{change}変化し、{gaining}の世帯が改善、{losing}が悪化します。"
            "純費用は1世帯あたり{cost}（現在価値）です。就労と繰下げの意向は変わらないものとします。",
        ).format(
            name=reform.name,
            change=yen(reform.effect.change),
            gaining=percent(reform.effect.gaining),
            losing=percent(reform.effect.losing),
            cost=about_yen(reform.effect.net_cost),
        )
        blocks += [Callout(text), tables.reform_table(reform)]
    return blocks


def what_if_blocks(population: Population) -> list[Block]:
    blocks: list[Block] = []
    if population.what_ifs:
        table = tables.variants_table(
            population, Text("In other circumstances", "条件を変えた場合"), population.what_ifs
        )
        note = Text(
            "Answers move as fitted logits predict. Those are associations, and need not be causes.",
            "繰下げの意向は推定したロジットに従って動かしています。これは相関であり、因果とは限りません。",
        )
        blocks.append(replace(table, note=note))
    return blocks


def assumptions(population: Population) -> list[Text]:
    settings, client = population.setup.settings, population.setup.client
    own_spending = "spending" in population.meanings
    spending = Text("{amount} a year if single", "単身の生活費は年{amount}")
    if own_spending:
        spending = Text("what the file says", "生活費はファイルの値")
    items = [
        Text(
            "Each household starts in {year} under the law of {day}, spends {spending}, and holds {share} of "
            "its savings in risky assets.",
            "各世帯は{year}年に始まり、{day}時点の法令に従います。{spending}、リスク資産の比率は{share}です。",
        ).format(
            year=client.start_year,
            day=ClientFacts.of(client).law.known_on.isoformat(),
            spending=spending.format(amount=about_yen(client.spending)),
            share=percent(client.assumptions.risky_share),
        ),
        Text(
            "Income is a salary until work ends. Of the expected pension {share} is 基礎年金, up to its cap.",
            "年収は働く間の給与とします。想定年金額の{share}（上限あり）を基礎年金、残りを厚生年金とします。",
        ).format(share=percent(settings.expected_pension.basic_share, 0)),
    ]
    if population.asked:
        chosen = Text(
            "Under each design, a household takes the least risky of the ages that it accepted, or else 65.",
            "各仕組みで、繰り下げると答えた年齢のうちリスクが最小の年齢を選びます。なければ65歳です。",
        )
        items.append(chosen)
    if older := int((population.by_household["age"] > 65).sum()):
        drawing = Text(
            "Those over 65 ({count:,}) are taken to have drawn their pension since 65, so they cannot defer.",
            "66歳以上の{count:,}人は65歳から受給しているものとし、繰下げの対象にしません。",
        )
        items.append(drawing.format(count=older))
    if "survival" in population.meanings:
        survival = Text(
            "The chance of survival is read as that of reaching {age}, which is our assumption. It scales the life "
            "table's death rates.",
            "主観的生存率は{age}歳まで生きる確率とみなし（本試算の仮定）、生命表の死亡率を調整します。",
        )
        items.append(survival.format(age=settings.survival.age))
    if population.couples:
        couples = Text(
            "A couple spends {ratio:.2f} times as much, and the spouse claims at 65.",
            "夫婦の生活費は単身の{ratio:.2f}倍とし、配偶者は65歳で請求します。",
        )
        spouse = Text("A spouse claims at 65.", "配偶者は65歳で請求します。")
        items.append(spouse if own_spending else couples.format(ratio=settings.couples.spending_ratio))
    if settings.bootstrap:
        intervals = Text(
            "Intervals come from {count:,} resamples of the respondents. They leave out the error of the model itself.",
            "区間は回答者を{count:,}回再抽出して求めたもので、モデル自体の誤差は含みません。",
        )
        items.append(intervals.format(count=settings.bootstrap))
    return items


def _curves_data(points: tuple[CurvePoint, ...]) -> list[dict[str, Any]]:
    return [{"lump_share": p.lump_share, "switch_rate": p.switch_rate, **asdict(p.effect)} for p in points]


def _variant_data(variant: Variant) -> dict[str, Any]:
    return {
        "name": variant.name,
        **asdict(variant.effect),
        "change_with_same_answers": variant.same_answers,
        "thresholds": [asdict(threshold) for threshold in variant.thresholds],
        "curves": _curves_data(variant.curves),
    }


def population_data(population: Population) -> dict[str, Any]:
    """What `population --json` prints."""
    own = ("households", "status_quo", "status_quo_interval", "synthetic", "asked", "respondents", "couples")
    return {
        **{key: getattr(population, key) for key in (*own, "effective_households", "deferring", "present_values")},
        "left_out": population.respondents - population.households,
        "thresholds": [asdict(threshold) for threshold in population.thresholds],
        "curves": _curves_data(population.curves),
        "groups": [
            {key: getattr(group, key) for key in ("by", "label", "households", "share", "status_quo")}
            | {"designs": [{"lump_share": share, **asdict(group.effects[share])} for share in population.effects]}
            | ({"reform": asdict(group.effects[0.0])} if population.reform else {})
            for group in population.groups
        ],
        "reform": population.reform and _variant_data(population.reform),
        "what_ifs": [_variant_data(variant) for variant in population.what_ifs],
        "excluded": [{"row": p.row, "item": p.key, "reason": p.message} for p in population.excluded],
    }
