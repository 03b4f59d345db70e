"""Page 4: what could go wrong, what the survivor would live on, and the other decisions that matter."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from retireplan.household import Decisions, Outcome, WhatIf
from retireplan.household.planning import setbacks
from retireplan.household.planning.plan import PROBABLY
from retireplan.household.planning.setbacks import Left, Setback
from retireplan.language import Text, Words, about_yen, join, percent, sentences, yen
from retireplan.report.household.charts import age_axis
from retireplan.report.household.decisions.brief import key_decision_blocks
from retireplan.report.household.proposal.answer import NEARLY_SURE, a_month, own_name, usual_name, years_drawn
from retireplan.report.household.safeguards import SOURCES
from retireplan.report.household.what_if import client_table
from retireplan.report.household.words import NOTICEABLE, age_in, called, odds, round_sum
from retireplan.report.model import (
    Axis,
    Block,
    Bullets,
    Chart,
    Column,
    Course,
    Courses,
    Heading,
    IfRoom,
    Paragraph,
    Rule,
    Series,
    Table,
)

_ONE_IN_TWENTY = 0.05
_LATE_IN_LIFE = 80
_MOST_DECISIONS = 3
_MORE_SPENDING, _LESS_SPENDING = (0.03, 0.05, 0.1), (-0.1, -0.3, -0.5)


def page(own: Outcome, what_if: WhatIf | None = None, decisions: Decisions | None = None) -> list[Block]:
    last = own.statement.years[-1].year
    # Care or a death that comes after the plan's end would seem to cost nothing.
    cases = [case for case in setbacks.setbacks(own) if (case.age or 0) <= age_in(own.client, last, case.person or 0)]
    blocks: list[Block] = [
        Heading(Text("What could go wrong", "もしものときは")),
        Bullets([*_meaning(own), *_sources(own), *_survivors(own, cases)]),
        client_table(what_if) if what_if else _table(own, cases),
        *(() if is_crowded(own, what_if, decisions) else if_care_begins(own)),
        Heading(Text("What else would help", "ほかにできること"), 2),
    ]
    ask = Text(
        "Other decisions, such as how long you work, can matter more than the claiming age. We can price them too.",
        "働く期間などの判断は、年金の時期より大きく効くこともあります。あわせて試算できます。",
    )
    is_working = any(person.salary or person.pay or person.retirement_money for person in own.client.person)
    points: list[Words] = [*_spending(own), *(_decisions(decisions) if decisions else [ask] * is_working)]
    return [
        *blocks,
        *([Bullets(points)] if points else []),
        IfRoom(),
        *_other_spending(own),
        IfRoom(),
        _chart(own, cases),
    ]


def is_crowded(own: Outcome, what_if: WhatIf | None, decisions: Decisions | None) -> bool:
    """Then the courses on care stand on page 2."""
    return len(own.client.person) + bool(what_if) + bool(decisions) > 2


def _decisions(found: Decisions) -> Iterator[Words]:
    """The rows of `decide`'s table for a client, as sentences, which take less room."""
    for block in key_decision_blocks(found, _MOST_DECISIONS):
        yield from [block.text] if isinstance(block, Paragraph) else ()
        for step, monthly, _, remark in block.rows if isinstance(block, Table) else ():
            words = Text(
                "{step}. That adds {gain} a month to what you can keep up.",
                "「{step}」で、続けられる生活費が月{gain}増えます。",
            )
            said = words.format(step=step, gain=yen(monthly if isinstance(monthly, int) else 0))
            first = (
                Text(remark.en.partition(". ")[0].rstrip(".") + ".", remark.ja.partition("。")[0] + "。")
                if isinstance(remark, Text)
                else None
            )
            yield sentences(said, first)


def _meaning(own: Outcome) -> Iterator[Text]:
    """What the chance means, and when a bad future would bite."""
    client, chance = own.client, own.option.shortfall_probability
    if chance < NOTICEABLE:
        yield Text(
            "Savings run out in fewer than 1 of 100 possible futures.",
            "将来を100通り考えても、貯蓄が尽きるのは1通りに届きません。",
        )
        return
    count = Text(
        "Of 100 possible futures, savings run out in about {count} and last in the other {rest}.",
        "将来を100通り考えると、貯蓄が尽きるのは約{count}通りで、残りの{rest}通りでは生涯続きます。",
    ).format(count=round(100 * chance), rest=100 - round(100 * chance))
    if chance > NEARLY_SURE:
        count = Text(
            "As things stand, savings run out in nearly every future.", "今のままでは、ほぼ確実に貯蓄が尽きます。"
        )
    when = None
    short = next((n for n, low in enumerate(own.savings_fan[0]) if low < 0), None)
    if short and _ONE_IN_TWENTY < chance < PROBABLY:
        age = age_in(client, client.start_year + short - 1)
        whose = (
            Text("{name} is ", "{name}が").format(name=called(client, 0))
            if len(client.person) > 1
            else Text("you are ", "")
        )
        words = Text(
            "In a future as bad as 1 in 20, they last until {whose}about {age}.",
            "20回に1回の厳しい場合、貯蓄がもつのは{whose}{age}歳ごろまでです。",
        )
        if age >= _LATE_IN_LIFE:
            words = Text(
                "Even in a future as bad as 1 in 20 they last until {whose}about {age}, so there is time to adjust.",
                "20回に1回の厳しい場合でも{whose}{age}歳ごろまではもつため、備える時間があります。",
            )
        when = words.format(whose=whose, age=age)
    still = Text("The pension is still paid for life.", "貯蓄が尽きても、年金は生涯受け取れます。")
    yield sentences(count, when, still)


