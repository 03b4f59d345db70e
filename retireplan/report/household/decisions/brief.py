"""The few decisions that matter most, for the client's proposal."""

from __future__ import annotations

from collections.abc import Iterator

from retireplan.household import Decisions
from retireplan.household.decisions.results import Decision
from retireplan.language import SPACE, Text, join, percent
from retireplan.report.household.decisions.findings import (
    TITLE,
    a_month,
    claim_under,
    finding,
    in_order,
    interference,
    labelled,
    said,
)
from retireplan.report.model import Block, Callout, Cell, Column, Paragraph, Table

_MOST_FOR_A_CLIENT = 4


def _for_a_client(result: Decisions) -> Iterator[tuple[Decision, Text]]:
    """Each question's one most telling answer, with what to bear in mind."""
    for question, answers in in_order(result):
        if question.cost == "nothing":
            yield from [(each, question.caution) for each in answers if result.is_chosen(each)]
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
        return a_month(each.own_gain), Text("If kept as it is", "今のままとした場合")
    return a_month(each.spending_gain), claim_under(result, each)


def key_decision_blocks(result: Decisions, most: int = _MOST_FOR_A_CLIENT) -> list[Block]:
    """The few that matter most, in the client's words: a finding and a table, or one sentence if there are none."""
    if not result.decisions:
        return [Paragraph(Text("There is nothing else to decide.", "年金の請求時期のほかに、決めることはありません。"))]
    client, shown = result.plan.client, list(_for_a_client(result))[:most]
    if not shown:
        return [Paragraph(finding(result))]
    columns = [
        Column(Text("What you could do", "できること")),
        Column(Text("Gain a month", "生活費の余裕・月"), "yen"),
        Column(Text("Pension claim", "年金の請求")),
        Column(Text("Bear in mind", "ご注意")),
    ]
    rows: list[list[Cell]] = [
        [labelled(each, said(client, each)), *_within_reach(result, each), remark] for each, remark in shown
    ]
    note = Text("Each is for that change alone, at today's prices.", "一つだけ行った場合の、今の物価での額です。")
    asked = {each.question for each, _ in shown}
    pairs = [pair for pair in result.interferences if {pair.first.question, pair.second.question} <= asked]
    note = join([note, *(interference(client, pair) for pair in pairs[:1])], SPACE)
    marked = [place for place, (each, _) in enumerate(shown) if result.is_chosen(each)]
    return [Callout(finding(result)), Table(TITLE, columns, rows, note, marked)]
