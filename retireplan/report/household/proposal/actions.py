"""Page 3: what to file and when, and the savings to check each year."""

from __future__ import annotations

from collections.abc import Sequence

from retireplan.household import Outcome
from retireplan.household.planning.outcome import real_savings
from retireplan.language import Text, Words
from retireplan.report.household.client_blocks import checklist
from retireplan.report.household.proposal.courses import balance
from retireplan.report.household.words import age_in, round_sum
from retireplan.report.model import Block, Bullets, Column, Heading, IfRoom, Table

_YEARS_TO_CHECK = 10
_TO_TAKE = (
    Text(
        "Your My Number card, or your pension number and proof of identity.",
        "マイナンバーカード（または、基礎年金番号の分かるものと本人確認書類）",
    ),
    Text("The passbook or card of the account for the pension.", "年金を受け取る口座の通帳かキャッシュカード"),
    Text(
        "Your pension statement (ねんきん定期便) and this proposal. Book ahead, and ask what else you need.",
        "ねんきん定期便と、この提案書（ほかに必要な書類は、予約のときに確かめます）",
    ),
)
_PLAN_AGAIN = (
    Text("Your work, income or home changes.", "働き方や収入、住まいが変わったとき"),
    Text("Someone falls seriously ill, needs care, or dies.", "ご家族に大きな病気や介護、ご不幸があったとき"),
    Text("A large cost or receipt comes that is not in the plan.", "予定にない大きな支出や収入があったとき"),
)


def page(own: Outcome, spare: Sequence[Block] = ()) -> list[Block]:
    """`spare` had no room on page 1."""
    rule = own.guardrail
    lines = {line.year: line.savings for line in rule.lines} if rule else {}
    tasks = checklist(own.statement, lines, on_care=not rule or rule.on_care)
    blocks: list[Block] = [
        Heading(Text("What to do, and when", "いつ、何をするか")),
        tasks,
        *([IfRoom(), *spare] if spare else []),
        IfRoom(),
        _yearly_check(own, lines),
    ]
    if own.has_claims:
        blocks += [
            IfRoom(),
            Heading(Text("What to take to the pension office", "年金事務所に持っていくもの"), 2),
            Bullets(_TO_TAKE),
        ]
    return [*blocks, IfRoom(), Heading(Text("Plan again if", "計画を見直すとき"), 2), Bullets(_PLAN_AGAIN)]


def _yearly_check(own: Outcome, lines: dict[int, int]) -> Table:
    """In each year's own yen, which is what a passbook shows."""
    client, statement, start = own.client, own.statement, own.client.start_year
    years = list(lines) or [year.year for year in statement.years[1 : _YEARS_TO_CHECK + 1]]
    levels = dict(enumerate([1.0, *statement.prices], start))
    planned = dict(enumerate([client.savings, *real_savings(statement)], start))
    years = [year for year in years if lines or planned[year - 1] >= 0]
    titles = [Text("January of", "確かめる年"), Text("Planned savings", "予定の貯蓄")]
    titles += [Text("Claim if under", "下回ったら請求")] * bool(lines) + [
        Text("Your actual savings", "実際の貯蓄（記入欄）")
    ]

    def row(year: int) -> list[Words]:
        when = Text("{year}", "{year}年1月").format(year=year)
        if len(client.person) == 1:
            when += Text(" (turning {age})", "（{age}歳になる年）").format(age=age_in(client, year))
        line = [round_sum(lines[year] * levels[year])] if lines else []
        return [when, balance(planned[year] * levels[year]), *line, ""]

    note = Text(
        "These amounts include the expected rise in prices, so set them against your passbooks as they stand.",
        "この表は物価の上昇を見込んだ額なので、今の物価での額より大きくなります。通帳などの残高の合計と、そのままくらべられます。",
    )
    title = Text("Your yearly check", "毎年の確認表")
    return Table(title, list(map(Column, titles)), [row(year) for year in years], note)
