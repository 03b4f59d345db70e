"""The advice for the planner and for JSON: what to do, how much safer it is, and why."""

from __future__ import annotations

from collections.abc import Iterator

from retireplan.household import Plan, other_discount_rate
from retireplan.household.inputs.client import SIMULATED
from retireplan.household.planning.findings import Driver
from retireplan.household.planning.options import TIE
from retireplan.household.planning.pension_steps import month_text
from retireplan.household.planning.plan import NEARLY, PROBABLY, nearly_as_safe
from retireplan.language import SPACE, Text, about_yen, age_text, join, percent, yen
from retireplan.report.household import safeguards
from retireplan.report.household.words import TIERS, about, called, chance, choice_label, person_name, round_sum
from retireplan.report.model import Callout

_LARGE_SUM = 1_000_000


def baseline_name(plan: Plan) -> Text:
    if plan.facts.is_past_normal_age:
        return Text("claiming without further delay", "繰下げを続けずに請求する場合")
    return Text("claiming at 65", "65歳で請求する場合")


def baseline_label(plan: Plan) -> Text:
    return (
        Text("No further delay", "繰下げを続けない") if plan.facts.is_past_normal_age else Text("At 65", "65歳で請求")
    )


def callouts(plan: Plan) -> list[Callout]:
    """The advice, after a caution if no claim makes the money last."""
    advice = [Callout(_action(plan, who)) for who in range(len(plan.client.person))]
    if plan.best.shortfall_probability < PROBABLY:
        return advice
    caution = Text(
        "Spending or work must change. Even with the advised claim, the chance that savings run out is {chance}.",
        "まず生活費か働き方の見直しが必要です。最善の請求時期を選んでも、貯蓄が尽きる確率は{chance}です。",
    ).format(chance=chance(plan.best.shortfall_probability))
    if spending := plan.sustainable_spending[0]:
        cure = Text(
            "Spending of {most} a year, in place of {now}, would bring that to {target} or less.",
            "生活費を年{now}から{most}に抑えると、この確率は{target}以下になります。",
        )
        target = chance(plan.client.assumptions.target_shortfall)
        caution += SPACE + cure.format(most=about_yen(spending), now=about_yen(plan.client.spending), target=target)
    if work := plan.more_work:
        more = Text(
            "Working {years} more years at the same spending would bring it to {chance}.",
            "生活費を変えずに{years}年長く働くと、{chance}になります。",
        )
        caution += SPACE + more.format(years=work.years, chance=chance(work.shortfall_probability))
    return [Callout(caution, "caution"), *advice]


def _action(plan: Plan, who: int) -> Text:
    claimant, claim = plan.facts.claimants[who], plan.best.claims[who]
    tiers = [(TIERS[tier], claim[tier] or 0) for tier in claimant.open_tiers]
    if not tiers:
        return about(plan.client, who, Text("There is no pension left to claim.", "これから請求する年金はありません。"))
    if len(tiers) == 2 and tiers[0][1] == tiers[1][1]:
        tiers = [(Text("basic and employees' pensions", "老齢基礎年金と老齢厚生年金"), tiers[0][1])]
    parts = (
        Text("the {tier} at {age} ({month})", "{tier}は{age}（{month}）").format(
            tier=tier, age=age_text(age), month=month_text(claimant.birth + age)
        )
        for tier, age in sorted(tiers, key=lambda each: each[1])
    )
    action = Text("Claim {parts}.", "{parts}に請求することをおすすめします。")
    return about(plan.client, who, action.format(parts=join(parts, Text(" and ", "、"))))


def reasons(plan: Plan) -> list[Text]:
    """The few points for the first page."""
    found = [*_safety(plan), *safeguards.lowest_savings(plan), *safeguards.guardrail(plan)]
    found += [*safeguards.more_spending(plan), *_break_even(plan), *_spending(plan), *safeguards.least_risk(plan)]
    return [*found, *safeguards.risks(plan), *_simulated(plan)]