def _sources(own: Outcome) -> Iterator[Text]:
    shown = [each for each in own.risk_sources if each.share >= 0.005]
    if not shown or own.option.shortfall_probability < NOTICEABLE:
        return
    names = SOURCES | {"long_life": Text("the gap between income and spending as planned", "ふだんの収支の不足")}
    parts = (
        Text("{kind} {share}", "{kind}が{share}").format(kind=names[s.kind], share=percent(s.share, 0)) for s in shown
    )
    words = Text("The shortfall comes from {parts}.", "不足の原因の内訳は、{parts}です。").format(parts=join(parts))
    care = next((each for each in shown if each.kind == "care"), None)
    without = None
    if care and care.chance_without is not None and care.chance_without < own.option.shortfall_probability - NOTICEABLE:
        without = Text("Without care, the chance would be {chance}.", "介護がなければ、尽きる確率は{chance}です。")
        without = without.format(chance=odds(care.chance_without))
    yield sentences(words, without)


def _survivors(own: Outcome, cases: Sequence[Setback]) -> Iterator[Text]:
    for case in cases:
        if (left := case.survivor) is None:
            continue
        of_which = Text(" ({amount} of it a survivor's pension)", "（うち遺族厚生年金{amount}）")
        yield Text(
            "If {dead} dies at {age}, {name} has pensions of {pension} a month{of_which} and take-home of {take_home}, "
            "against living costs of {spent}.",
            "{dead}が{age}歳で亡くなった後は、{name}の年金は月{pension}{of_which}、手取りは月{take_home}です。"
            "生活費は月{spent}の見込みです。",
        ).format(
            dead=called(own.client, 1 - left.person),
            age=case.age,
            name=called(own.client, left.person),
            pension=about_yen(left.own_pension + left.survivor_pension),
            of_which=of_which.format(amount=about_yen(left.survivor_pension)) if left.survivor_pension else "",
            take_home=about_yen(left.take_home),
            spent=about_yen(left.living_costs),
        )


def _table(own: Outcome, cases: Sequence[Setback]) -> Table:
    client, (youngest, year) = own.client, setbacks.old_age(own)
    is_couple = len(client.person) > 1

    def name(case: Setback) -> Text:
        who = called(client, case.person or 0)
        return {
            "none": Text("All goes as planned", "見込みどおり"),
            "spending": Text("Living costs are {more} higher", "生活費が{more}多い"),
            "prices": Text("Prices rise {points} point a year faster", "物価の上昇が毎年{points}%高い"),
            "care": Text("{who} needs care for {years} years from {age}", "{who}の介護が{age}歳から{years}年続く")
            if is_couple
            else Text("Care for {years} years from {age}", "介護が{age}歳から{years}年続く"),
            "death": Text("{who} dies at {age}", "{who}が{age}歳で亡くなる"),
        }[case.kind].format(
            who=who,
            age=case.age,
            years=setbacks.CARE_YEARS,
            more=percent(setbacks.MORE_SPENDING, 0),
            points=round(100 * setbacks.MORE_INFLATION),
        )

    def cell(case: Setback, left: Left) -> Text:
        if left.runs_out is None:
            return Text("{amount} left", "{amount}残る").format(amount=round_sum(left.savings))
        if is_couple:
            return Text("run out in {year}", "{year}年に尽きる").format(year=left.runs_out)
        return Text("run out at {age}", "{age}歳で尽きる").format(age=age_in(client, left.runs_out))

    names: list[Words] = [own_name(own) if own.has_claims else Text("Savings", "貯蓄")]
    names += [] if own.is_usual else [usual_name(own)]
    rows = [[name(case), cell(case, case.own), cell(case, case.usual)][: len(names) + 1] for case in cases]
    when = (
        Text("in {year}, when {name} is {age}", "{year}年（{name}が{age}歳の年）")
        if is_couple
        else Text("at {age}", "{age}歳のとき")
    )
    when = when.format(year=year, name=called(client, youngest), age=age_in(client, year, youngest))
    note = Text(
        "One thing changes at a time, and amounts are at today's prices. Care is at home and then in a facility, until "
        "death.",
        "一つずつ変えた場合の、今の物価での額です。介護は在宅から施設に移り、亡くなるまで続くとしています。",
    )
    title = Text("Savings {when}", "{when}の貯蓄").format(when=when)
    return Table(title, [Column(Text("If", "もしも")), *map(Column, names)], rows, note)


