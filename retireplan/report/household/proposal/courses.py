"""Page 2's table: two or three different courses side by side."""

from __future__ import annotations

from collections.abc import Sequence

from retireplan.household import Outcome
from retireplan.household.inputs.fields import months
from retireplan.household.planning import results
from retireplan.household.planning.outcome import usual_waits
from retireplan.household.planning.plan import PROBABLY, nearly_as_safe
from retireplan.household.planning.rule import REAL_GAIN
from retireplan.language import Text, Words, about_yen, age_text, join
from retireplan.report.household.proposal.answer import usual_name, years_drawn
from retireplan.report.household.words import (
    ADVISED,
    CHOSEN,
    NOTICEABLE,
    RUNS_SHORT,
    about,
    age_in,
    called,
    claim_label,
    odds,
    round_sum,
)
from retireplan.report.model import Course, Courses

_MOST_COURSES = 4


def courses_to_show(own: Outcome, compared: Sequence[Outcome]) -> list[Outcome]:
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


def household_monthly(own: Outcome, course: Outcome) -> int:
    return sum(course.monthly(who, each.month) for who, each in enumerate(own.pensions[: len(course.client.person)]))


def side_by_side(own: Outcome, shown: Sequence[Outcome]) -> Courses:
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
        monthly: [about_yen(household_monthly(own, each)) for each in shown],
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


def decades(own: Outcome) -> Courses:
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