def _safety(plan: Plan) -> Iterator[Text]:
    best, baseline, values = plan.best, plan.baseline, {"baseline": baseline_name(plan)}
    values |= {"mine": chance(best.shortfall_probability), "theirs": chance(baseline.shortfall_probability)}
    if len(plan.lawful) == 1 and best.choice == baseline.choice:
        yield Text(
            "The chance that savings run out in life is {mine}.", "存命中に貯蓄が尽きる確率は{mine}です。"
        ).format(**values)
        return
    if best.choice == baseline.choice:
        yield Text(
            "No other claim that can be paid for does clearly better than {baseline}. "
            "The chance that savings run out in life is {mine}.",
            "無理なく選べる請求時期に、{baseline}よりはっきり有利なものはありません。存命中に貯蓄が尽きる確率は{mine}です。",
        ).format(**values)
    else:
        yield Text(
            "The chance that savings run out in life is {mine}, against {theirs} when {baseline}.",
            "存命中に貯蓄が尽きる確率は{mine}です（{baseline}は{theirs}）。",
        ).format(**values) + _risk_change(plan)
    if plan.rule == "most_take_home":
        yield _tie_break(plan)
    elif plan.rule == "safest_wait":
        yield Text(
            "Savings run out before the pension is first paid whenever it is claimed. This claim has the least gap.",
            "どの時期を選んでも最初の入金までに貯蓄が足りなくなるため、不足額が最も小さい時期を選びました。",
        )


def _risk_change(plan: Plan) -> Text:
    best, baseline = plan.best, plan.baseline
    values = {"mine": about_yen(best.lpm2), "theirs": about_yen(baseline.lpm2)}
    if plan.baseline_is_out_of_reach:
        return SPACE + Text(
            "Savings do not last until the pension would be paid when {baseline}.",
            "{baseline}は、最初の入金まで貯蓄がもちません。",
        ).format(baseline=baseline_name(plan))
    if plan.rule == "most_take_home" and nearly_as_safe(baseline, best):
        return Text("", "")
    if nearly_as_safe(baseline, best):
        return SPACE + Text(
            "The risk score is {mine} against {theirs}, so {baseline} is practically as safe.",
            "長生きリスクは{mine}（同{theirs}）で差はわずかなため、{baseline}も同程度に安全です。",
        ).format(**values, baseline=baseline_name(plan))
    change = Text(
        "The risk score, which also weighs how deep a shortfall goes, is {cut} lower: {mine} against {theirs}.",
        "不足額の大きさも含めた長生きリスクは、{theirs}から{mine}へ{cut}下がります。",
    ).format(cut=percent(min(1 - best.lpm2 / baseline.lpm2, 0.99) if best.lpm2 else 1, 0), **values)
    if best.shortfall_probability > baseline.shortfall_probability + 0.005:
        change += Text(
            " A shortfall is more likely, but smaller in a long life.",
            "貯蓄は尽きやすくなりますが、長生きしたときの不足額は小さくなります。",
        )
    return SPACE + change


def _tie_break(plan: Plan) -> Text:
    words = Text(
        "The risk is negligible under several claims, "
        "so the choice goes to plain dates with about the most take-home over an average life{gain}.",
        "複数の請求時期でリスクがごく小さいため、平均的な寿命で見た手取りの合計がほぼ最大で、分かりやすい時期を選びました{gain}。",
    )
    more = plan.best.expected_take_home - plan.baseline.expected_take_home
    gain = Text(": {more} more than when {baseline}", "（{baseline}より{more}多い）")
    words = words.format(gain=gain.format(more=about_yen(more), baseline=baseline_name(plan)) if more >= 500 else "")
    rate, other = percent(other_discount_rate(plan.client.assumptions), 0), plan.best_at_other_rate
    if other.choice == plan.lawful[0].choice:
        same = Text(
            "Discounting at {rate} a year does not change the answer.", "年{rate}で割り引いても結論は変わりません。"
        )
        return words + SPACE + same.format(rate=rate)
    changed = Text(
        "Discounting at {rate} a year changes the answer: in whole ages, from {first} to {other}.",
        "年{rate}で割り引くと結論は変わり、誕生月に請求する案では「{first}」より「{other}」が有利です。",
    )
    return (
        words
        + SPACE
        + changed.format(
            rate=rate,
            first=choice_label(plan.client, plan.lawful[0].choice),
            other=choice_label(plan.client, other.choice),
        )
    )


