"""The client's other decisions, each in yen a month of the spending that can be kept up."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from retireplan.household import Client, Decisions
from retireplan.household.decisions.questions import Question
from retireplan.household.decisions.results import Combination, Decision, Interference, Revision
from retireplan.household.planning.options import option_data
from retireplan.language import SPACE, Text, Words, join, percent, yen
from retireplan.report.household.assumptions import assumption_blocks, cautions
from retireplan.report.household.cashflow import reproducing_inputs
from retireplan.report.household.words import RUNS_SHORT, about, choice_label, subtitle
from retireplan.report.model import Block, Bullets, Callout, Cell, Column, Heading, Paragraph, Report, Table

TITLE = Text("Other decisions", "そのほかの選択")
_MOST_FOR_A_CLIENT = 4
_GAIN = Column(Text("Gain a month", "生活費の増減・月"), "yen")
_VERDICTS = {
    "gain": Text("Better", "有利"),
    "slight": Text("Too little to act on", "わずかな差"),
    "no_difference": Text("No difference", "差なし"),
    "loss": Text("Worse", "不利"),
    "from_claim": Text("Depends on the claim", "請求時期しだい"),
    "dips_into_reserve": Text("Eats into the reserve", "予備資金を割り込む"),
}
_NOTHING_OPEN = Text(
    "This file leaves no other decision open: there is no work, voluntary cover, loan or retirement money still to "
    "settle, and no savings to invest beyond the reserve.",
    "この入力内容では、年金の請求時期のほかに選べることはありません。退職の時期、任意加入、ローン、"
    "退職金・iDeCoの受け取り方、予備資金を超える貯蓄の運用のいずれも対象外です。",
)


def _monthly(yearly: float) -> int:
    """To the hundred yen."""
    return int(round(yearly / 12, -2))


def _signed(yearly: float) -> Text:
    return Text("", "") + ("+" if yearly > 0 else "−") + yen(abs(_monthly(yearly)))


def _text(client: Client, question: Question, words: Words) -> Text:
    return Text("", "") + words if question.person is None else about(client, question.person, words)


def _said(client: Client, each: Decision) -> Text:
    return _text(client, each.question, each.text)


def _verdict(each: Decision) -> Text:
    words = _VERDICTS[each.verdict]
    if each.question.cost != "nothing" and each.verdict in ("gain", "loss"):
        words = Text("A trade-off", "ご本人の判断")
    if each.verdict != "from_claim" and abs(each.claim_gain) < max(each.margin, abs(each.spending_gain) / 5):
        return words
    own = _signed(each.own_gain) if abs(each.own_gain) > each.margin else Text("none", "差なし")
    return words + Text(" (claim aside: {own})", "（請求時期の効果を除くと{own}）").format(own=own)


def _claim(result: Decisions, each: Revision) -> Text:
    if each.best.choice == result.plan.best.choice:
        return Text("The same", "変わらず")
    return choice_label(result.plan.client, each.best.choice)


def _level(result: Decisions) -> Text:
    target = percent(result.plan.client.assumptions.target_shortfall, 0)
    if result.sustainable_spending is None:
        return Text(
            "As the file stands, no level of spending keeps the chance of running short within {target}.",
            "現在のプランでは、生活費をいくら抑えても、貯蓄が尽きる確率は{target}以内になりません。",
        ).format(target=target)
    return Text(
        "As the file stands, living costs of {level} a month can be kept up, with at most a {target} chance of "
        "running short. The client plans to spend {planned}.",
        "現在のプランで続けられる生活費は月{level}です（貯蓄が尽きる確率{target}以内）。予定の生活費は月{planned}です。",
    ).format(
        level=yen(_monthly(result.sustainable_spending)),
        target=target,
        planned=yen(_monthly(result.plan.client.spending)),
    )


def _finding(result: Decisions) -> Text:
    """A gain is no licence to spend more for someone who already plans to spend too much."""
    safe, level = result.same_risk, result.sustainable_spending or 0
    if safe is None and result.sustainable_spending is None:
        return Text(
            "Fixed outlays alone are more than can be kept up, and no one change mends that, so the gains in spending "
            "say little here. Review those outlays first.",
            "ローンなどの固定的な支出だけで資金が不足し、一つの見直しでは解消しません。"
            "生活費の増減では比べられないため、まずその支出を見直してください。",
        )
    if safe is None:
        return Text(
            "Without more work or more risk, no change that was tried is worth making.",
            "働く期間も運用も変えない範囲では、いまのプランを見直すほどの差は見つかりませんでした。",
        )
    words = Text(
        "With no more work and no more risk, the spending that can be kept up rises by {gain} a month, to {level}.",
        "働く期間も運用も変えずに、続けられる生活費を月{gain}増やして、月{level}にできます。",
    ).format(gain=yen(_monthly(safe.spending_gain)), level=yen(_monthly(level + safe.spending_gain)))
    if (gap := _monthly(result.plan.client.spending - level - safe.spending_gain)) > 0:
        short = Text("That is still {gap} less than is planned.", "それでも予定の生活費には月{gap}足りません。")
        words += SPACE + short.format(gap=yen(gap))
    return words


def _with_risk(result: Decisions) -> Iterator[Paragraph]:
    """The best combination, where it differs from the one that leaves the risky share alone."""
    client, whole, safe = result.plan.client, result.combination, result.same_risk.parts if result.same_risk else ()
    if whole is None or whole.parts == safe:
        return
    words = Text(
        "If the client will bear another share of risk, the best combination with no more work gains {gain} a month, "
        "with the claim at {claim}. It adds: {added}.",
        "運用の割合も変える場合、働く期間を変えない最善の組合せは月{gain}です（年金の請求は「{claim}」）。"
        "加える見直し：{added}。",
    )
    if dropped := [_said(client, part) for part in safe if part not in whole.parts]:
        words += SPACE + Text("It leaves out: {dropped}.", "行わない見直し：{dropped}。")
    added, between = (_said(client, part) for part in whole.parts if part not in safe), Text("; ", "／")
    claim, gain = choice_label(client, whole.best.choice), _signed(whole.spending_gain)
    yield Paragraph(words.format(gain=gain, claim=claim, added=join(added, between), dropped=join(dropped, between)))


def _steps(result: Decisions, chosen: Combination) -> list[Words]:
    client = result.plan.client
    items: list[Words] = [
        Text("{step} ({gain} a month alone)", "{step}（単独で月{gain}）").format(
            step=_said(client, part), gain=_signed(part.spending_gain)
        )
        for part in sorted(chosen.parts, key=lambda part: -part.spending_gain)
    ]
    claim = (
        Text("The advised claim stays {claim}", "年金の請求時期は「{claim}」のまま")
        if chosen.best.choice == result.plan.best.choice
        else Text("The advised claim becomes {claim}", "年金の請求時期は「{claim}」に変わります")
    )
    return [*items, claim.format(claim=choice_label(client, chosen.best.choice))]


def _interference(client: Client, pair: Interference) -> Text:
    if pair.dips_into_reserve:
        words = Text(
            "“{first}” and “{second}”: either can be afforded, but both would eat into the reserve.",
            "「{first}」と「{second}」は、両方行うと予備資金を割り込みます。",
        )
    elif pair.is_moot:
        words = Text(
            "“{first}” and “{second}”: choose one, since it leaves the other with no effect.",
            "「{first}」と「{second}」は、どちらか一方です。両方の効果は得られません。",
        )
    elif pair.together < pair.apart:
        words = Text(
            "“{first}” and “{second}” interfere: about {together} a month together, against {apart} if simply added.",
            "「{first}」と「{second}」は効果が一部打ち消し合います。両方で月{together}ほどです（単純な合計は{apart}）。",
        )
    else:
        words = Text(
            "“{first}” and “{second}” help each other: about {together} a month together, against {apart} if "
            "simply added.",
            "「{first}」と「{second}」は効果を高め合います。両方で月{together}ほどです（単純な合計は{apart}）。",
        )
    first, second = (_text(client, each.question, each.question.title) for each in (pair.first, pair.second))
    return words.format(first=first, second=second, together=_signed(pair.together), apart=_signed(pair.apart))


def _label(each: Decision) -> Text:
    return each.text if each.is_exact else each.text + Text(" (estimate)", "（概算）")


def _question_table(result: Decisions, question: Question, answers: Sequence[Decision]) -> Table:
    plan = result.plan
    columns = [
        Column(Text("Course", "選択肢")),
        _GAIN,
        Column(Text("Verdict", "判定")),
        Column(Text("Advised claim", "年金の請求")),
        Column(RUNS_SHORT, "percent", 1),
    ]
    given = question.given + Text(" (as now)", "（現在のプラン）")
    rows: list[list[Cell]] = [
        [given, None, None, choice_label(plan.client, plan.best.choice), plan.best.shortfall_probability]
    ]
    rows += [
        [
            _label(each),
            _monthly(each.spending_gain),
            _verdict(each),
            _claim(result, each),
            each.best.shortfall_probability,
        ]
        for each in answers
    ]
    if question.cost != "risk":
        columns.append(Column(Text("Over a life", "生涯の収支"), "man"))
        rows = [[*row, gain] for row, gain in zip(rows, [None, *(each.lifetime_gain for each in answers)], strict=True)]
    marked = [place for place, each in enumerate(answers, 1) if each.is_advised][:1]
    return Table(_text(plan.client, question, question.title), columns, rows, question.caution, marked)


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
    "loan payments; it leaves out returns on savings. An estimate is from fewer claims and paths.",
    "金額は、年金の請求時期を選び直したうえで、続けられる生活費がいくら増減するかを今の物価で表したものです。"
    "試算の誤差の範囲内なら「差なし」とします。「生涯の収支」は、手取りからローン返済を引いた額の増減"
    "（期待値、貯蓄の運用益を除く）です。概算は、候補と試行回数を絞った計算です。",
)


def _lead(result: Decisions) -> list[Block]:
    blocks: list[Block] = [Callout(_finding(result))]
    if result.same_risk:
        blocks.append(Bullets(_steps(result, result.same_risk)))
    return blocks


def _in_order(result: Decisions) -> list[tuple[Question, list[Decision]]]:
    """What is advised, then the trade-offs, then what is best left as it is."""

    def rank(item: tuple[Question, list[Decision]]) -> tuple[int, int]:
        question, answers = item
        group = 0 if any(each.is_advised for each in answers) else {"work": 1, "risk": 2, "nothing": 3}[question.cost]
        return group, -max(abs(each.spending_gain) for each in answers)

    return [
        (question, answers if question.cost == "nothing" else sorted(answers, key=lambda each: -each.own_gain))
        for question, answers in sorted(result.answers().items(), key=rank)
    ]


def decision_blocks(result: Decisions) -> list[Block]:
    """Every question with its alternatives, for the planner."""
    client = result.plan.client
    hints: list[Block] = [Callout(hint, "note") for hint in _hints(client)]
    if not result.decisions:
        return [Callout(_NOTHING_OPEN), Paragraph(_level(result)), *hints]
    blocks = [*_lead(result), Paragraph(_level(result)), *_with_risk(result)]
    blocks += [Callout(_interference(client, pair), "note") for pair in result.interferences]
    for question, answers in _in_order(result):
        blocks.append(_question_table(result, question, answers))
        blocks += _spread_table(result, answers) if question.cost == "risk" else ()
    return [*blocks, Paragraph(_METHOD), *hints]


def _for_a_client(result: Decisions) -> Iterator[tuple[Decision, Text]]:
    """Each question's one most telling answer, with what to bear in mind."""
    for question, answers in _in_order(result):
        if question.cost == "nothing":
            yield from [(each, question.caution) for each in answers if each.is_advised][:1]
            continue
        gains = [each for each in answers if each.own_gain > each.margin]
        if not gains:
            continue
        each = gains[-1] if question.kind == "retire_at" else gains[0]
        remark = Text("For you to weigh against the time.", "働く時間との兼ね合いでお決めください。")
        if question.kind == "leaving_at_65":
            remark = Text("Only if you will look for work.", "退職後も求職する場合に限ります。")
        if each.spread and result.spread:
            remark = Text(
                "A bad year would cost {new} of savings, against {old} now.",
                "20年に1度の悪い年には、貯蓄が{new}値下がりします（現在は{old}）。",
            ).format(new=percent(each.spread.bad_year), old=percent(result.spread.bad_year))
        yield each, remark


