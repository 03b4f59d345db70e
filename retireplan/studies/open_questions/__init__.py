"""Policy report: whether the conclusions of Hibiki and Izawa (2023) hold under later law and for other households."""

from __future__ import annotations

from retireplan.language import SPACE, Text, about_yen, join, percent
from retireplan.report.model import Bullets, Cell, Column, Paragraph, Report, Table
from retireplan.studies.model_household import (
    DESIGNS_IN_BRIEF,
    LONG_LIFE,
    NO,
    NORMAL_AGE,
    NOT_LAW,
    YES,
    points,
    run_inputs,
)
from retireplan.studies.open_questions.cases import (
    HOUSEHOLD,
    LAW_DATE,
    SALARIES,
    Case,
    described,
    run_cases,
    withheld,
)
from retireplan.studies.open_questions.sections import (
    THREE_DESIGNS,
    CasesByName,
    Withheld,
    arrears_section,
    at_its_best,
    couples_section,
    law_section,
    thresholds,
    women_section,
)
from retireplan.studies.overview import overview

_CONCLUSIONS = {
    "deferral_helps": Text("Today's deferral can lower risk", "現行の繰下げでリスクが下がる"),
    "hls_helps": Text("So can 50% HLS", "50% HLS でも下がる"),
    "hls_between": Text("HLS lies between SQ and LS", "HLS のリスクは SQ と LS の間"),
    "hls_needs_fewer": Text("HLS needs fewer extra deferrers than LS", "必要な繰下げの増加は HLS の方が少ない"),
    "too_late_at_75": Text("75 is riskier than 65", "75歳受給は65歳受給より危険"),
}
_CAUTIONS = (
    DESIGNS_IN_BRIEF,
    Text(
        "The households are invented, and are not a sample. A count of tests is not a share of the population.",
        "世帯はいずれも架空で、標本ではありません。成り立った件数は、人口に占める割合ではありません。",
    ),
    Text(
        "As in the paper, a household never cuts its spending and can borrow without limit, even during a long wait. "
        "Real ones cannot, so these ages are not advice.",
        "論文と同じく、世帯は生活費を減らさず、長い待機中も限度なく借りられるものとしています。"
        "実際にはそうできないため、ここでの年齢は個々の世帯への助言にはなりません。",
    ),
)


def build() -> Report:
    cases = run_cases()
    lost = {
        (salary, share, before): withheld(salary, share, before)
        for salary in SALARIES
        for share in (0.5, 1.0)
        for before in (True, False)
    }
    scope = Text(
        "Hibiki and Izawa (2023) study one single man under the law of 2022. They compare today's deferral (SQ) with "
        "paying half of its increase as a lump sum (50% HLS) or all of it (LS). Here the same comparison is made for "
        "other households, all invented, which start in {year} under the law known in FY{law}. Risk is LPM(2), the "
        "typical size of debt in old age. Nothing is published to set these results beside.",
        "枇々木・井澤(2023)は、2022年の制度のもとで単身男性1世帯について、現行の繰下げ（SQ）と、増額分の半分（50% HLS）"
        "または全部（LS）を一時金にする案を比べました。"
        "ここでは同じ比較を、{law}年度の制度のもとで{year}年に計画を始める"
        "架空の世帯について行います。リスクは老後の不足額の大きさを表す LPM(2) です。比較できる公表値はありません。",
    ).format(year=cases["man"].client.start_year, law=LAW_DATE.year)
    return Report(
        Text("Do the paper's conclusions hold today, and for whom?", "論文の結論は今も、誰にでも当てはまるか"),
        [
            *overview(_finding(cases, lost), _overview_table(cases), _CAUTIONS),
            Paragraph(scope + SPACE + NOT_LAW),
            _verdicts(cases),
            Bullets(_exceptions(cases)),
            _figures(cases),
            *law_section(cases, lost),
            *women_section(cases),
            *couples_section(cases),
            *arrears_section(cases),
            *described(cases),
        ],
        subtitle=Text("FY2026 law, women, couples and みなし増額", "2026年度の制度・女性・夫婦・繰下げみなし増額"),
        data={
            "cases": {
                name: case.curves.data()
                | {"conclusions": case.conclusions(), "extra_deferrers": {s: case.extra(s) for s in (0.5, 1.0)}}
                for name, case in cases.items()
            },
            "withheld": [
                {"salary": salary, "lump_share": share, "before_the_rise": before, "share": part}
                for (salary, share, before), part in lost.items()
            ],
        },
        inputs=run_inputs(cases["man"].client) | {"assumptions.law_date": LAW_DATE.isoformat()},
    )


