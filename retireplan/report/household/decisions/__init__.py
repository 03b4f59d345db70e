"""The client's other decisions, each in yen a month of the spending that can be kept up."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from retireplan.household import Client, Decisions
from retireplan.household.decisions.questions import Question
from retireplan.household.decisions.results import Combination, Decision, Revision
from retireplan.language import SPACE, Text, Words, join, sentences
from retireplan.report.household.assumptions import assumption_blocks, cautions
from retireplan.report.household.cashflow import reproducing_inputs
from retireplan.report.household.decisions.data import decisions_data
from retireplan.report.household.decisions.findings import (
    NOTHING_OPEN,
    TITLE,
    a_month,
    claim_under,
    finding,
    in_order,
    interference,
    labelled,
    of_question,
    owes_much_to_claim,
    said,
    signed,
    spending_level,
)
from retireplan.report.household.words import RUNS_SHORT, choice_label, subtitle
from retireplan.report.model import Block, Bullets, Callout, Cell, Column, Heading, Paragraph, Report, Table

_GAIN = Column(Text("Gain a month", "月の効果"), "yen")
_CLAIM = Column(Text("Advised claim", "年金の請求"))
_VERDICTS = {
    "gain": Text("Better", "有利"),
    "slight": Text("Too little to act on", "わずかな差"),
    "no_difference": Text("No difference", "差なし"),
    "loss": Text("Worse", "不利"),
    "from_claim": Text("Depends on the claim", "請求時期しだい"),
    "dips_into_reserve": Text("Not affordable: eats into the reserve", "資金に無理がある（予備資金を割る）"),
}


def _is_beyond_measure(result: Decisions, each: Decision) -> bool:
    """Whether no spending at all can be kept up with it, so that its loss is greater than any figure."""
    return not (result.sustainable_spending or 0) + each.spending_gain


def _verdict(result: Decisions, each: Decision) -> Text:
    words = _VERDICTS[each.verdict]
    if _is_beyond_measure(result, each):
        return Text("Runs short even with no living costs", "生活費ゼロでも不足")
    if each.kind == "health_after_work" and not (each.spending_gain or each.lifetime_gain):
        return Text("What the plan already does", "現在のプランと同じ")
    if each.question.cost != "nothing" and each.verdict in ("gain", "loss"):
        words = Text("A trade-off", "ご本人の判断")
    if each.is_advised and not result.is_chosen(each):
        words = Text("Better, but only alone", "単独なら有利")
    if not owes_much_to_claim(each):
        return words
    own = signed(each.own_gain) if abs(each.own_gain) > each.margin else Text("none", "差なし")
    return words + Text(" (claim aside: {own})", "（請求時期の効果を除くと{own}）").format(own=own)


def _with_risk(result: Decisions) -> Iterator[Paragraph]:
    """The best combination, where it differs from the one that leaves the risky share alone."""
    client, whole, safe = result.plan.client, result.combination, result.same_risk.parts if result.same_risk else ()
    if whole is None or whole.parts == safe:
        return
    words = Text(
        "If the client will also change the share invested, the most that can be had with no more work is {gain} a "
        "month in all. That takes “{added}”.",
        "運用の割合も変えるなら、働く期間を変えずに得られるのは合計で月{gain}です。その場合は「{added}」を選びます。",
    )
    if dropped := [said(client, part) for part in safe if part not in whole.parts]:
        words += SPACE + Text("It leaves out “{dropped}”.", "「{dropped}」は行いません。")
    if whole.best.choice != (result.same_risk or result.plan).best.choice:
        words += SPACE + Text("The advised claim becomes {claim}.", "年金の請求時期は「{claim}」になります。")
    added, between = (said(client, part) for part in whole.parts if part not in safe), Text("” and “", "」と「")
    claim, gain = choice_label(client, whole.best.choice), signed(whole.spending_gain)
    yield Paragraph(words.format(gain=gain, claim=claim, added=join(added, between), dropped=join(dropped, between)))


def _steps(result: Decisions, chosen: Combination) -> list[Words]:
    client = result.plan.client
    items: list[Words] = [
        Text("{step} ({gain} a month alone)", "{step}（単独で月{gain}）").format(
            step=said(client, part), gain=signed(part.spending_gain)
        )
        for part in sorted(chosen.parts, key=lambda part: -part.spending_gain)
    ]
    claim = (
        Text("The advised claim stays {claim}", "年金の請求時期は「{claim}」のまま")
        if chosen.best.choice == result.plan.best.choice
        else Text("The advised claim becomes {claim}", "年金の請求時期は「{claim}」に変わります")
    )
    return [*items, claim.format(claim=choice_label(client, chosen.best.choice))] if result.may_still_claim else items


def _question_table(result: Decisions, question: Question, answers: Sequence[Decision]) -> Table:
    plan = result.plan
    columns = [
        Column(Text("Course", "選択肢")),
        _GAIN,
        Column(Text("Verdict", "判定")),
        _CLAIM,
        Column(RUNS_SHORT, "percent", 1),
    ]
    given = question.given + Text(" (as now)", "（現在のプラン）")
    rows: list[list[Cell]] = [
        [given, None, None, choice_label(plan.client, plan.best.choice), plan.best.shortfall_probability]
    ]
    rows += [
        [
            labelled(each, each.text),
            None if _is_beyond_measure(result, each) else a_month(each.spending_gain),
            _verdict(result, each),
            claim_under(result, each),
            each.best.shortfall_probability,
        ]
        for each in answers
    ]
    if question.cost != "risk":
        columns.append(Column(Text("Over a life", "生涯の収支"), "man"))
        rows = [[*row, gain] for row, gain in zip(rows, [None, *(each.lifetime_gain for each in answers)], strict=True)]
    if not result.may_still_claim:
        place = columns.index(_CLAIM)
        columns.pop(place)
        rows = [row[:place] + row[place + 1 :] for row in rows]
    marked = [place for place, each in enumerate(answers, 1) if result.is_chosen(each)]
    return Table(of_question(plan.client, question, question.title), columns, rows, question.caution, marked)


def _spread_table(result: Decisions, answers: Sequence[Decision]) -> Iterator[Table]:
    if not result.spread:
        return
    courses = [(answers[0].question.given, result.spread), *((each.text, each.spread) for each in answers)]
    columns = [
        Column(Text("Course", "選択肢")),
        Column(Text("If unlucky", "悪い場合"), "man"),
        Column(Text("Middle", "中くらい"), "man"),
        Column(Text("If lucky", "良い場合"), "man"),
        Column(Text("Loss in a bad year", "悪い年の値下がり"), "percent", 1),
    ]
    rows: list[list[Cell]] = [[name, each.low, each.median, each.high, each.bad_year] for name, each in courses if each]
    note = Text(
        "At the planned spending and today's prices. One life in twenty does worse than unlucky, and one better than "
        "lucky. A bad year is one in twenty, and its loss is a share of all savings.",
        "予定の生活費で暮らした場合の、今の物価での額です。悪い場合・良い場合・悪い年は、いずれも20回に1回の水準です。"
        "値下がりは貯蓄全体に対する割合です。",
    )
    title = Text("The spread: savings at the end of {year}", "結果の幅：{year}年末の貯蓄").format(
        year=result.spread.year
    )
    yield Table(title, columns, rows, note)


def _hints(client: Client) -> Iterator[Text]:
    """What more could be tried, were it in the file."""
    if any(money.kind == "employer" and not money.forms for each in client.person for money in each.retirement_money):
        yield Text(
            "退職金 was kept in the form given. If the employer allows an annuity or a split, list them in forms.",
            "退職金は入力どおりの受け取り方です。年金や併用も選べるなら「選べる受取方法」（forms）に入力してください。",
        )
    if any(not each.indexed and each.to_year for each in client.expense):
        yield Text(
            "If a fixed yearly expense is a loan, enter its balance and rate as [[loan]] to try repaying early.",
            "定額の支出がローンなら、「ローン」（[[loan]]）に残高と金利を入力すると繰上げ返済も比較できます。",
        )


_METHOD = Text(
    "Each figure is the change in the living costs that can be kept up, at today's prices, with the claim advised "
    "afresh. A change within sampling error is no difference. “Over a life” is the expected change in take-home less "
    "loan payments; it leaves out returns on savings.",
    "「月の効果」は、年金の請求時期を選び直したうえで、続けられる生活費がいくら増減するかを今の物価で表したものです。"
    "試算の誤差の範囲内なら「差なし」とします。「生涯の収支」は、手取りからローン返済を引いた額の増減"
    "（期待値、貯蓄の運用益を除く）です。",
)
_CLAIM_ASIDE = Text(
    "The advised claim is the safest at the planned spending, and not the one that carries the most. So a change can "
    "tip it, and move the gain either way. “Claim aside” is the change's own effect, and a gain that is owed to the "
    "claim does not count towards the advice.",
    "おすすめの請求時期は、予定の生活費で最も安全な案であり、生活費を最も増やせる案とは限りません。"
    "このため、見直しで請求時期が動くと、効果が大きくも小さくも出ます。「請求時期の効果を除くと」が見直しそのものの効果で、"
    "請求時期による上乗せは、おすすめを選ぶときに数えません。",
)
_ESTIMATE = Text(
    "An estimate is from fewer claims and paths: a whole plan may advise another claim, and so give another gain.",
    "概算は、候補と試行回数を絞った計算です。正確に計算すると、請求時期と金額が変わることがあります。",
)
_MAKE_EXACT = Text(
    "To turn every estimate into a whole plan, run decide with --exact (slower).",
    "decide に --exact を付けると、概算もすべて正確に計算します。",
)


def _method(result: Decisions) -> Text:
    is_tipped = any(map(owes_much_to_claim, (*result.decisions, *result.estimates)))
    return sentences(_METHOD, _CLAIM_ASIDE if is_tipped else None, _ESTIMATE if result.estimates else None)


def _lead(result: Decisions) -> list[Block]:
    blocks: list[Block] = [Callout(finding(result))]
    if result.same_risk:
        blocks.append(Bullets(_steps(result, result.same_risk)))
    return blocks


def decision_blocks(result: Decisions) -> list[Block]:
    """Every question with its alternatives, for the planner."""
    client = result.plan.client
    hints: list[Block] = [Callout(hint, "note") for hint in _hints(client)]
    if not result.decisions:
        return [Callout(NOTHING_OPEN), Paragraph(spending_level(result)), *hints]
    blocks = [*_lead(result), Paragraph(spending_level(result)), *_with_risk(result)]
    blocks += [Callout(interference(client, pair), "note") for pair in result.interferences]
    for question, answers in in_order(result):
        blocks.append(_question_table(result, question, answers))
        blocks += _spread_table(result, answers) if question.cost == "risk" else ()
    return [*blocks, Paragraph(_method(result)), *hints]


def _reproducing(result: Decisions) -> list[Block]:
    client = result.plan.client
    combinations = {each.settings: each for each in (result.same_risk, result.combination) if each and each.parts[1:]}
    name = Text("Combination, {gain} a month", "組合せ（月{gain}）")
    changes: list[tuple[Text, Revision]] = [
        *((name.format(gain=signed(each.spending_gain)), each) for each in combinations.values()),
        *((said(client, each), each) for each in result.decisions),
    ]
    flags = [" ".join(f"--set {setting}" for setting in each.settings) for _, each in changes]
    columns = [
        Column(Text("Course", "選択肢")),
        Column(Text("Gain a year", "年額の増減"), "yen"),
        Column(Text("Standard error", "標準誤差"), "yen"),
        Column(Text("For plan", "plan に付ける指定")),
    ]
    rows: list[list[Cell]] = [
        [name, each.spending_gain, round(each.gain_error), flag]
        for (name, each), flag in zip(changes, flags, strict=True)
    ]
    title = Text("To reproduce a result with plan", "plan で結果を再現するための指定")
    listed = Bullets([name + Text(": ", "：") + flag for (name, _), flag in zip(changes, flags, strict=True)])
    return [Heading(title, 2), listed, Table(title, columns, rows, export_only=True)]


def decisions_report(result: Decisions) -> Report:
    plan = result.plan
    blocks = [*cautions(plan.facts), *decision_blocks(result), *[Paragraph(_MAKE_EXACT)] * bool(result.estimates)]
    everything = [*blocks, *(_reproducing(result) if result.decisions else ()), *assumption_blocks(plan.facts)]
    inputs = reproducing_inputs(plan.facts)
    return Report(TITLE, everything, subtitle(plan.client), decisions_data(result), inputs, plan.warnings, len(blocks))