def _break_even(plan: Plan) -> Iterator[Text]:
    even = plan.break_even
    if even.before_tax is None and even.after_tax is None:
        return
    never = Text("no age in the plan", "計画期間内になし")
    before, after = (never if age is None else age_text(round(12 * age)) for age in (even.before_tax, even.after_tax))
    whose = Text(" ({name}'s age, if both live)", "（{name}の年齢、夫婦とも存命の場合）").format(
        name=person_name(plan.client, 0)
    )
    yield Text(
        "Against {baseline}, the totals received cross at {before} before tax, "
        "and at {after} after tax and premiums{whose}.",
        "{baseline}との損益分岐年齢{whose}は、額面で{before}、税・社会保険料を引いた手取りで{after}です。",
    ).format(
        baseline=baseline_name(plan), before=before, after=after, whose=whose if len(plan.client.person) > 1 else ""
    )


def _spending(plan: Plan) -> Iterator[Text]:
    none = Text("nothing", "該当なし")
    best, baseline = (none if amount is None else about_yen(amount) for amount in plan.sustainable_spending)
    if plan.sustainable_spending == (None, None):
        return
    against = Text(", against {other} when {baseline}", "（{baseline}は{other}）")
    yield Text(
        "With at most a {target} chance of running short, you can spend {best} a year{against}.",
        "貯蓄が尽きる確率を{target}以下に保てる生活費の上限は、年{best}です{against}。",
    ).format(
        target=chance(plan.client.assumptions.target_shortfall),
        best=best,
        against=""
        if plan.best.choice == plan.baseline.choice
        else against.format(other=baseline, baseline=baseline_name(plan)),
    )


def _simulated(plan: Plan) -> Iterator[Text]:
    if plan.client.assumptions.outlook != SIMULATED:
        return
    central = plan.official_best
    values = {
        "then": about_yen(central.lpm2),
        "now": about_yen(plan.best.lpm2),
        "other": choice_label(plan.client, central.choice),
    }
    if central.choice == plan.best.choice:
        yield Text(
            "The advice does not change once the scheme's own risk is counted. "
            "The risk score moves from {then} to {now}.",
            "物価・賃金・年金財政の不確実性を含めても結論は変わりません。長生きリスクは{then}から{now}になります。",
        ).format(**values)
    else:
        yield Text(
            "The advice changes once the scheme's own risk is counted: on the official outlook alone it is {other}, "
            "with a risk score of {then} where it is {now} here.",
            "物価・賃金・年金財政の不確実性を含めると結論が変わります。公式の見通しだけなら「{other}」で、"
            "長生きリスクは{then}です（今回は{now}）。",
        ).format(**values)


def nearly_best(plan: Plan) -> Text:
    options = plan.nearly_best
    if not options:
        return Text(
            "No claim at whole ages comes within {share} of this risk.",
            "誕生月に請求する案で、リスクの差が{share}以内のものはありません。",
        ).format(share=percent(NEARLY, 0))
    spans = []
    for who, claimant in enumerate(plan.facts.claimants):
        for tier in claimant.open_tiers:
            ages = [option.claims[who][tier] or 0 for option in options]
            span = join(map(age_text, sorted({min(ages), max(ages)})), Text(" to ", "〜"))
            spans.append(
                about(plan.client, who, Text("{tier} {span}", "{tier} {span}").format(tier=TIERS[tier], span=span))
            )
    return Text(
        "{count:,} of the {all:,} claims at whole ages are nearly as safe, within {share} or {tie} of this risk. "
        "They lie within: {spans}.",
        "誕生月に請求する{all:,}通りのうち{count:,}通りは、リスクの差が{share}または{tie}以内でほぼ同等です。"
        "その範囲は、{spans}です。",
    ).format(
        count=len(options),
        all=len(plan.lawful),
        tie=yen(TIE),
        share=percent(NEARLY, 0),
        spans=join(spans, Text("; ", "、")),
    )


