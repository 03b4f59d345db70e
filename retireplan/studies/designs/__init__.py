"""Policy report: the deferral designs and the model household (Hibiki and Izawa 2023, sections 2 and 3)."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

from retireplan.files.bundled import bundled
from retireplan.household import load_client
from retireplan.language import SPACE, Text, about_yen, percent
from retireplan.population.conventions import PAPER
from retireplan.population.uptake import Uptake
from retireplan.report.household.words import RISK
from retireplan.report.model import Axis, Block, Chart, Column, Heading, Paragraph, Report, Series, Table
from retireplan.report.population.uptake import short_name, uptake_chart, uptake_method, uptake_table
from retireplan.studies.designs.amounts import amounts
from retireplan.studies.designs.findings import (
    PAPER_BEST_AGE,
    PAPER_EXTRA,
    WORK_TO,
    Cases,
    conventions_table,
    extra_deferrers,
    findings_table,
    ordered_ages,
    safer_from,
    year_end_ages,
)
from retireplan.studies.designs.overview import designs_overview, rates_table
from retireplan.studies.model_household import (
    AGES,
    NORMAL_AGE,
    NOT_LAW,
    Curves,
    age_list,
    published,
    run_inputs,
)
from survey.deferral.analysis import compare_designs
from survey.deferral.questionnaire import published as survey_figures

_AS_THE_PAPER = Text(
    "Risk by claiming age and design, on the paper's reading", "受給開始年齢・仕組み別のリスク（論文の読み方）"
)


def build() -> Report:
    cases, as_paper = Cases.run(), Cases.run(PAPER)
    couple = Curves.of(load_client(bundled("clients/couple.toml"), ["risks=false"]), (0.0, 0.5))
    paid, figures = amounts()
    conventions, trials = conventions_table(cases, as_paper)
    source = Text(
        "This report recomputes sections 2 and 3 of Hibiki and Izawa (2023). Table and figure numbers are theirs.",
        "枇々木・井澤(2023)の2節と3節を再計算したものです。表と図の番号は同論文のものです。",
    )
    return Report(
        Text("Should deferring the pension pay a lump sum?", "繰下げの増額分を一時金で支給すべきか"),
        [
            *designs_overview(cases, as_paper, couple),
            Paragraph(source + SPACE + NOT_LAW),
            *paid,
            *_household(cases),
            *_savings(cases),
            *_work(cases),
            *_uptake(cases.uptake),
            rates_table(cases, as_paper),
            Heading(Text("Beside the paper", "論文との比較")),
            findings_table(cases, as_paper),
            *map(Paragraph, _gaps(cases, trials)),
            conventions,
            as_paper.base.chart("risk-paper", _AS_THE_PAPER),
        ],
        subtitle=Text("The designs and the model household", "各仕組みとモデル世帯"),
        data={
            **figures,
            "base": cases.base.data(),
            "base_as_the_paper": as_paper.base.data(),
            "couple": couple.data(),
            "savings": {savings: curves.data() for savings, curves in cases.poorer.items()},
            "work_to_68": cases.working.data(),
            "work_to_68_threshold_indexed": cases.working_indexed.data(),
            "work_to_68_abolished": cases.abolished.data(),
            "extra_deferrers": {design.lump_share: design.extra_deferrers for design in cases.uptake.designs},
        },
        inputs=run_inputs(cases.client),
    )


def _household(cases: Cases) -> list[Block]:
    base, client = cases.base, cases.client
    person, given = client.person[0], client.assumptions
    who = Text(
        "The paper's household is a single man of {age} with savings of {savings}. He earns {salary} a year until "
        "{retire:g}, spends {spending}, and is due a pension of {pension} at 65. Prices rise {inflation} a year and "
        "the pension {slide} less. He keeps {risky} of his savings in risky assets. Tax and premiums follow the law of "
        "{law}, and he claims both tiers of the pension together.",
        "論文のモデル世帯は、貯蓄{savings}の{age}歳の単身男性です。"
        "{retire:g}歳まで年収{salary}で働き、生活費は年{spending}、"
        "65歳からの年金は年{pension}です。物価は年{inflation}上がり、年金の改定率はそれを{slide}下回ります。"
        "貯蓄の{risky}をリスク資産で運用します。"
        "税と社会保険料は{law}年の制度により、基礎年金と厚生年金は同時に請求します。",
    ).format(
        age=year_end_ages(base)[0],
        savings=about_yen(client.savings),
        salary=about_yen(person.salary),
        retire=person.retire_at,
        spending=about_yen(client.spending),
        pension=about_yen((person.basic_pension or 0) + person.earnings_pension),
        inflation=percent(given.inflation or 0),
        slide=percent(given.slide or 0),
        risky=percent(given.risky_share),
        law=base.experiment.law.known_on.year,
    )
    measure = Text(
        "Risk is LPM(2): the typical size of his debt at each age, counting large debts most and only while he is "
        "alive, averaged over {years} years. It is zero for someone who never runs short. Claiming at 65 it is {risk} "
        "(standard error {error:.2%}), and he has a {chance} chance of running short at some time.",
        "長生きリスクは LPM(2) で測ります。"
        "存命中の各年齢の不足額を、大きな不足ほど重く数え、{years}年間で平均した値で、"
        "貯蓄が尽きなければゼロです。65歳受給では{risk}（標準誤差 {error:.2%}）で、"
        "生涯のどこかで貯蓄が尽きる確率は{chance}です。",
    ).format(
        years=len(year_end_ages(base)),
        risk=about_yen(base.at_65),
        error=base.options[0.0][NORMAL_AGE].lpm2_error / base.at_65,
        chance=percent(base.options[0.0][NORMAL_AGE].shortfall_probability, 0),
    )
    result = Text(
        "Deferral is safer than a claim at 65 at ages {sq} under SQ, {hls} under 50% HLS and {ls} under LS. At their "
        "best ages they cut risk by {sq_cut}, {hls_cut} and {ls_cut}. A lump sum "
        "gives up pension in the very years when savings are gone, so if he would have deferred anyway he is made "
        "less safe by taking it. Waiting to {last} fails for another reason: savings run out during the wait. Under SQ "
        "that claim is the safer only from age {crossing}.",
        "65歳受給より安全になる受給開始年齢は、SQ で{sq}、50% HLS で{hls}、LS で{ls}です。"
        "最善の年齢でのリスクの低下は、順に{sq_cut}、{hls_cut}、{ls_cut}です。"
        "一時金を選ぶと貯蓄が尽きた後の年金が少なくなるため、もともと繰り下げるつもりなら逆効果です。"
        "{last}歳まで待つと、待機中に貯蓄が尽きるためリスクが高まります。"
        "SQ でその方が安全になるのは{crossing}歳以降です。",
    ).format(
        sq=age_list(base.helpful_ages(0.0)),
        hls=age_list(base.helpful_ages(0.5)),
        ls=age_list(base.helpful_ages(1.0)),
        sq_cut=percent(base.cut(0.0), 0),
        hls_cut=percent(base.cut(0.5), 0),
        ls_cut=percent(base.cut(1.0), 0),
        last=AGES[-1],
        crossing=safer_from(base, 0.0, AGES[-1]),
    )
    return [
        Heading(Text("The risk of outliving savings", "モデル世帯の長生きリスク")),
        Paragraph(who),
        Paragraph(measure),
        base.chart(
            "risk", Text("Risk by claiming age and design (Figure 7a)", "受給開始年齢・仕組み別のリスク（図7a）")
        ),
        Paragraph(result),
        base.table(Text("LPM(2) of the model household", "モデル世帯の LPM(2)")),
        *(_risk_by_age(base, age, panel) for age, panel in ((66, "b"), (70, "c"), (75, "d"))),
    ]


def _risk_by_age(curves: Curves, claim_age: int, panel: str) -> Chart:
    ages = year_end_ages(curves)
    series = [Series(short_name(s), ages, curves.options[s][claim_age].risk_by_year.tolist()) for s in (0.0, 0.5, 1.0)]
    normal = curves.options[0.0][NORMAL_AGE].risk_by_year.tolist()
    return Chart(
        f"risk-by-age-{claim_age}",
        Text(
            f"Risk at each age, claiming at {claim_age} (Figure 7{panel})",
            f"{claim_age}歳から受給した場合の年齢別のリスク（図7{panel}）",
        ),
        Axis(Text("Age", "年齢"), "plain"),
        Axis(RISK, "man"),
        [*series, Series(Text("Claim at 65", "65歳受給"), ages, normal, "dashed")],
    )


def _savings(cases: Cases) -> list[Block]:
    blocks: list[Block] = [Heading(Text("With less saved", "貯蓄が少ない場合"), 2)]
    for savings, curves in cases.poorer.items():
        text = Text(
            "With savings of {savings}, risk at 65 is {times:.1f} times as high. Deferral helps at {sq} under SQ, by "
            "{sq_cut} at most, and at {hls} under 50% HLS, by {hls_cut} at most.",
            "貯蓄が{savings}の場合、65歳受給のリスクは{times:.1f}倍になります。繰下げでリスクが下がるのは、"
            "SQ で{sq}（最大{sq_cut}）、50% HLS で{hls}（最大{hls_cut}）です。",
        ).format(
            savings=about_yen(savings),
            times=curves.at_65 / cases.base.at_65,
            sq=age_list(curves.helpful_ages(0.0)),
            sq_cut=percent(curves.cut(0.0)),
            hls=age_list(curves.helpful_ages(0.5)),
            hls_cut=percent(curves.cut(0.5)),
        )
        if curves.least(0.5) < curves.least(0.0):
            text += SPACE + Text(
                "Here HLS is slightly safer than SQ, because he is in debt early and the lump sum arrives sooner.",
                "早くから貯蓄が尽きるため、お金が先に入る HLS の方が SQ よりわずかに安全です。",
            )
        title = Text("Savings of {savings} (Figure 8)", "貯蓄{savings}の場合（図8）").format(savings=about_yen(savings))
        blocks += [Paragraph(text), curves.chart(f"savings-{savings}", title)]
    return blocks


def _threshold(curves: Curves, year: int) -> Text:
    return about_yen(curves.experiment.earnings_test_threshold(date(year, 4, 1)))


def _work(cases: Cases) -> list[Block]:
    working, abolished = cases.working, cases.abolished
    age = max(AGES, key=lambda age: working.risk(1.0, age) - abolished.risk(1.0, age))
    text = Text(
        "Working to {work} cuts risk at 65 by {cut}, more than any claiming age does. But the earnings test "
        "(在職老齢年金) "
        "is taken to count a lump sum paid during work, and withholds part of it. The loss is largest at {age}: "
        "abolishing the test lowers risk there by {ls} under LS and {hls} under 50% HLS, and by {sq} under SQ. A claim "
        "in the month of retiring or later loses nothing here, whereas the paper, by its timing, also finds a loss at "
        "{work}.",
        "{work}歳まで働くと65歳受給のリスクは{cut}下がり、受給開始年齢の選択より大きな効果があります。ただし、"
        "就労中に受け取る一時金は在職老齢年金の対象になるものとしており、一部が支給停止になります。"
        "影響が最も大きい{age}歳受給では、"
        "制度を廃止するとリスクが LS で{ls}、50% HLS で{hls}、SQ で{sq}下がります。"
        "退職する月以降の請求は本試算では支給停止になりませんが、"
        "論文の時点の扱いでは{work}歳受給でも減額されます。",
    ).format(
        work=WORK_TO,
        cut=percent(1 - working.at_65 / cases.base.at_65, 0),
        age=age,
        **{
            name: percent(1 - abolished.risk(share, age) / working.risk(share, age))
            for name, share in (("sq", 0.0), ("hls", 0.5), ("ls", 1.0))
        },
    )
    with_test = Text(
        f"Work to {WORK_TO}, with the earnings test (Figure 9a)", f"{WORK_TO}歳まで就労・在職老齢年金あり（図9a）"
    )
    without = Text(f"Work to {WORK_TO}, without it (Figure 9b)", f"{WORK_TO}歳まで就労・在職老齢年金なし（図9b）")
    return [
        Heading(Text("Working longer", "長く働く場合"), 2),
        Paragraph(text),
        working.chart("work", with_test),
        abolished.chart("work-abolished", without),
    ]


def _uptake(uptake: Uptake) -> list[Block]:
    table = published()["claiming"]
    titles = {
        "early": Text("Early, 60 to 64", "繰上げ（60〜64歳）"),
        "normal": Text("At 65", "65歳"),
        "deferred": Text("Deferred, 66 to 70", "繰下げ（66〜70歳）"),
    }
    shares = Table(
        Text("When pensioners claimed (Table 4)", "繰上げ・繰下げ受給の状況（表4）"),
        [Column(Text("Fiscal year", "年度"), "plain"), *(Column(title, "percent", 2) for title in titles.values())],
        list(zip(table["fiscal_years"], *(table[key] for key in titles), strict=True)),
        Text(
            "An input, not a result: 国民年金 figures of 厚生労働省, as the paper quotes them.",
            "計算の前提として使った値です。厚生労働省による国民年金の統計（論文からの引用）。",
        ),
    )
    chart = uptake_chart(uptake)
    return [
        Heading(Text("How many more must defer", "繰下げ受給者はどれだけ増える必要があるか")),
        Paragraph(uptake_method(uptake)),
        shares,
        replace(chart, title=Text("", "") + chart.title + Text(" (Figure 10)", "（図10）")),
        uptake_table(uptake),
        Paragraph(_against_the_survey(uptake)),
    ]


def _against_the_survey(uptake: Uptake) -> Text:
    """The break-even is proportional to the share who already defer, so it compares with the survey as a ratio."""
    tests = [compare_designs(counts)[0] for counts in survey_figures().groups.values()]
    rises = [test.second_rate / test.first_rate - 1 for test in tests]
    return Text(
        "These points are small only because few defer today. Under 50% HLS the number of deferrers must grow by "
        "{needed}. In the paper's survey, 50% HLS raised the number who said that they would defer by {low} to {high}. "
        "If real claims grew only in that proportion, replacing today's deferral with HLS would raise overall risk. "
        "Offering it beside today's deferral is another question, which the report population takes up.",
        "必要な増加が小さく見えるのは、現在の繰下げ受給者が少ないためです。"
        "50% HLS では、繰下げ受給者の人数が{needed}増える必要があります。"
        "論文のアンケートで、50% HLS により繰り下げると答えた人の増加は{low}〜{high}でした。"
        "実際の請求もこの比率でしか増えないなら、現行の繰下げを HLS に置き換えると全体のリスクは高まります。"
        "現行の繰下げと併用する場合は、レポート population で扱います。",
    ).format(
        needed=percent((extra_deferrers(uptake, 0.5) or 0) / uptake.shares.deferred, 0),
        low=percent(min(rises), 0),
        high=percent(max(rises), 0),
    )


def _gaps(cases: Cases, trials: dict[str, Uptake]) -> list[Text]:
    base, theirs = cases.base, PAPER_BEST_AGE[0.0]
    needs = [[extra_deferrers(uptake, share) or 0.0 for uptake in trials.values()] for share in (0.5, 1.0)]
    gaps = [
        Text(
            "By the calendar the best age is {ours}, not {theirs}, where risk is {gap} higher. The cause is timing. "
            "The paper works in whole years, and seems to book an age's pay and pension in the year that ends at that "
            "age, so the year to 65 has a full salary and a full pension. With that timing our best ages are {sq} for "
            "SQ and {hls} for 25% HLS. The paper does not spell it out, but its loss to the earnings test at {work} "
            "needs the same overlap.",
            "暦どおりに計算すると最善の年齢は{ours}歳で、論文の{theirs}歳ではリスクが{gap}高くなります。"
            "原因は時点の扱いです。論文は年単位の計算で、ある年齢の給与と年金をその年齢に達するまでの1年に計上している"
            "とみられ、65歳までの1年には給与と年金がどちらも満額入ります。この扱いに合わせると、最善の年齢は SQ で"
            "{sq}歳、25% HLS で{hls}歳になります。論文に明記はありませんが、"
            "{work}歳受給でも在職老齢年金で減額されるという結果は、この重なりを前提とします。",
        ).format(
            ours=base.best_age(0.0),
            theirs=theirs,
            gap=percent(base.risk(0.0, theirs) / base.least(0.0) - 1),
            sq=trials["timing"].current.best_age,
            hls=trials["timing"].designs[0].best_age,
            work=WORK_TO,
        ),
        Text(
            "The extra deferrers that LS needs are poorly determined, because they are a loss divided by a gain of "
            "only {gain} of the risk at 65. Over the trials below they run from {low:.1f} to {high:.1f} points, "
            "against the paper's {paper:.0f}. Those of 50% HLS run from {hls_low:.1f} to {hls_high:.1f}. What moves "
            "them most is whether the lump sum raises the next year's premiums, which the paper does not say. No "
            "reading meets every one of its statements.",
            "LS に必要な増加は、65歳受給のリスクの{gain}しかない効果で損失を割った値のため、安定しません。"
            "下の試算では{low:.1f}〜{high:.1f}ポイントの幅があります（論文は約{paper:.0f}）。"
            "50% HLS では{hls_low:.1f}〜{hls_high:.1f}ポイントです。最も影響が大きいのは、一時金が翌年度の保険料に"
            "反映されるかどうかで、論文には記載がありません。論文の記述をすべて満たす読み方はありませんでした。",
        ).format(
            gain=percent(base.cut(1.0)),
            paper=100 * PAPER_EXTRA[1.0],
            hls_low=100 * min(needs[0]),
            hls_high=100 * max(needs[0]),
            low=100 * min(needs[1]),
            high=100 * max(needs[1]),
        ),
    ]
    if swapped := [age for age in AGES[1:] if age not in ordered_ages(base)]:
        text = Text(
            "At {ages} a small lump share is a little safer than none: the long wait has left him in debt, and the "
            "lump sum repays it sooner.",
            "{ages}では、一時金比率が小さい案の方が SQ よりわずかに安全です。"
            "長い待機で生じた不足を、一時金で早く埋められるためです。",
        )
        gaps.append(text.format(ages=age_list(swapped)))
    if ages := cases.working_indexed.helpful_ages(1.0):
        text = Text(
            "That every LS age is worse than 65 for a man who works to {work} is a narrow result. With the earnings "
            "test's threshold held at the paper's {then} a month, risk under LS at {age} is {held:+.1%} against a "
            "claim at 65. If it follows wages, as in law, to {later} by then, less of the lump sum is withheld and the "
            "figure is {indexed:+.1%}.",
            "{work}歳まで働く場合に LS がどの年齢でも65歳受給より悪化するという結果は、僅差です。"
            "在職老齢年金の基準額を論文の月{then}に据え置くと、"
            "LS の{age}歳受給のリスクは65歳受給に対して{held:+.1%}です。"
            "法律どおり賃金に連動させるとこの時点で{later}になり、一時金の支給停止が減るため{indexed:+.1%}になります。",
        )
        year = cases.client.person[0].born.year + ages[0]
        held, indexed = (each.risk(1.0, ages[0]) / each.at_65 - 1 for each in (cases.working, cases.working_indexed))
        then, later = (_threshold(each, year) for each in (cases.working, cases.working_indexed))
        gaps.append(text.format(work=WORK_TO, age=ages[0], held=held, indexed=indexed, then=then, later=later))
    return gaps
