"""Page 1: what to do, each pension a month, and how savings will run. The terminal and the page show the same."""

from __future__ import annotations

from collections.abc import Iterator

from retireplan.household import EMPLOYEES, Outcome
from retireplan.household.inputs.risks import NO_RISKS
from retireplan.household.planning import results
from retireplan.household.planning.outcome import real_savings
from retireplan.household.planning.plan import PROBABLY
from retireplan.household.planning.steps.old_age import EARLY_CLAIM_WARNING
from retireplan.language import SPACE, Text, Words, about_yen, age_text, join, month_name, percent, sentences
from retireplan.report.household import safeguards
from retireplan.report.household.assumptions import cautions
from retireplan.report.household.charts import age_axis
from retireplan.report.household.client_blocks import timeline
from retireplan.report.household.proposal.review import since_last_time
from retireplan.report.household.words import (
    ADVISED,
    CHOSEN,
    about,
    age_in,
    at_age,
    called,
    choice_label,
    odds,
    round_sum,
)
from retireplan.report.model import Axis, Band, Block, Bullets, Callout, Chart, KeyFigure, KeyFigures, Rule, Series

TIERS = (Text("basic pension", "基礎年金"), Text("employees' pension", "厚生年金"))
_LAST_AGE_DRAWN = 100
_A_LITTLE_MORE = 0.03
NEARLY_SURE = 0.95
_DEEP_CUT = 0.7


def usual_name(own: Outcome) -> Text:
    return Text("Claiming now", "待たずに請求") if own.plan.facts.is_past_normal_age else Text("From 65", "65歳から")


def if_usual(own: Outcome) -> Text:
    """`when claiming at 65`, to stand in a sentence."""
    if own.plan.facts.is_past_normal_age:
        return Text("when claiming without waiting", "待たずに受け取る場合")
    return Text("when claiming at 65", "65歳から受け取る場合")


def own_name(own: Outcome) -> Text:
    if not own.has_claims:
        return Text("As planned", "見込みどおり")
    return ADVISED if own.is_advised else CHOSEN


def answer(own: Outcome, *, with_timeline: bool = True) -> list[Block]:
    """All of page 1 but its chart."""
    blocks: list[Block] = [
        *_first_things(own),
        *since_last_time(own.plan),
        Callout(_finding(own, with_months=not with_timeline or len(own.client.person) == 1)),
        *cautions(own.plan.facts),
        *_cut_short(own),
    ]
    if not own.is_advised:
        other = Text(
            "This is the plan that you chose. Our advice is: {advice}.",
            "これはご検討中の案です。おすすめは「{advice}」です。",
        )
        blocks.append(Callout(other.format(advice=choice_label(own.client, own.plan.best.choice)), "note"))
    if own.is_early or Outcome(own.plan, own.plan.best).is_early:
        blocks.append(Callout(EARLY_CLAIM_WARNING, "caution"))
    blocks += [timeline(own.statement)] if with_timeline else []
    points = [*_special(own), _lasting(own), _chance(own), *_line_to_watch(own), *safeguards.without_risks(own.client)]
    return [*blocks, KeyFigures([*_pension_figures(own), *_household_figures(own)]), Bullets(points)]


def _first_things(own: Outcome) -> Iterator[Callout]:
    """Where no claim makes the money last, the change that would."""
    plan, client = own.plan, own.client
    if plan.best.shortfall_probability < PROBABLY:
        return
    lead = Text("Spending or work must change first.", "まず、生活費か働き方の見直しが必要です。")
    if own.has_claims:
        lead += SPACE + Text("No claiming age makes up the gap.", "受け取る時期を変えるだけでは足りません。")
    cure = Text("Lower living costs alone do not close it.", "生活費を抑えるだけでも足りません。")
    if spending := own.sustainable_spending:
        cure = Text(
            "Living on {most} a month, not {now}, brings the chance of running short to {target} or less.",
            "生活費を月{now}から月{most}にすると、貯蓄が尽きる確率は{target}以下になります。",
        ).format(
            most=a_month(spending),
            now=about_yen(client.spending / 12),
            target=odds(client.assumptions.target_shortfall),
        )
    more = None
    if (work := plan.more_work) and work.shortfall_probability < plan.best.shortfall_probability - 0.05:
        more = Text(
            "Working {years} more years instead brings it to {chance}.",
            "生活費を変えずに{years}年長く働く場合は{chance}です。",
        ).format(years=work.years, chance=odds(work.shortfall_probability))
    help_ = None
    if (spending or 0) < _DEEP_CUT * client.spending:
        help_ = Text(
            "Saving alone is unlikely to do it, so ask about work and public support too.",
            "節約だけでは難しいため、働き続けることや公的な支援もあわせて考えましょう。",
        )
    yield Callout(sentences(lead, cure, more, help_), "caution")