_DRIVERS = {
    "increase": Text(
        "From {year} the pensions are {yen} a year {gross_side} than when {baseline}, and take-home {net} {net_side}.",
        "{year}年以降の年金は、{baseline}より年{yen}{gross_side}なり、手取りでは年{net}{net_side}なります。",
    ),
    "supplement_lost": Text(
        "This timing forfeits 加給年金 of {yen} in all. It is not paid while 厚生 waits.",
        "この請求時期では加給年金を合計{yen}失います。厚生年金の繰下げ待機中は支給されません。",
    ),
    "supplement_kept": Text(
        "This timing collects 加給年金 of {yen} in all. Deferring 厚生 further would forfeit it month by month.",
        "この請求時期では加給年金を合計{yen}受け取れます。厚生年金をさらに繰り下げると、その間の分を失います。",
    ),
    "transfer_lost": Text(
        "Deferring 基礎 forfeits 振替加算 of {yen} in all.", "基礎年金の繰下げにより、振替加算を合計{yen}失います。"
    ),
    "suspension": Text(
        "Working withholds {yen} of pension in all (在職老齢年金).",
        "在職老齢年金等により、年金が合計{yen}支給停止になります。",
    ),
    "payment_rate": Text(
        "Because of high pay, only {share} of the earnings-related part earns the increase (平均支給率). "
        "That costs {yen} a year.",
        "給与が高いため、繰下げ増額の対象は報酬比例部分の{share}（平均支給率）にとどまり、"
        "増額が年{yen}少なくなります。",
    ),
    "survivor_offset": Text(
        "Deferring 厚生 to {age} adds {net} a year, but after {spouse}'s death the survivor's pension falls by {yen}. "
        "Deferring 基礎 has no such offset.",
        "厚生年金を{age}まで繰り下げると年{net}増えますが、{spouse}が亡くなった後は遺族厚生年金が年{yen}減ります。"
        "基礎年金の繰下げにこの調整はありません。",
    ),
    "exemption_lost": Text(
        "This claim takes the household over the 非課税 line in {count} years from {year}. "
        "Tax and premiums are then {yen} a year higher.",
        "この請求時期では、{year}年度以降の{count}年間、住民税非課税世帯でなくなります。"
        "その間の税・社会保険料は年{yen}増えます。",
    ),
    "exemption_kept": Text(
        "The household stays under the 非課税 line in {count} years from {year}, which keeps its premiums low.",
        "{year}年度以降の{count}年間は住民税非課税世帯となり、保険料が低く抑えられます。",
    ),
    "support_lost": Text(
        "This claim gives up 年金生活者支援給付金 of {yen} in all.",
        "この請求時期では、年金生活者支援給付金を合計{yen}失います。",
    ),
    "medical_copay": Text(
        "The medical co-payment rises from {low} to {share} in {year}, against {baseline}. "
        "The plan leaves that cost out.",
        "{year}年に医療費の窓口負担が、{baseline}の{low_tenths}割から{tenths}割に上がります。"
        "この費用は試算に含みません。",
    ),
    "care_copay": Text(
        "The care co-payment rises from {low} to {share} in {year}, against {baseline}. "
        "The plan counts that cost only where it counts care.",
        "{year}年に介護サービスの自己負担が、{baseline}の{low_tenths}割から{tenths}割に上がります。"
        "介護を見込む場合は、この費用も試算に含みます。",
    ),
    "town_line": Text(
        "The comparison hangs on the 非課税 line, which differs by town: "
        "it would come out otherwise in a class {count} area. Check the town's 級地.",
        "この比較は、市区町村で異なる住民税非課税の基準に左右されます（{count}級地では判定が変わります）。"
        "お住まいの級地を確認してください。",
    ),
}


def driver_text(plan: Plan, driver: Driver) -> Text:
    before, after = driver.before or 0, driver.after or 0

    def amount(value: float) -> Text:
        size = abs(value) if driver.kind == "increase" else value
        return round_sum(size) if abs(size) >= _LARGE_SUM or driver.kind.startswith("supplement") else about_yen(size)

    def side(value: float) -> Text:
        return Text("more", "多く") if value >= 0 else Text("less", "少なく")

    words = _DRIVERS[driver.kind].format(
        yen=amount(driver.yen),
        net=amount(after),
        gross_side=side(driver.yen),
        net_side=side(after),
        spouse=called(plan.client, int(driver.person == 1 and len(plan.client.person) > 1)),
        year=driver.year,
        count=round(after),
        age=age_text(round(before)),
        low=percent(before, 0),
        low_tenths=round(10 * before),
        tenths=round(10 * after),
        share=percent(after, 0),
        baseline=baseline_name(plan),
    )
    return words if driver.person is None else about(plan.client, driver.person - 1, words)