def if_care_begins(own: Outcome) -> Iterator[Courses]:
    if not (found := own.care_courses):
        return
    names = {
        "wait": Text("Go on waiting", "予定どおり待つ"),
        "claim": Text("Claim then", "その時に請求"),
        "back_pay": Text("Take back pay", "さかのぼって受給"),
    }
    aspects = [
        Text("Take-home that year", "その年の手取り"),
        Text("A year, later on", "その後の手取り（年）"),
        Text("In all, over the likely rest of life", "余命で見た合計"),
    ]
    courses = [
        Course(
            names[each.kind],
            [round_sum(max(amount, 0)) for amount in (each.first_year, each.later_years, each.expected)],
        )
        for each in found.courses
    ]
    title = Text("If care begins while you wait ({who}{year})", "待つ間に介護が始まったら（{who}{year}年の場合）")
    who = called(own.client, found.person - 1) + Text(", ", "、") if len(own.client.person) > 1 else ""
    note = Text(
        "At today's prices. Back pay brings up to five years' pension at once, in place of their increase.",
        "今の物価での額です。さかのぼると最大5年分の年金をまとめて受け取れますが、その期間の増額はなくなります。",
    )
    yield Courses(title.format(who=who, year=found.year), aspects, courses, note)


def _spending(own: Outcome) -> Iterator[Text]:
    client = own.client
    if not (most := own.sustainable_spending):
        yield Text(
            "Lower living costs alone do not make savings last. Look at other costs, and ask the town about support.",
            "生活費を抑えるだけでは貯蓄はもちません。ほかの支出を見直し、市区町村の相談窓口にもご相談ください。",
        )
        return
    words = Text(
        "Living on {most} a month, in place of {now}, brings the chance of running short to {target} or less.",
        "生活費を今の月{now}から月{most}にすると、貯蓄が尽きる確率は{target}以下になります。",
    )
    if most >= client.spending:
        words = Text(
            "You plan to live on {now} a month. Up to {most}, the chance of running short stays at {target} or less.",
            "生活費は今の月{now}に対し、月{most}までなら、貯蓄が尽きる確率を{target}以下に保てます。",
        )
    now = about_yen(client.spending / 12)
    if a_month(most) == now:
        words = Text(
            "Your living costs of {now} a month are about the most that keeps the chance of running short at {target}.",
            "今の生活費（月{now}）が、貯蓄が尽きる確率を{target}に抑えられるほぼ上限です。",
        )
    yield words.format(most=a_month(most), now=now, target=odds(client.assumptions.target_shortfall))
    if own.option.shortfall_probability >= PROBABLY:
        yield Text(
            "If that is out of reach, your town's support desk gives free advice on rent, work and benefits.",
            "難しいときは、市区町村の自立相談支援機関で、家賃や仕事、公的な支援について無料で相談できます。",
        )


def _other_spending(own: Outcome) -> Iterator[Courses]:
    """More, or for someone who will probably run short, less."""
    chance = own.option.shortfall_probability
    changes = _MORE_SPENDING if chance < PROBABLY else _LESS_SPENDING

    def course(change: float, chance: float) -> Course:
        name = Text("{size} more", "{size}多い") if change > 0 else Text("{size} less", "{size}少ない")
        name = name.format(size=percent(abs(change), 0)) if change else Text("As planned", "見込みどおり")
        return Course(name, [about_yen(own.client.spending * (1 + change) / 12), odds(chance)])

    courses = list(map(course, (0.0, *changes), (chance, *own.chances_at(changes))))
    aspects = [Text("Living costs a month", "生活費（月）"), Text("Chance of running short", "尽きる確率")]
    if len({each.cells[1] for each in courses}) > 1:
        yield Courses(Text("If you spend differently", "生活費が変わると"), aspects, courses)


def _chart(own: Outcome, cases: Sequence[Setback]) -> Chart:
    names: dict[setbacks.SetbackKind, Text] = {
        "none": Text("As planned", "見込みどおり"),
        "spending": Text("More spending", "生活費が多い"),
        "care": Text("Long care", "長い介護"),
    }
    axis, ages = age_axis(own.client, years_drawn(own))
    first_of_kind = {case.kind: case for case in reversed(cases)}
    paths = {
        name: first_of_kind[kind].savings[: len(ages)].tolist() for kind, name in names.items() if kind in first_of_kind
    }
    series = [Series(name, ages[: len(path)], path) for name, path in paths.items()]
    title, savings = Text("Savings if things go wrong", "もしものときの貯蓄"), Axis(Text("Savings", "貯蓄"), "man")
    return Chart("setbacks", title, axis, savings, series, rules=[Rule("y", 0)], low=True)
