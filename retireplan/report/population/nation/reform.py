"""A reform's part of the nation's report."""

from __future__ import annotations

from retireplan.language import SPACE, Text
from retireplan.population.nation.analysis import Nation
from retireplan.population.nation.checks import official, official_share
from retireplan.population.nation.reform import NOTICED, Reform, ReformEffect, Suspensions
from retireplan.report.model import Block, Cell, Column, Heading, Paragraph, Table
from retireplan.report.population.nation import words
from retireplan.report.population.nation.words import ERROR, OKU, cell


def finding(reform: Reform) -> Text:
    effect = reform.effect
    who = Text(
        "{label}: in {year}, the first full year, {gain} of the people now aged 55 to 69 gain, and {lose} lose.",
        "{label}：満年度の初年（{year}年）に、現在55～69歳の人のうち手取りが増えるのは{gain}、減るのは{lose}です。",
    ).format(
        label=reform.label,
        year=reform.year,
        gain=words.people(effect.people_gaining),
        lose=words.people(effect.people_losing),
    )
    costs = Text("It costs {cost} a year, after tax and premiums.", "税・保険料を差し引いた財政負担は年{cost}です。")
    saves = Text("It saves {cost} a year, after tax and premiums.", "税・保険料を含めた財政の改善は年{cost}です。")
    return who + SPACE + (costs if effect.cost.value >= 0 else saves).format(cost=words.cost(effect.cost))


def _row(effect: ReformEffect) -> list[Cell]:
    counts = (effect.people.value, *effect.people_gaining, *effect.people_losing)
    return [*(cell(each, -3) for each in counts), *(cell(x / OKU, 0) for x in (effect.pensions.value, *effect.cost))]


def _groups(reform: Reform) -> Table:
    titles = (
        Text("People", "人数"),
        Text("Gain", "増える人"),
        ERROR,
        Text("Lose", "減る人"),
        ERROR,
        Text("Pensions (100m yen)", "年金の増加（億円）"),
        Text("Net cost (100m yen)", "財政負担（億円）"),
        ERROR,
    )
    rows = [[words.kind(variable, level), *_row(effect)] for variable, level, effect in reform.groups]
    return Table(
        Text("Who gains and who loses in {year}", "{year}年に手取りが増える人・減る人").format(year=reform.year),
        [Column(Text("Households", "世帯")), *(Column(title, "number") for title in titles)],
        [[Text("All", "全体"), *_row(reform.effect)], *rows],
        Text(
            "People aged 55 to 69 at the start, whose own take-home moves by {least:,} yen or more. The net cost is "
            "the rise in their take-home, in that year's yen, less the next year's resident tax and premiums on it. "
            "Nobody changes their work or claim, and a death during the plan brings no survivor's pension here. "
            "From {profiles:,} income profiles.",
            "開始時に55～69歳で、本人の手取りが{least:,}円以上変わる人を数えています。財政負担はその手取りの増加額"
            "（名目）で、翌年に課される住民税・保険料も差し引いています。"
            "就労や請求の行動変化と、開始後の死亡による遺族年金は含みません。所得類型{profiles:,}件による推計です。",
        ).format(least=NOTICED, profiles=reform.profiles),
        marked_rows=[0],
    )


def official_miss(effect: ReformEffect, found: Suspensions) -> Text:
    official_people, official_yen = (official(each) * official_share() for each in ("people", "yen"))
    people, yen = found.people.value / official_people, found.yen.value / official_yen
    miss = Text(
        "Under the old threshold of the earnings test, the model finds {people:.1f} times the people and {yen:.1f} "
        "times the yen that the official count suggests for ages 65 to 69.",
        "在職老齢年金を改正前の基準額で比べると、本推計は公表値から見込まれる65～69歳分の、人数で{people:.1f}倍、"
        "金額で{yen:.1f}倍です。",
    ).format(people=people, yen=yen)
    if not (people and yen):
        return miss
    scaled = Text(
        "Scaled to that count, the reform would reach {people} people and move {yen} a year.",
        "この比で補正すると、改正の影響は{people}人、年{yen}です。",
    ).format(
        people=words.count((effect.people_gaining.value + effect.people_losing.value) / people),
        yen=words.money(abs(effect.cost.value) / yen),
    )
    return miss + SPACE + scaled


def _beside_official(found: Suspensions) -> Table:
    share, people, yen = official_share(), official("people"), official("yen") / OKU
    return Table(
        Text("The earnings test beside the official count", "在職老齢年金：公表値との比較"),
        [
            Column(""),
            Column(Text("Official, 65 and over", "公表値（65歳以上）"), "number"),
            Column(Text("Its share for 65 to 69", "うち65～69歳（按分）"), "number"),
            Column(Text("Ours, 65 to 69", "本推計（65～69歳）"), "number"),
            Column(ERROR, "number"),
        ],
        [
            [
                Text("People with a cut", "支給停止の対象者（人）"),
                *(cell(each, -3) for each in (people, people * share, *found.people)),
            ],
            [
                Text("Withheld (100m yen a year)", "支給停止額（億円／年）"),
                *(cell(each, 0) for each in (yen, yen * share, found.yen.value / OKU, found.yen.error / OKU)),
            ],
        ],
        Text(
            "The official count (財務省, 2024) is for FY2022. Ours keeps that threshold, indexed, in place of the "
            "higher one of April 2026, and is in the first year's yen. {share:.0%} of employees of 65 to 75 are under "
            "70, and the count is shared out in that proportion. Ours gives most employees a pay spread about the "
            "mean for a whole year's work, which probably makes too many of them well paid.",
            "公表値（財務省、2024年）は2022年度末のものです。本推計は2026年4月の引上げがなく、当時の基準額を改定し続けた場合の"
            "初年の名目額です。65～75歳の雇用者のうち70歳未満は{share:.0%}で、この割合で按分しています。"
            "本推計は雇用者の大半に1年勤続者の平均給与を中心とする分布を当てており、高賃金の人が多めになると考えられます。",
        ).format(share=share),
        validation=True,
    )


def blocks(nation: Nation, reform: Reform) -> list[Block]:
    change, gain = nation.change("reformed"), nation.sample.total(nation.scored.lifetime_gain)
    lifetime = Text(
        "Over the rest of their lives, survivors' pensions included, these households' take-home changes by {gain} "
        "(±{gain_margin}) at today's prices. The share that runs short changes by {change:+.2f} points "
        "(±{margin:.2f}). Both come from the main sample, which says little about a reform that touches few people.",
        "遺族年金を含む生涯の手取りの変化は、対象世帯の合計で{gain}（±{gain_margin}、現在の物価）です。資金不足になる世帯の"
        "割合の変化は{change:+.2f}ポイント（±{margin:.2f}）です。どちらも主標本による値で、対象者の少ない改正では粗くなります。",
    ).format(
        gain=words.money(gain.value),
        gain_margin=words.money(words.margin(gain)),
        change=100 * change.value,
        margin=100 * words.margin(change),
    )
    test = reform.old_test
    compared: list[Block] = [_beside_official(test)] if test else []
    return [Heading(reform.label), _groups(reform), Paragraph(lifetime), *compared]
