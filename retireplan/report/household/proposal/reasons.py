"""Page 2: why, with the yen."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from retireplan.household import Outcome
from retireplan.household.planning.plan import nearly_as_safe
from retireplan.household.planning.steps.old_age import EARLY_CLAIM_WARNING
from retireplan.language import SPACE, Text, about_yen, join, sentences
from retireplan.report.household import safeguards
from retireplan.report.household.advice import driver_text
from retireplan.report.household.proposal.answer import TIERS, if_usual
from retireplan.report.household.proposal.courses import courses_to_show, decades, household_monthly, side_by_side
from retireplan.report.household.proposal.income_charts import income_chart, lead_chart
from retireplan.report.household.words import about, age_in, called, choice_label, odds, round_sum
from retireplan.report.model import Block, Bullets, Callout, Heading, IfRoom

_MOST_RULES = 3
_RULES = (
    "supplement_lost",
    "exemption_lost",
    "support_lost",
    "transfer_lost",
    "supplement_kept",
    "suspension",
    "payment_rate",
    "survivor_offset",
    "medical_copay",
    "care_copay",
    "exemption_kept",
)
"""The drivers that a client is told of, from what costs most often."""


def page(own: Outcome, compared: Sequence[Outcome] = (), more: Sequence[Block] = ()) -> list[Block]:
    """`compared` take the place of the usual other courses. They may be of plans with other spending or work.

    `more` had no room on page 4.
    """
    shown = courses_to_show(own, compared)
    title = (
        Text("Why we advise this", "おすすめする理由")
        if own.is_advised
        else Text("What this plan means", "この案の特徴")
    )
    blocks: list[Block] = [
        Heading(title if own.has_claims else Text("Your income and spending", "これからの家計")),
        Bullets(list(_reasons(own, shown))),
    ]
    if len(shown) > 1:
        blocks.append(side_by_side(own, shown))
    least = safeguards.safer_claim(own.plan) if own.is_advised else None
    rules = sorted((each for each in own.drivers if each.kind in _RULES), key=lambda each: _RULES.index(each.kind))
    points = (
        [*_barred(own)] + [driver_text(own.plan, each) for each in rules[:_MOST_RULES]] + ([least] if least else [])
    )
    if points:
        blocks += [Heading(Text("Good to know", "知っておきたいこと"), 2), Bullets(points)]
    if any(each.is_early for each in shown) or (least and Outcome(own.plan, own.plan.least_risk).is_early):
        blocks.append(Callout(EARLY_CLAIM_WARNING, "caution"))
    blocks += more
    charts = [income_chart(own)] if own.is_usual else [lead_chart(own), income_chart(own)]
    if len(shown) == 1:
        blocks += [IfRoom(), decades(own)]
    return [*blocks, *(block for chart in charts for block in (IfRoom(), chart))]


def _barred(own: Outcome) -> Iterator[Text]:
    words = Text(
        "The right to a {right} pension keeps the {tiers} from being deferred further.",
        "{right}年金の権利があるため、{tiers}はこれ以上繰り下げられません。",
    )
    for who, claimant in enumerate(own.plan.facts.claimants):
        if tiers := [TIERS[tier] for tier, last in claimant.barred.items() if own.option.claims[who][tier] == last]:
            right = Text("disability", "障害") if own.client.person[who].disability else Text("survivor's", "遺族")
            yield about(own.client, who, words.format(right=right, tiers=join(tiers, Text(" and ", "と"))))


def _reasons(own: Outcome, shown: Sequence[Outcome]) -> Iterator[Text]:
    if own.is_usual:
        yield from _why_not_wait(own, [each for each in shown if each.plan is own.plan and each.is_late])
        yield _balance(own)
        return
    gain = household_monthly(own, own) - household_monthly(own, own.usual)
    if own.usual.lowest.amount < min(own.lowest.amount, 0):
        yield Text(
            "{Usual}, savings fall {gap} short before the pension is first paid.",
            "{Usual}は、最初の振込までに貯蓄が{gap}足りなくなります。",
        ).format(Usual=_capital(if_usual(own)), gap=round_sum(-own.usual.lowest.amount))
    if gain:
        yield _change(own, gain)
    if own.is_late and (forgone := -own.lead.min()) > 0:
        words = Text(
            "While you wait you receive {forgone} less in all, and savings or pay make that up.",
            "そのかわり、待つ間の手取りは合計{forgone}少なく、貯蓄や給与でまかないます。"
            if gain > 0
            else "待つ間の手取りは合計{forgone}少なく、貯蓄や給与でまかないます。",
        ).format(forgone=round_sum(forgone))
        kept = Text("Savings still stay at {low} or more.", "それでも貯蓄は{low}を下回らない見込みです。")
        yield sentences(words, kept.format(low=round_sum(own.lowest.amount)) if own.lowest.amount > 0 else None)
    yield from _break_even(own)
    yield _safety(own)


def _capital(words: Text) -> Text:
    return Text(words.en[:1].upper() + words.en[1:], words.ja)


def _change(own: Outcome, gain: int) -> Text:
    whose = Text("Your pensions are", "お二人の年金は" if len(own.client.person) > 1 else "年金は")
    words = Text(
        "{whose} {gain} a month higher than {usual}, for life.", "{whose}、{usual}より月{gain}増え、生涯続きます。"
    )
    if gain < 0:
        words = Text(
            "{whose} {gain} a month lower than {usual}, for life.",
            "{whose}、{usual}より月{gain}減り、生涯そのままです。",
        )
    net = round(own.take_home(own.settled_year) - own.usual.take_home(own.settled_year), -3)
    after = Text("After tax and premiums the difference is {net}.", "税と保険料を引いた手取りでは、月{net}の差です。")
    words = words.format(whose=whose, gain=about_yen(abs(gain)), usual=if_usual(own))
    return sentences(words, after.format(net=about_yen(abs(net))) if 0 < net / gain < 1 else None)


def _break_even(own: Outcome) -> Iterator[Text]:
    client, age, is_ahead = own.client, own.break_even.after_tax, own.lead[-1] > 0
    if age is None:
        if own.is_late and not is_ahead:
            yield Text("The total that you receive never catches up.", "手取りの合計は、長生きしても追いつきません。")
        return
    ages = Text("{age}", "{age}歳").format(age=int(age))
    who = Text("If you live past {age}", "{age}より長生きすると").format(age=ages)
    if len(client.person) > 1:
        who = Text("If you both live until {name} is past {age}", "{name}が{age}を過ぎるまでお二人ともご健在なら")
        who = who.format(name=called(client, 0), age=ages)
    more = Text("{who}, you receive more in all this way.", "{who}、手取りの合計はこちらが多くなります。")
    less = Text("{who}, you receive less in all this way.", "{who}、手取りの合計はこちらが少なくなります。")
    alive, person = None, client.person[0]
    place = int(age) + 1 - age_in(client, client.start_year)
    if len(client.person) == 1 and person.dies_at is None and 0 <= place < len(own.statement.years):
        alive = Text("The chance of living that long is {chance}.", "そこまで長生きする確率は{chance}です。")
        alive = alive.format(chance=odds(own.statement.years[place].survival))
    yield sentences((more if is_ahead else less).format(who=who), alive)


def _safety(own: Outcome) -> Text:
    mine, usual = own.option, own.usual.option
    chances = {"mine": odds(mine.shortfall_probability), "theirs": odds(usual.shortfall_probability)}
    gain = mine.expected_take_home - usual.expected_take_home
    if chances["mine"] != chances["theirs"] and mine.shortfall_probability < usual.shortfall_probability:
        return Text(
            "The chance that savings run out falls from {theirs} to {mine}.",
            "貯蓄が尽きる確率は、{theirs}から{mine}に下がります。",
        ).format(**chances)
    chance = Text("The chance that savings run out is {mine} either way.", "貯蓄が尽きる確率は、どちらも{mine}です。")
    if chances["mine"] != chances["theirs"]:
        chance = Text(
            "The chance that savings run out rises from {theirs} to {mine}.",
            "貯蓄が尽きる確率は、{theirs}から{mine}に上がります。",
        )
    why = None
    if not nearly_as_safe(usual, mine):
        why = Text(
            "But if they do run out, less is lacking this way.", "ただし、尽きたときの不足額はこちらが小さくなります。"
        )
    elif gain >= 10_000:
        why = Text(
            "Over an average life, this way gives {gain} more take-home.",
            "平均的な寿命で見た手取りの合計は、こちらが{gain}多くなります。",
        ).format(gain=round_sum(round(mine.expected_take_home, -4) - round(usual.expected_take_home, -4)))
    return sentences(chance.format(**chances), why)


def _why_not_wait(own: Outcome, waits: Sequence[Outcome]) -> Iterator[Text]:
    if not own.has_claims:
        yield Text(
            "A pension that is being paid cannot be changed to another starting age.",
            "受給中の年金は、受け取り始める時期をあとから変えられません。",
        )
        return
    if not waits:
        return
    wait = waits[0]
    yield Text(
        "Waiting ({claims}) would add {gain} a month, but you would first go without {forgone}.",
        "「{claims}」まで待てば年金は月{gain}増えますが、待つ間の手取りが合計{forgone}少なくなります。",
    ).format(
        claims=choice_label(own.client, wait.choice),
        gain=about_yen(household_monthly(own, wait) - household_monthly(own, own)),
        forgone=round_sum(-wait.lead.min()),
    )
    if own.is_advised:
        yield Text(
            "No other claim that you can afford does clearly better, so the plain course is the one to take.",
            "無理なく選べる時期のなかに、はっきり有利なものはありません。ふつうに受け取るのがよいと考えます。",
        )


def _balance(own: Outcome) -> Text:
    year = own.settled_year
    take_home, spent = (round(each, -3) for each in (own.take_home(year), own.outgoings(year)))
    rest = Text("{gap} a month comes from savings.", "足りない月{gap}は、貯蓄から補います。")
    if take_home >= spent:
        rest = Text("Your income covers it.", "収入の範囲で暮らせます。")
    elif own.runs_out is not None and own.runs_out <= year:
        rest = Text("{gap} a month is lacking.", "毎月{gap}足りません。")
    words = Text(
        "In {year} take-home is {take_home} a month, and spending {spent}.",
        "{year}年の手取りは月{take_home}、支出は月{spent}です。",
    )
    words = words.format(year=year, take_home=about_yen(take_home), spent=about_yen(spent))
    return words + SPACE + rest.format(gap=about_yen(spent - take_home))
