"""A section for each question: today's law, women, couples and back pay."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date

from retireplan.household.designs import PRICING_INTEREST, annuity_factor
from retireplan.language import Text, Words, about_yen, join, percent
from retireplan.law.parameters import load_law
from retireplan.mortality.tables import death_rates, pricing_rates
from retireplan.report.model import Block, Callout, Column, Heading, Paragraph, Table
from retireplan.report.population.uptake import short_name
from retireplan.studies.designs.findings import WORK_TO
from retireplan.studies.model_household import (
    AGES,
    NORMAL_AGE,
    THRESHOLD,
    age_list,
)
from retireplan.studies.open_questions.cases import (
    BEFORE_THE_RISE,
    HOUSEHOLD,
    LAW_DATE,
    SALARIES,
    WORKING_CLAIM,
    Case,
)

CasesByName = Mapping[str, Case]
Withheld = Mapping[tuple[int, float, bool], float]

THREE_DESIGNS: dict[float | str, Words] = {share: short_name(share) for share in (0.0, 0.5, 1.0)}
_BASIC_ONLY = Text("SQ, basic pension only", "SQ（基礎年金のみ繰下げ）")
_ARREARS = Text("Arrears (みなし増額)", "さかのぼり受給（みなし増額）")


def thresholds() -> dict[str, Text]:
    days = {"old": BEFORE_THE_RISE, "new": date(LAW_DATE.year, 4, 1)}
    return {name: about_yen(load_law().value(THRESHOLD, day)) for name, day in days.items()}


def at_its_best(case: Case, design: float | str) -> Text:
    if not case.curves.helpful_ages(design):
        return Text("no gain", "効果なし")
    values = {"cut": percent(case.curves.cut(design)), "age": case.curves.best_age(design)}
    return Text("{cut} at {age}", "{cut}（{age}歳）").format(**values)


def law_section(cases: CasesByName, lost: Withheld) -> list[Block]:
    paper, man, outlook = (cases[name].curves for name in ("paper", "man", "outlook"))
    little = Text(
        "For a man who retires at 65, the later law changes little: his risk at 65 is {change:+.1%} against the law of "
        "2022, and his best age under SQ is {age}, against {was}. The assumptions matter more. Under the official "
        "outlook, in which wages outpace prices, the slide ends and later work adds to the pension, his risk at 65 is "
        "{outlook}, not {risk}, although he lives longer.",
        "65歳で退職する男性では、制度の違いの影響はわずかです。65歳受給のリスクは2022年の制度に対して{change:+.1%}で、"
        "SQ の最善の年齢は{was}歳に対して{age}歳です。影響が大きいのは前提です。"
        "賃金が物価より伸び、マクロ経済スライドが終わり、"
        "60歳以降の就労が年金に反映される前提では、寿命が延びても65歳受給のリスクは{risk}から{outlook}に下がります。",
    ).format(
        change=man.at_65 / paper.at_65 - 1,
        age=man.best_age(0.0),
        was=paper.best_age(0.0),
        outlook=about_yen(outlook.at_65),
        risk=about_yen(man.at_65),
    )
    limits = thresholds()
    test = Text(
        "The paper's case against LS rests partly on the earnings test "
        "(在職老齢年金), which it takes to count a lump sum "
        "paid during work. In April {year} the test's threshold rose from {old} to {new} a month. On the model salary "
        "it took {before} of an LS and now takes {after}. Even so, for the man who works to {work} LS cuts risk by at "
        "most {ls}, and 50% HLS by {hls}: the main weakness of LS is that it adds no pension.",
        "論文が LS の欠点とする理由の1つは、就労中の一時金が在職老齢年金の対象になることです。基準額は{year}年4月に"
        "月{old}から{new}に上がり、モデル世帯の年収での LS の支給停止は{before}から{after}になりました。"
        "それでも{work}歳まで働く男性のリスクの低下は、LS で最大{ls}、50% HLS で{hls}です。"
        "LS の主な弱点は、年金額が増えないことにあります。",
    ).format(
        **limits,
        year=LAW_DATE.year,
        before=percent(lost[SALARIES[0], 1.0, True]),
        after=percent(lost[SALARIES[0], 1.0, False]),
        work=WORK_TO,
        ls=percent(cases["working"].curves.cut(1.0)),
        hls=percent(cases["working"].curves.cut(0.5)),
    )
    sides = [(share, before) for share in (0.5, 1.0) for before in (True, False)]
    table = Table(
        Text(
            f"Share of the lump sum lost to the earnings test, claiming at {WORKING_CLAIM} and working to {WORK_TO}",
            f"在職老齢年金で減る一時金の割合（{WORKING_CLAIM}歳受給・{WORK_TO}歳まで就労）",
        ),
        [
            Column(Text("Yearly salary", "年収"), "man"),
            *(
                Column(join([short_name(share), limits["old" if before else "new"]], Text(", ", "・")), "percent", 1)
                for share, before in sides
            ),
        ],
        [[salary, *(lost[salary, share, before] for share, before in sides)] for salary in SALARIES],
        Text(
            "Each column names a monthly threshold. Salaries and thresholds follow wages. The pension is the model "
            "household's at every salary.",
            "各列の金額は月額の基準額です。年収と基準額はいずれも賃金に連動させています。"
            "年金額はどの年収でもモデル世帯と同じです。",
        ),
    )
    return [Heading(Text("The law of FY2026", "2026年度の制度")), Paragraph(little), Paragraph(test), table]


def women_section(cases: CasesByName) -> list[Block]:
    man, woman, lower = (cases[name].curves for name in ("man", "woman", "lower_pay"))
    age = woman.best_age(0.5)
    priced = annuity_factor(12 * age, PRICING_INTEREST, pricing_rates())
    own = annuity_factor(12 * age, PRICING_INTEREST, death_rates("period2020", "female", 1967, 0, 105))
    text = Text(
        "A woman with the same money lives longer, so her risk at 65 is {more} higher than the man's. Deferral cuts it "
        "by {sq} under SQ, {hls} under 50% HLS and {ls} under LS. On lower pay the cuts are {low_sq}, {low_hls} and "
        "{low_ls}. The lump sum is priced on men's lifespans, as in the paper. At {age} it is {short} less than the "
        "pension that she gives up is worth on the 2020 female life table. Any one price for both sexes leaves women "
        "the worse bargain.",
        "収入や貯蓄が同じでも女性は長生きするため、65歳受給のリスクは男性より{more}高くなります。繰下げによる低下は、"
        "SQ で{sq}、50% HLS で{hls}、LS で{ls}です。賃金が低い女性では、それぞれ{low_sq}、{low_hls}、{low_ls}です。"
        "一時金は論文と同じく男性の死亡率で計算しています。"
        "{age}歳では、手放す年金の価値（2020年の女性の生命表による）を"
        "{short}下回ります。男女共通の一時金にすると、女性が相対的に不利になります。",
    ).format(
        more=percent(woman.at_65 / man.at_65 - 1, 0),
        age=age,
        short=percent(float(1 - priced / own), 0),
        **{
            prefix + name: percent(curves.cut(share), 0)
            for prefix, curves in (("", woman), ("low_", lower))
            for name, share in (("sq", 0.0), ("hls", 0.5), ("ls", 1.0))
        },
    )
    title = Text("A single woman's risk by claiming age", "単身女性の受給開始年齢別のリスク")
    return [Heading(Text("Women", "女性")), Paragraph(text), woman.chart("woman", title, THREE_DESIGNS)]


def couples_section(cases: CasesByName) -> list[Block]:
    one, two = cases["one_earner"], cases["two_earners"]
    text = Text(
        "A couple loses more by waiting. The spouse's supplement (加給年金) is forfeited while the employees' pension "
        "waits, and a survivor's pension carries none of the increase. With both claiming everything at one age, "
        "deferral helps the one-earner couple only at {ages}. Deferring just the basic pension avoids both losses and "
        "is law today. It cuts risk by {one_basic} for that couple and {two_basic} for the two-earner couple, where "
        "50% HLS on both tiers gives {one_hls} and {two_hls}.",
        "夫婦は待つ間に失うものが多くなります。"
        "厚生年金の待機中は加給年金が支給されず、遺族厚生年金には繰下げの増額が反映されません。"
        "夫婦が基礎・厚生をすべて同じ年齢で請求する場合、片働きの夫婦で繰下げが有効なのは{ages}だけです。"
        "基礎年金だけを繰り下げればどちらの損失も避けられ、現行制度で選べます。"
        "リスクの低下は片働きで{one_basic}、共働きで{two_basic}です。"
        "両方の年金を 50% HLS にした場合は、それぞれ{one_hls}、{two_hls}です。",
    ).format(
        ages=age_list(one.curves.helpful_ages(0.0)),
        one_basic=percent(one.curves.cut("basic_only")),
        two_basic=percent(two.curves.cut("basic_only")),
        one_hls=percent(one.curves.cut(0.5)),
        two_hls=percent(two.curves.cut(0.5)),
    )
    labels = {**THREE_DESIGNS, "basic_only": _BASIC_ONLY}
    return [
        Heading(Text("Couples", "夫婦")),
        Paragraph(text),
        one.curves.chart("one-earner", one.label + Text(": risk by claiming age", "の受給開始年齢別のリスク"), labels),
        two.curves.chart("two-earners", two.label + Text(": risk by claiming age", "の受給開始年齢別のリスク"), labels),
    ]


def arrears_section(cases: CasesByName) -> list[Block]:
    man = cases["man"].curves
    labels: dict[float | str, Words] = {0.0: "SQ", 0.5: "50% HLS", "delayed": "Delayed LS", "arrears": _ARREARS}
    text = Text(
        "Since April 2023 a late claimant may take five years of arrears and keep the increase earned before them. Up "
        "to 70 that only returns the pension from 65, so it hardly moves risk. For the single man it is safer than a "
        "claim at 65 at ages {ages}, and safer than Delayed LS, which pays the same pension with an actuarial lump "
        "sum, at {beats}. Arrears are taxed in the years in which they fell due, and a lump sum all in one year. "
        "Across the {count} households, arrears at their best age are safer than 50% HLS at its best in {wins}.",
        "2023年4月から、請求時に5年分をさかのぼって受け取り、それ以前の期間の増額を残せるようになりました。"
        "70歳までは65歳からの年金を後で受け取るだけなので、リスクはほとんど変わりません。"
        "単身男性で65歳受給より安全になるのは{ages}で、"
        "同じ年金額で年金数理上の一時金を支給する Delayed LS より安全になるのは{beats}です。"
        "さかのぼり受給は本来の支給年ごとに、一時金は受け取った年にまとめて課税されます。"
        "それぞれ最善の年齢で比べると、{count}世帯中{wins}世帯で、さかのぼり受給の方が 50% HLS より安全です。",
    ).format(
        ages=age_list(man.helpful_ages("arrears")),
        beats=age_list(age for age in AGES if age > NORMAL_AGE and man.risk("arrears", age) < man.risk("delayed", age)),
        count=len(cases),
        wins=sum(case.curves.least("arrears") < case.curves.least(0.5) for case in cases.values()),
    )
    caution = Text(
        "Arrears need a long wait on one's own savings, and the model, like the paper's, lends without limit. The "
        "single man's chance of running short while he waits is {chance} for arrears at {age}, against {hls} for 50% "
        "HLS at {hls_age}. Arrears can also "
        "be chosen late, once health is known; that option is not valued here.",
        "さかのぼり受給には、貯蓄で長く待つ必要があります。"
        "この計算は論文と同じく、不足を無制限に借りられるものとしています。"
        "単身男性が待機中に貯蓄を使い切る確率は、{age}歳のさかのぼり受給で{chance}、{hls_age}歳の 50% HLS で{hls}です。"
        "健康状態を見てから受け取り方を選べる利点は、ここでは評価していません。",
    ).format(
        age=man.best_age("arrears"),
        hls_age=man.best_age(0.5),
        hls=percent(man.options[0.5][man.best_age(0.5)].wait_shortfall_probability, 0),
        chance=percent(man.options["arrears"][man.best_age("arrears")].wait_shortfall_probability, 0),
    )
    designs = {**labels, "basic_only": _BASIC_ONLY}
    return [
        Heading(Text("Against みなし増額 and Delayed LS", "繰下げみなし増額・Delayed LS との比較")),
        Paragraph(text),
        man.chart(
            "arrears", Text("The single man's risk, with arrears", "単身男性のリスク（さかのぼり受給との比較）"), labels
        ),
        Table(
            Text("The most that each way of waiting cuts risk", "受け取り方ごとのリスクの最大低下"),
            [HOUSEHOLD, *(Column(label, "plain") for label in designs.values())],
            [[case.label, *(at_its_best(case, design) for design in designs)] for case in cases.values()],
            Text(
                "SQ and arrears are law. HLS and Delayed LS are not.",
                "SQ とさかのぼり受給は現行制度、HLS と Delayed LS は提案です。",
            ),
        ),
        Callout(caution, "caution"),
    ]