def _within_reach(result: Decisions, each: Decision) -> tuple[int, Text]:
    """The gain and its claim. Once more work has made a client safe, the advice may turn to a plainer claim that
    carries less spending, and so hide what the work is worth. Then the claim is kept as it is."""
    if each.question.cost != "nothing" and each.claim_gain < -each.margin:
        return _monthly(each.own_gain), Text("If kept as it is", "今のままとした場合")
    return _monthly(each.spending_gain), _claim(result, each)


def key_decision_blocks(result: Decisions, most: int = _MOST_FOR_A_CLIENT) -> list[Block]:
    """The few that matter most, in the client's words: a finding and a table, or one sentence if there are none."""
    if not result.decisions:
        return [Paragraph(Text("There is nothing else to decide.", "年金の請求時期のほかに、決めることはありません。"))]
    client, shown = result.plan.client, list(_for_a_client(result))[:most]
    if not shown:
        return [Paragraph(_finding(result))]
    columns = [
        Column(Text("What you could do", "できること")),
        Column(Text("Gain a month", "生活費の余裕・月"), "yen"),
        Column(Text("Pension claim", "年金の請求")),
        Column(Text("Bear in mind", "ご注意")),
    ]
    rows: list[list[Cell]] = [[_said(client, each), *_within_reach(result, each), remark] for each, remark in shown]
    note = Text("Each is for that change alone, at today's prices.", "一つだけ行った場合の、今の物価での額です。")
    note = join([note, *(_interference(client, pair) for pair in result.interferences[:1])], SPACE)
    marked = [place for place, (each, _) in enumerate(shown) if each.is_advised]
    return [Callout(_finding(result)), Table(TITLE, columns, rows, note, marked)]


