"""Page 2: why, with the yen, and two or three different courses side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from retireplan.household import Outcome
from retireplan.household.inputs.fields import months
from retireplan.household.planning import results
from retireplan.household.planning.outcome import real_take_home, usual_waits
from retireplan.household.planning.plan import PROBABLY, nearly_as_safe
from retireplan.household.planning.rule import REAL_GAIN
from retireplan.household.planning.steps import EARLY_CLAIM_WARNING
from retireplan.language import SPACE, Text, Words, about_yen, age_text, join
from retireplan.report.household import safeguards
from retireplan.report.household.advice import driver_text
from retireplan.report.household.charts import age_axis
from retireplan.report.household.proposal.answer import TIERS, if_usual, usual_name, years_drawn
from retireplan.report.household.words import (
    ADVISED,
    CHOSEN,
    NOTICEABLE,
    RUNS_SHORT,
    about,
    age_in,
    called,
    choice_label,
    claim_label,
    odds,
    round_sum,
    sentences,
)
from retireplan.report.model import Axis, Block, Bullets, Callout, Chart, Course, Courses, Heading, IfRoom, Rule, Series

_MOST_COURSES = 4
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
    shown = _courses(own, compared)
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
        blocks.append(_side_by_side(own, shown))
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
    charts = [_income_chart(own)] if own.is_usual else [_lead_chart(own), _income_chart(own)]
    if len(shown) == 1:
        blocks += [IfRoom(), _stages(own)]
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


def _courses(own: Outcome, compared: Sequence[Outcome]) -> list[Outcome]:
    """The baseline, the advice, and what else is chosen or usual."""
    plan = own.plan
    found = [own.usual, own if own.is_advised else Outcome(plan, plan.best), own, *compared]
    unique: list[Outcome] = []
    for each in found:
        unique += [] if any(e.choice == each.choice and e.client == each.client for e in unique) else [each]
    if len(unique) < 3 and not compared:
        waits = [each for each in usual_waits(plan) if all(each.choice != other.choice for other in unique)]
        # The one that is least like the plan: with the employees' pension waiting only if the plan's does not.
        pairs = zip(own.option.claims, plan.baseline.claims, strict=True)
        moves_employees = any(mine.employees != usual.employees for mine, usual in pairs)
        unique += waits if len(unique) == 1 else waits[:1] if moves_employees else waits[-1:]
    return (
        unique[-_MOST_COURSES:]
        if len(unique) == _MOST_COURSES + 1 and not unique[0].is_advised
        else unique[:_MOST_COURSES]
    )


def _household_monthly(own: Outcome, course: Outcome) -> int:
    return sum(course.monthly(who, each.month) for who, each in enumerate(own.pensions[: len(course.client.person)]))


def _reasons(own: Outcome, shown: Sequence[Outcome]) -> Iterator[Text]:
    if own.is_usual:
        yield from _why_not_wait(own, [each for each in shown if each.plan is own.plan and each.is_late])
        yield _balance(own)
        return
    gain = _household_monthly(own, own) - _household_monthly(own, own.usual)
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
        gain=about_yen(_household_monthly(own, wait) - _household_monthly(own, own)),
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


def _side_by_side(own: Outcome, shown: Sequence[Outcome]) -> Courses:
    client, letters = own.client, iter("ABCD")

    others = [e for e in shown if e.client != client or not (e.is_advised or e.is_usual or e is own)]

    def name(course: Outcome) -> Words:
        if course.client == client and (course.is_advised or course is own):
            return ADVISED if course.is_advised else CHOSEN
        if course.client == client and course.is_usual:
            return usual_name(own)
        return Text("Another plan {letter}", "別の案{letter}").format(letter=next(letters) if len(others) > 1 else "")

    rows: dict[Words, list[Words]] = {}
    for who, claimant in enumerate(own.plan.facts.claimants):
        label = called(client, who) if len(client.person) > 1 else Text("Claim at", "受け取り始める年齢")
        if claimant.open_tiers:
            rows[Text("", "") + label] = [_stacked(claim_label(each.option.claims[who])) for each in shown]
        ages = [each.client.person[who].retire_at for each in shown]
        if len(set(ages)) > 1:
            label = about(client, who, Text("Retires at", "退職"))
            rows[label] = ["–" if age is None else age_text(months(age)) for age in ages]
    if len({each.client.spending for each in shown}) > 1:
        rows[Text("Living costs a month", "生活費（月）")] = [about_yen(each.client.spending / 12) for each in shown]
    monthly = Text("Pensions a month", "お二人の年金（月）" if len(client.person) > 1 else "年金（月額）")
    rows |= {
        monthly: [about_yen(_household_monthly(own, each)) for each in shown],
        Text("Lowest savings until paid", "年金がそろうまでの\n貯蓄の最低額"): [
            balance(e.lowest.amount) for e in shown
        ],
        RUNS_SHORT: [odds(each.option.shortfall_probability) for each in shown],
        Text("Take-home over an average life", "平均的な寿命で見た\n手取りの合計"): [
            round_sum(each.option.expected_take_home) for each in shown
        ],
        Text("What you give up", "あきらめるもの"): [_given_up(each) for each in shown],
    }
    if any(verdicts := [_verdict(each) if each.client == client else "" for each in shown]):
        rows[Text("Our view", "見立て")] = [each or "–" for each in verdicts]
    courses = [
        Course(name(each), cells, each.is_advised and each.client == client)
        for each, *cells in zip(shown, *rows.values(), strict=True)
    ]
    note = Text(
        "Amounts are at today's prices, and pensions are before tax.",
        "金額は今の物価で、年金は税・保険料を引く前です。",
    )
    return Courses(Text("The courses compared", "受け取り方をくらべると"), list(rows), courses, note)


def _stacked(label: Text) -> Text:
    return Text(label.en.replace(", ", "\n"), label.ja.replace("・", "\n"))


def balance(amount: float) -> Text:
    return round_sum(amount) if amount >= 0 else Text("{gap} short", "{gap}不足").format(gap=round_sum(-amount))


def _given_up(course: Outcome) -> Text:
    found = []
    if course.is_early:
        found.append(Text("The full pension, for life", "減額のない年金"))
    if course.is_late and (forgone := -course.lead.min()) > 0:
        found.append(Text("{sum} while waiting", "待つ間の{sum}").format(sum=round_sum(forgone)))
    if lost := course.supplement_lost:
        words = Text("{sum} of supplement", "加給年金{sum}").format(sum=round_sum(lost))
        found.append(
            Text("with ", "うち") + words if found and not course.is_early and lost <= -course.lead.min() else words
        )
    return join(found, "\n") if found else Text("The increase for waiting", "繰下げによる増額")


def _verdict(course: Outcome) -> Words:
    """Why a course is not the advice."""
    plan, option = course.plan, course.option
    if course.is_advised:
        is_short = option.shortfall_probability >= PROBABLY
        return (
            Text("The best of these", "この中では最善") if is_short else Text("The best balance", "いちばん無理がない")
        )
    if plan.is_guarded and (breaches := plan.breaches(course.choice)):
        return {
            "overdrawn": Text("Savings run out before it is paid", "受給の前に\n貯蓄が尽きる"),
            "reserve": Text("Too little cash is left while waiting", "待つ間の\n手元資金が少ない"),
            "wait": Text("Savings may run out while waiting", "待つ間に貯蓄が\n尽きるおそれ"),
            "harm": Text("Savings are likelier to run out", "貯蓄が\n尽きやすくなる"),
        }[breaches[0]]
    if option.shortfall_probability >= NOTICEABLE and not nearly_as_safe(option, plan.best):
        return Text("More is lacking if things go badly", "いざというときの\n不足が大きい")
    if option.expected_take_home < (1 - REAL_GAIN) * plan.best.expected_take_home:
        return Text("Less take-home in all", "手取りの合計が\n少ない")
    if course.is_early:
        return Text("Too little gain for an early claim", "繰り上げるほどの\n差はない")
    return Text("Close to the advice", "おすすめと大差ない")


def _lead_chart(own: Outcome) -> Chart:
    count = years_drawn(own)
    axis, ages = age_axis(own.client, count)
    title = Text("Total take-home, against {usual}", "手取りの合計は、{usual}とどれだけ違うか")
    usual = if_usual(own)
    note = Text("Above 0, this plan has paid more in all.", "0より上なら、この案のほうが多く受け取っています。")
    return Chart(
        "take-home-lead",
        title.format(usual=Text(usual.en.removeprefix("when "), usual.ja)),
        axis,
        Axis(Text("Difference", "差"), "man"),
        [Series(Text("This plan", "この案"), ages, own.lead[:count].tolist())],
        rules=[Rule("y", 0, usual_name(own))],
        note=note,
        low=True,
    )


def _income_chart(own: Outcome) -> Chart:
    statement, count = own.statement, years_drawn(own)
    axis, ages = age_axis(own.client, count)
    spent = [year.spending / level for year, level in zip(statement.years, statement.prices, strict=True)]
    series = [
        Series(Text("Take-home", "手取り"), ages, real_take_home(statement)[:count].tolist()),
        Series(Text("Spending", "支出"), ages, spent[:count], "dashed"),
    ]
    note = Text(
        "At today's prices. Where spending is above take-home, savings make up the gap.",
        "今の物価での年額です。支出が手取りを上回る年は、貯蓄を取り崩します。",
    )
    title = Text("Take-home and spending, year by year", "毎年の手取りと支出")
    return Chart(
        "income", title, axis, Axis(Text("A year", "年額"), "man"), series, rules=[Rule("y", 0)], note=note, low=True
    )


def _stages(own: Outcome) -> Courses:
    """Where there is no other course to compare: the same one, every ten years."""
    years = range(own.settled_year, own.client.start_year + years_drawn(own), 10)[:3]
    aspects = [
        Text("Pensions a month", "年金（月額）"),
        Text("Take-home a month", "手取り（月額）"),
        Text("Spending a month", "支出（月額）"),
    ]

    def stage(year: int) -> Course:
        pensions = sum(
            round(amount, -3)
            for who, shown in enumerate(own.pensions)
            for amount in results.monthly_pensions(own.statement, who, max(12 * year + shown.month % 12, shown.month))
        )
        name = Text("{year} (age {age})", "{year}年（{age}歳）").format(year=year, age=age_in(own.client, year))
        return Course(name, [about_yen(each) for each in (pensions, own.take_home(year), own.outgoings(year))])

    note = Text(
        "At today's prices. Pensions rise more slowly than prices, so they buy a little less each year.",
        "今の物価に直した額です。年金は物価ほどには増えないため、少しずつ目減りします。",
    )
    return Courses(Text("Ten years at a time", "10年ごとに見ると"), aspects, list(map(stage, years)), note)
