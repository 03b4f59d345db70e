"""The report of `nation`."""

from __future__ import annotations

import math
from typing import Any

from retireplan.language import SPACE, Text, join
from retireplan.population.nation.analysis import Nation
from retireplan.population.nation.figures import START_YEAR, claim_ages
from retireplan.population.nation.reform import ReformEffect
from retireplan.population.nation.sample import Estimate
from retireplan.report.model import Block, Bullets, Callout, Heading, Paragraph, Report
from retireplan.report.population.nation import reform, tables, words

TITLE = Text("Will the nation's savings last?", "全国の世帯の貯蓄は足りるか")
SUBTITLE = Text("A synthetic population of people aged 55 to 69", "55～69歳の合成母集団による推計")


def finding(nation: Nation) -> Text:
    short = nation.running_short
    return Text(
        "Japan's {people} people aged 55 to 69 live in {households} households. At today's claiming ages and with "
        "their spending unchanged, {today} of those would run short: {count} households. It would be {at_65:.1%} if "
        "all who have yet to claim did so at 65, and {advised:.1%} if each followed the advice.",
        "55～69歳の{people}人は{households}世帯に暮らしています。現状の受給開始年齢のまま支出を変えなければ、その{today}、"
        "{count}世帯が資金不足になります。これから請求する人が全員65歳で請求すれば{at_65:.1%}、"
        "各世帯が助言どおりに請求すれば{advised:.1%}です。",
    ).format(
        people=words.count(nation.people),
        households=words.count(nation.households),
        today=words.share(short["as_today"]),
        count=words.count(short["as_today"].value * nation.households),
        at_65=short["at_65"].value,
        advised=short["advised"].value,
    )


def advice(nation: Nation) -> Text:
    change, shares = nation.change("advised"), {kind: share.value for kind, share in nation.advice.items()}
    kinds = Text(
        "The advice is the claim that best protects each household's savings: to defer some pension for {later:.0%} "
        "of them, and to claim one early for {early:.0%}.",
        "助言とは、各世帯の貯蓄を最もよく守る請求の仕方で、{later:.0%}の世帯にはいずれかの年金の繰下げを、"
        "{early:.0%}には繰上げを勧めます。",
    ).format(**shares)
    why = Text(
        "With claims at 65, {short:.0%} of the latter would run short.",
        "後者は、65歳で請求すると{short:.0%}が資金不足になる世帯です。",
    ).format(short=nation.sample.mean(nation.scored.at_65, nation.advised_to["early"]).value)
    effect = Text(
        "Following it leaves {count} (±{margin}) {way} households short.",
        "助言に従うと、資金不足の世帯は{count}世帯（±{margin}世帯）{way}。",
    ).format(
        count=words.count(abs(change.value) * nation.households),
        margin=words.count(words.margin(change) * nation.households),
        way=Text("more", "増えます") if change.value > 0 else Text("fewer", "減ります"),
    )
    return join([kinds, why, effect] if shares["early"] else [kinds, effect], SPACE)


def uptake(nation: Nation) -> Text:
    ages, _, shares = claim_ages("male")
    return Text(
        "Uptake is an assumption: people act on {realised:.0%} of the intentions that the logits of Hibiki and Izawa "
        "(2023) predict. Of the {people} people who can still choose, {deferring:.0%} would then defer under today's "
        "rule. Only {actual:.0%} of men aged 70 in 2022 had in fact deferred, and the effects shrink in proportion. "
        "Intentions are not advice, so some defer who cannot afford to wait.",
        "利用率は仮定です。枇々木・井澤（2023）のロジットが予測する意向の{realised:.0%}が実行されるとしました。"
        "この場合、まだ選択できる{people}人の{deferring:.0%}が現行制度でも繰り下げます。"
        "実際に繰り下げた人は2022年に70歳の男性の{actual:.0%}にとどまり、実行率が低ければ効果も比例して小さくなります。"
        "意向は助言とは異なり、待つ余裕のない人が繰り下げる場合も含みます。",
    ).format(
        realised=nation.sample.settings.uptake.realised,
        people=words.count(nation.lump_sums.people.value),
        deferring=nation.lump_sums.deferring.value,
        actual=shares[ages > 65].sum(),
    )


def firmness(nation: Nation) -> Text:
    less, more, *others = nation.sensitivities
    most = max(others, key=lambda each: abs(each.change.value) - words.margin(each.change))
    return Text(
        "With 10% less spending in retirement the share that runs short moves by {less:+.1f} points, and with 10% "
        'more by {more:+.1f}. The correlation that moves it most clearly is "{name}": {change:+.1f} points at '
        "{tried:g} in place of {value:g}.",
        "老後の支出が10%少なければ資金不足の割合は{less:+.1f}ポイント、10%多ければ{more:+.1f}ポイント動きます。"
        "相関のうち影響が最もはっきりしているのは「{name}」で、{value:g}を{tried:g}にすると{change:+.1f}ポイントです。",
    ).format(
        less=100 * less.change.value,
        more=100 * more.change.value,
        name=tables.ASSUMED[most.key],
        change=100 * most.change.value,
        tried=most.tried,
        value=most.value,
    )


def misses(nation: Nation) -> Text:
    found = [each for each in nation.checks if not math.isnan(each.ours)]
    worst = max(found, key=lambda each: abs(each.miss))
    return Text(
        "Of {count} published figures that were not used in the building, {near} are met within 15%. The worst miss "
        'is {miss:+.0%}, for "{name}".',
        "作成に使っていない公表値{count}件のうち、ずれが15%以内なのは{near}件です。最大のずれは「{name}」の{miss:+.0%}です。",
    ).format(count=len(found), near=sum(abs(each.miss) <= 0.15 for each in found), miss=worst.miss, name=worst.name)