def _change_data(each: Revision) -> dict[str, Any]:
    names = ("spending_gain", "claim_gain", "lifetime_gain", "verdict")
    return {
        "text": each.text,
        "settings": list(each.settings),
        "best": option_data(each.best),
        **{name: getattr(each, name) for name in names},
        "gain_error": round(each.gain_error),
        "spread": each.spread and asdict(each.spread),
    }


def decisions_data(result: Decisions) -> dict[str, Any]:
    client = result.plan.client

    def named(each: Decision) -> dict[str, Any]:
        return {"kind": each.kind, "person": None if each.question.person is None else each.question.person + 1}

    def decision(each: Decision) -> dict[str, Any]:
        own = {"text": _said(client, each), "cost": each.question.cost, "advised": each.is_advised}
        return named(each) | _change_data(each) | own

    def combination(each: Combination | None) -> dict[str, Any] | None:
        if each is None:
            return None
        text = join((_said(client, part) for part in each.parts), Text("; ", "。"))
        return _change_data(each) | {"text": text, "parts": [named(part) for part in each.parts]}

    return {
        "sustainable_spending": result.sustainable_spending,
        "best": option_data(result.plan.best),
        "spread": result.spread and asdict(result.spread),
        "decisions": [decision(each) for each in result.decisions],
        "estimates": [decision(each) for each in result.estimates],
        "combination": combination(result.combination),
        "same_risk": combination(result.same_risk),
        "interferences": [
            {"between": [named(pair.first), named(pair.second)], "text": _interference(client, pair)}
            | {name: getattr(pair, name) for name in ("apart", "together", "dips_into_reserve", "is_moot")}
            for pair in result.interferences
        ],
        "note": None if result.decisions else _NOTHING_OPEN,
    }


def _reproducing(result: Decisions) -> list[Block]:
    client = result.plan.client
    combinations = {each.settings: each for each in (result.same_risk, result.combination) if each and each.parts[1:]}
    name = Text("Combination, {gain} a month", "組合せ（月{gain}）")
    changes: list[tuple[Text, Revision]] = [
        *((name.format(gain=_signed(each.spending_gain)), each) for each in combinations.values()),
        *((_said(client, each), each) for each in result.decisions),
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
    blocks = [*cautions(plan.facts), *decision_blocks(result)]
    everything = [*blocks, *(_reproducing(result) if result.decisions else ()), *assumption_blocks(plan.facts)]
    inputs = reproducing_inputs(plan.facts)
    return Report(TITLE, everything, subtitle(plan.client), decisions_data(result), inputs, plan.warnings, len(blocks))