def _finding(cases: CasesByName, lost: Withheld) -> Text:
    others = [case for name, case in cases.items() if name != "paper"]
    held = [each for case in others for each in case.conclusions().values()]
    salary = SALARIES[1]
    return Text(
        "Under FY{year} law, {kinds} conclusions of Hibiki and Izawa hold in {held} of {tests} tests on {count} "
        "invented households, women and couples among them. Raising the earnings test's threshold to {new} a month "
        "weakens one objection to a lump sum: a man on {salary} a year loses {after} of an LS, not {before}. But the "
        "law already offers rivals. For the single man, 50% HLS cuts the size of a shortfall by {hls} and waiting to "
        "take arrears (みなし増額) by "
        "{arrears}, if he can borrow through the longer wait. For a one-earner couple, 50% HLS cuts it by {couple} and "
        "deferring only the basic pension by {basic}.",
        "{year}年度の制度のもとで、"
        "女性や夫婦を含む架空の{count}世帯について枇々木・井澤の{kinds}つの結論を確かめたところ、"
        "{tests}件中{held}件で成り立ちました。在職老齢年金の基準額が月{new}に上がったことで一時金の欠点の1つは和らぎ、"
        "年収{salary}の男性の LS の支給停止は{before}から{after}になります。"
        "ただし、現行制度にも有力な選択肢があります。"
        "単身男性の不足の大きさは 50% HLS で{hls}、"
        "さかのぼり受給（みなし増額）で{arrears}下がります（長い待機中の不足を借りられる場合）。"
        "片働きの夫婦では 50% HLS で{couple}、基礎年金だけの繰下げで{basic}下がります。",
    ).format(
        year=LAW_DATE.year,
        kinds=len(_CONCLUSIONS),
        held=sum(held),
        tests=len(held),
        count=len(others),
        new=thresholds()["new"],
        salary=about_yen(salary),
        before=percent(lost[salary, 1.0, True], 0),
        after=percent(lost[salary, 1.0, False], 0),
        hls=percent(cases["man"].curves.cut(0.5), 0),
        arrears=percent(cases["man"].curves.cut("arrears"), 0),
        couple=percent(cases["one_earner"].curves.cut(0.5), 0),
        basic=percent(cases["one_earner"].curves.cut("basic_only"), 0),
    )


def _overview_table(cases: CasesByName) -> Table:
    def row(case: Case) -> list[Cell]:
        curves = case.curves
        claims = [(0.0, NORMAL_AGE), *((share, curves.best_age(share)) for share in (0.0, 0.5))]
        short = 100 * curves.options[0.0][NORMAL_AGE].shortfall_probability
        return [case.label, short, *(curves.savings_at(*claim, LONG_LIFE) for claim in claims)]

    return Table(
        Text(f"Savings on living to {LONG_LIFE}", f"{LONG_LIFE}歳まで生きた場合の貯蓄"),
        [
            HOUSEHOLD,
            Column(Text("Of 100 who claim at 65, run short", "65歳受給の100世帯のうち不足する世帯"), "number"),
            *(Column(title, "man") for title in (Text("At 65", "65歳受給"), THREE_DESIGNS[0.0], THREE_DESIGNS[0.5])),
        ],
        [row(case) for name, case in cases.items() if name != "paper"],
        Text(
            "Each design at its safest age, at the start's prices. A minus is a shortfall.",
            "各仕組みで最も安全な年齢の場合で、開始年の物価です。負の値は不足額です。",
        ),
    )


def _verdicts(cases: CasesByName) -> Table:
    return Table(
        Text("The paper's conclusions, household by household", "論文の結論は成り立つか"),
        [HOUSEHOLD, *map(Column, _CONCLUSIONS.values())],
        [[case.label, *(YES if holds else NO for holds in case.conclusions().values())] for case in cases.values()],
    )


def _exceptions(cases: CasesByName) -> list[Text]:
    text = Text("{claim}, except for: {who}.", "「{claim}」は、{who}では成り立ちません。")
    failed = {key: [case.label for case in cases.values() if not case.conclusions()[key]] for key in _CONCLUSIONS}
    found = [
        text.format(claim=_CONCLUSIONS[key], who=join(who, Text("; ", "、"))) for key, who in failed.items() if who
    ]
    caveat = Text(
        "The designs are compared at each one's best age. At one and the same age, HLS can be safer than SQ where "
        "savings run out during the wait.",
        "仕組みの順序は、それぞれの最善の年齢で比べた場合のものです。"
        "同じ年齢で比べると、待機中に貯蓄が尽きる場合などに HLS が SQ より安全なこともあります。",
    )
    return [*found, caveat]


def _figures(cases: CasesByName) -> Table:
    cut, extra = (
        Text("Most risk cut, {name}", "リスクの最大低下・{name}"),
        Text("Extra needed, {name}", "必要な増加・{name}"),
    )
    return Table(
        Text("By how much", "リスクの低下と、必要な繰下げ受給者の増加"),
        [
            HOUSEHOLD,
            Column(Text("Risk at 65", "65歳受給のリスク"), "man", 1),
            *(Column(cut.format(name=name), "plain") for name in THREE_DESIGNS.values()),
            *(Column(extra.format(name=THREE_DESIGNS[share]), "plain") for share in (0.5, 1.0)),
        ],
        [
            [
                case.label,
                case.curves.at_65,
                *(at_its_best(case, d) for d in THREE_DESIGNS),
                *(points(case.extra(s)) for s in (0.5, 1.0)),
            ]
            for case in cases.values()
        ],
        Text(
            "Extra needed is the rise in the share of pensioners who defer that keeps overall risk at today's level, "
            "if all were this household. It is unstable where a design gains little, as LS does.",
            "必要な増加は、全受給者がこの世帯だとしたとき、全体のリスクを現状と同じにする繰下げ受給者の割合の増加です。"
            "LS のように効果が小さい仕組みでは、値が安定しません。",
        ),
    )