def _method(nation: Nation) -> list[Text]:
    sampled = Text(
        "{households:,} households share {profiles:,} income profiles, and differ within each in savings, debt and "
        "spending. Their weights are raked to the people of {year} by sex, age, marriage and work. Standard errors "
        "leave out whole profiles.",
        "{households:,}世帯が{profiles:,}件の所得類型を共有し、同じ類型の中では貯蓄・負債・支出が異なります。"
        "ウェイトは{year}年の性・年齢・配偶関係・就労別の人口に合わせました。標準誤差は類型を単位に求めています。",
    ).format(households=nation.simulated, profiles=len(nation.sample.selection.profiles), year=START_YEAR - 1)
    return [
        sampled,
        Text(
            "Each household goes through the engine and the rule of a client's plan, but with a short list of plain "
            "claims, a few hundred paths, and a couple's first deaths merged into runs of years.",
            "各世帯は個別の試算と同じ計算と助言の規則によりますが、候補は代表的な請求年齢に絞り、パスは数百本、"
            "夫婦の最初の死亡は数年ごとにまとめています。",
        ),
        Text(
            "Left out are retirement lump sums still to come, inheritances, homes, other members of the household, "
            "public assistance, and longer lives among the better off. Everyone pays one prefecture's rates.",
            "今後の退職金、相続、住宅、ほかの世帯員、生活保護、所得による寿命の差は含みません。"
            "保険料率は全員が同じ地域のものです。",
        ),
    ]


def body(nation: Nation) -> list[Block]:
    """All that follows the findings and any reform."""
    return [
        Heading(Text("Who runs short", "資金不足になるのはどの世帯か")),
        tables.running_short(nation),
        Paragraph(advice(nation)),
        tables.savings_chart(nation),
        tables.groups(nation),
        Heading(Text("Lump sums for deferring", "繰下げの一時金")),
        Paragraph(uptake(nation)),
        tables.lump_sums(nation),
        Heading(Text("How firm it is", "結果の頑健性")),
        Paragraph(firmness(nation)),
        tables.sensitivities(nation),
        Paragraph(misses(nation)),
        tables.checks(nation),
        Heading(Text("Method", "方法")),
        Bullets(_method(nation)),
    ]


def _estimates(found: dict[str, Estimate]) -> dict[str, Any]:
    errors = {name: each.error for name, each in found.items()}
    return {name: each.value for name, each in found.items()} | {"std_error": errors}


def _effect(effect: ReformEffect) -> dict[str, Any]:
    return _estimates(vars(effect))


def _reform_data(nation: Nation) -> dict[str, Any] | None:
    if (found := nation.reform) is None:
        return None
    lifetime = {
        "running_short_change": nation.change("reformed"),
        "cost": nation.sample.total(nation.scored.lifetime_gain),
    }
    return {
        "label": found.label,
        "year": found.year,
        **_effect(found.effect),
        "groups": [{"variable": kind, "level": level, **_effect(effect)} for kind, level, effect in found.groups],
        "lifetime": _estimates(lifetime),
        "old_earnings_test": found.old_test and _estimates(vars(found.old_test)),
    }


def nation_data(nation: Nation) -> dict[str, Any]:
    return {
        "synthetic": True,
        "people": round(nation.people),
        "households": round(nation.households),
        "simulated": nation.simulated,
        "profiles": len(nation.sample.selection.profiles),
        "married_share": nation.married_share,
        "reform": _reform_data(nation),
        "running_short": {course: share.value for course, share in nation.running_short.items()},
        "running_short_error": {course: share.error for course, share in nation.running_short.items()},
        "advice": _estimates(nation.advice),
        "groups": [
            {"variable": each.variable, "level": each.level, "households": round(each.households.value)}
            | _estimates(each.running_short)
            for each in nation.groups
        ],
        "lump_sums": [
            {"lump_share": offer.lump_share, "switch_rate": offer.switch_rate}
            | _estimates({name: each for name, each in vars(offer).items() if isinstance(each, Estimate)})
            for offer in nation.lump_sums.offers
        ],
        "sensitivities": [
            {"key": each.key, "value": each.value, "tried": each.tried, **_estimates({"change": each.change})}
            for each in nation.sensitivities
        ],
        "checks": [each._asdict() for each in nation.checks],
    }


def nation_report(nation: Nation, inputs: dict[str, str] | None = None) -> Report:
    """A reform, where there is one, comes first."""
    opening: list[Block] = [Callout(finding(nation)), Paragraph(words.RUNNING_SHORT)]
    caution = words.SYNTHETIC + SPACE + words.MARGINS
    if found := nation.reform:
        caution += SPACE + reform.official_miss(found.effect, found.old_test) if found.old_test else ""
        leading: list[Block] = [Callout(reform.finding(found)), Callout(caution, "caution")]
        opening = [*leading, *reform.blocks(nation, found), Heading(Text("Under current law", "現行制度")), *opening]
    else:
        opening.append(Callout(caution, "caution"))
    return Report(
        found.label if found else TITLE,
        [*opening, *body(nation)],
        subtitle=SUBTITLE,
        data=nation_data(nation),
        inputs={"households": nation.simulated, **(inputs or {}), **nation.sample.settings.record()},
    )