def _cut_short(own: Outcome) -> Iterator[Callout]:
    """Waiting is repaid late in life, so a plan that stops before then leans to an early claim."""
    last = own.statement.years[-1]
    if own.client.assumptions.years and own.has_claims and last.survival >= PROBABLY:
        words = Text(
            "This plan stops in {year} and counts nothing later, which favours claiming early. Plan for the whole of "
            "life before you decide.",
            "この試算は{year}年までで、その後の年金と生活費を含まないため、早く受け取る案が有利に出ます。"
            "決める前に、生涯の試算でお確かめください。",
        )
        yield Callout(words.format(year=last.year), "caution")


def a_month(most_a_year: int) -> Text:
    """A ceiling, so it is rounded down."""
    return about_yen(most_a_year // 12_000 * 1000 or most_a_year // 12)


def _finding(own: Outcome, with_months: bool) -> Text:
    client = own.client
    if not own.has_claims:
        return Text(
            "There is no pension left to claim. Here is how your savings may run.",
            "これから請求する年金はありません。今の年金で貯蓄がどこまで続くかを確かめました。",
        )
    people = [(who, claims) for who in range(len(client.person)) if (claims := _claims(own, who, with_months))]
    if len(client.person) == 1:
        words = Text(
            "Claim {claims}.",
            "{claims}受け取ることをおすすめします。" if own.is_advised else "{claims}受け取る案です。",
        )
        return words.format(claims=people[0][1])
    line = Text(
        "{name}: claim {claims}.",
        "{name}は{claims}受給しましょう。" if own.is_advised else "{name}は{claims}受け取る案です。",
    )
    return join((line.format(name=called(client, who), claims=claims) for who, claims in people), "\n")


def _claims(own: Outcome, who: int, with_months: bool) -> Text | None:
    claimant, claim = own.plan.facts.claimants[who], own.option.claims[who]
    tiers = sorted((claim[tier] or 0, tier) for tier in claimant.open_tiers)

    def since(age: int) -> Text:
        words = Text("at {age} ({month})", "{age}（{month}）から") if with_months else Text("at {age}", "{age}から")
        return words.format(age=age_text(age), month=month_name(claimant.birth + age))

    if len(tiers) == 2 and tiers[0][0] == tiers[1][0]:
        return Text("the basic and employees' pensions ", "基礎年金も厚生年金も") + since(tiers[0][0])
    parts = [Text("the {tier} ", "{tier}を").format(tier=TIERS[tier]) + since(age) for age, tier in tiers]
    return join(parts, Text(" and ", "、")) if parts else None


def _special(own: Outcome) -> Iterator[Text]:
    """特別支給 is outside the advice, and lapses if the client takes "wait" to cover it."""
    for who, person in enumerate(own.client.person):
        dates = results.dates(own.statement, who)
        is_open = any(claim.tier == EMPLOYEES and not claim.is_drawn for claim in dates.claims)
        if (
            dates.special
            and is_open
            and not person.employees_paid
            and (total := results.special_total(own.statement, who))
        ):
            month = dates.special.first - 1
            when = Text("in {month}", "{month}に").format(month=month_name(month))
            words = Text(
                "Besides, claim the special pension {when}. It pays {total} until 65, and cannot be deferred.",
                "これとは別に、65歳までの特別支給（合計{total}）を{when}請求します。待っても増えません。",
            )
            is_due = month < results.first_month(own.statement)
            yield about(
                own.client,
                who,
                words.format(
                    when=Text("now, if you have not", "、まだならすぐに") if is_due else when, total=round_sum(total)
                ),
            )


def _pension_figures(own: Outcome) -> Iterator[KeyFigure]:
    for who, found in enumerate(own.pensions):
        monthly, usual = (each.monthly(who, found.month) for each in (own, own.usual))
        notes: list[Words] = [Text("before tax", "税・保険料を引く前")]
        if monthly != usual:
            when = (
                Text("without waiting", "待たなければ")
                if own.plan.facts.is_past_normal_age
                else Text("from 65", "65歳からなら")
            )
            change = (
                Text("{gain} more", "待つと{gain}増える")
                if monthly > usual
                else Text("{gain} less", "早めると{gain}減る")
            )
            notes = [Text("{usual} {when}", "{when}{usual}").format(usual=about_yen(usual), when=when)]
            notes.append(change.format(gain=about_yen(abs(monthly - usual))))
        if found.survivor_monthly:
            besides = Text("and {amount} of survivor's pension", "ほかに遺族厚生年金{amount}")
            notes.append(besides.format(amount=about_yen(found.survivor_monthly)))
        label = Text("Pension a month", "年金（月額）")
        if len(own.client.person) > 1:
            label = Text("{name}, a month", "{name}の年金（月）").format(name=called(own.client, who))
        yield KeyFigure(label, about_yen(monthly), join(notes, "\n"))


def _household_figures(own: Outcome) -> Iterator[KeyFigure]:
    year, client = own.settled_year, own.client
    label = Text("Take-home a month", "世帯の手取り（月）" if len(client.person) > 1 else "手取り（月額）")
    note = Text("in {year}\nspending {spent}", "{year}年の見込み\n支出は{spent}")
    yield KeyFigure(label, about_yen(own.take_home(year)), note.format(year=year, spent=about_yen(own.outgoings(year))))
    if not own.has_claims:
        yield KeyFigure(Text("Savings now", "今の貯蓄"), round_sum(client.savings), month_name(12 * client.start_year))
        return
    low = own.lowest
    label = (
        Text("Lowest savings", "受給までの最低貯蓄")
        if low.amount >= 0
        else Text("Largest shortfall", "いちばん大きい不足")
    )
    note = Text("in {month}\nbefore all is paid", "年金がそろうまでの間\n{month}ごろ")
    if low.amount >= client.savings:
        note = Text("until all is paid\nno lower than now", "年金がそろうまで\n今より減らない")
    yield KeyFigure(label, round_sum(abs(low.amount)), note.format(month=month_name(12 * low.year + low.month - 1)))


def _lasting(own: Outcome) -> Text:
    client, usual = own.client, own.usual
    if own.runs_out is None:
        words = Text("If all goes as planned, your savings last for life.", "見込みどおりなら、貯蓄は生涯続きます。")
        if client.assumptions.years:
            words = Text(
                "If all goes as planned, your savings last to {year}.", "見込みどおりなら、貯蓄は{year}年まで続きます。"
            )
            words = words.format(year=own.statement.years[-1].year)
        if own.option.shortfall_probability >= PROBABLY:
            words += SPACE + Text("But there is little to spare.", "ただし、余裕はほとんどありません。")
    elif own.recovers:
        words = Text(
            "Even if all goes as planned, savings run short for a time, first {when}.",
            "見込みどおりでも、{when}に一時、貯蓄が足りなくなります。",
        ).format(when=at_age(client, own.runs_out))
    else:
        words = Text(
            "If all goes as planned, savings run out {when}.", "見込みどおりなら、貯蓄は{when}になくなります。"
        )
        words = words.format(when=at_age(client, own.runs_out))
    if usual.runs_out is None or usual.runs_out == own.runs_out:
        return words
    other = Text("They run short {when} {usual}.", "{usual}は、{when}に足りなくなります。")
    return words + SPACE + other.format(usual=if_usual(own), when=at_age(client, usual.runs_out))


def counted(own: Outcome) -> Text:
    """The risks behind the chance of running short."""
    risks = own.client.risks or NO_RISKS
    names = {
        Text("long-term care", "介護"): risks.care,
        Text("higher spending", "生活費の上振れ"): risks.spending_varies,
        Text("rising prices", "物価高"): risks.prices,
        Text("poor returns", "運用の不振"): bool(own.client.assumptions.risky_share),
        Text("a long life", "長生き"): True,
    }
    *first, last = (name for name, counts in names.items() if counts)
    return join([join(first), last], Text(" and ", "、")) if first else last


def _chance(own: Outcome) -> Text:
    chance, usual = odds(own.option.shortfall_probability), odds(own.usual.option.shortfall_probability)
    against = Text(" ({other} {usual})", "（{usual}は{other}）").format(usual=if_usual(own), other=usual)
    if chance == usual:
        against = Text(" (the same {usual})", "（{usual}も同じ）").format(usual=if_usual(own))
    words = Text(
        "Allowing for {risks}, the chance that savings run out in your lifetime is {chance}{against}.",
        "{risks}まで見込むと、生涯のうちに貯蓄が尽きる確率は{chance}です{against}。",
    ).format(risks=counted(own), chance=chance, against="" if own.is_usual else against)
    dearer = odds(own.chances_at([_A_LITTLE_MORE])[0])
    more = Text("With {more} more spending it is {chance}.", "生活費が{more}多いと{chance}になります。")
    if dearer == chance:
        more = Text("With {more} more spending it is still {chance}.", "生活費が{more}多くても{chance}です。")
    if own.option.shortfall_probability > NEARLY_SURE:
        return words
    return words + SPACE + more.format(more=percent(_A_LITTLE_MORE, 0), chance=dearer)


def _line_to_watch(own: Outcome) -> Iterator[Text]:
    if not (rule := own.guardrail):
        return
    if not (lines := [line for line in rule.lines if line.savings > 0]):
        yield Text(
            "While you wait, check your savings each January, and claim before they run out.",
            "待つ間は毎年1月に貯蓄を確かめ、底をつきそうなら待たずに請求します。",
        )
        return
    ends = dict.fromkeys((lines[0], lines[-1]))
    span = join(
        Text("{line} in {year}", "{year}年は{line}").format(line=round_sum(e.savings), year=e.year) for e in ends
    )
    yield Text(
        "While you wait, check your savings each January, and claim if they are under the line ({span}).",
        "待つ間は毎年1月に貯蓄を確かめ、目安（{span}）を下回ったら請求します。",
    ).format(span=span)


PRICES = Text(
    "Amounts are at today's prices. Pensions rise more slowly than prices, so they can look lower than on your "
    "pension statement.",
    "金額は今の物価に直しています。年金は物価ほどには増えないため、ねんきん定期便の額より少なく見えることがあります。",
)


def years_drawn(own: Outcome) -> int:
    """A chart stops when the youngest is 100."""
    client = own.client
    youngest = min(age_in(client, client.start_year, who) for who in range(len(client.person)))
    return min(max(_LAST_AGE_DRAWN + 1 - youngest, 10), len(own.statement.years))


def savings_chart(own: Outcome) -> Chart:
    """The lines are the central life's, as in the cash flow table. The band has every risk that the plan counts."""
    count = years_drawn(own)
    axis, ages = age_axis(own.client, count)
    series = [Series(own_name(own), ages, real_savings(own.statement)[:count].tolist())]
    if not own.is_usual:
        series.append(Series(usual_name(own), ages, real_savings(own.usual.statement)[:count].tolist(), "dashed"))
    if own.guardrail and (lines := [line for line in own.guardrail.lines if line.savings > 0]):
        # A line is for 1 January, which is the end of the year before.
        before = [age_in(own.client, line.year - 1) for line in lines]
        series.append(Series(Text("Line to claim at", "請求の目安"), before, [e.savings for e in lines], "line+points"))
    low, *_, high = own.savings_fan[:, :count].round(-3).tolist()
    bands = [Band(Text("9 in 10 futures", "10回中9回の範囲"), ages, low, high)] if low != high else []
    note = Text("Lines are savings if all goes as planned.", "線は見込みどおりの場合です。")
    if min(*low, *series[0].y, *series[-1].y) < 0:
        note += SPACE + Text("Below 0 is what would be lacking.", "0より下は不足額です。")
    title, savings = Text("How savings may run", "貯蓄の見通し"), Axis(Text("Savings", "貯蓄"), "man")
    return Chart("savings", title, axis, savings, series, bands, [Rule("y", 0)], note=note + SPACE + PRICES, low=True)
