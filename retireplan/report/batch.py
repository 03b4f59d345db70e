"""The report of `batch`: one line of advice for each client of a book."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from retireplan.book.batch import Advice, Batch, Proposals
from retireplan.errors import Problem
from retireplan.household import Client, LowPoint, Plan
from retireplan.household.planning.pension_summary import month_key
from retireplan.household.planning.plan import PROBABLY, option_data
from retireplan.language import Lang, Text, Words, join, month_name
from retireplan.report.household.words import RISK, RUNS_SHORT, claim_label
from retireplan.report.model import Block, Callout, Cell, Column, Paragraph, Report, Table
from retireplan.report.output import render

_ROW, _NAME = Column(Text("Row", "行"), "plain"), Column(Text("Name", "お名前"))
_LOWEST = Text("Lowest savings", "貯蓄の最低額")
_RULES = {
    "least_risk": Text("least risk", "リスク最小"),
    "most_take_home": Text("most take-home", "手取り最大"),
    "safest_wait": Text("no wait is affordable", "待機の余裕なし"),
}


def proposals_in(folder: str | Path, suffix: str = ".pdf", lang: Lang = "ja") -> Proposals:
    """For `plan_book`: the document that `plan --out` writes, for each client."""
    cautions = _missing_glyphs if suffix.lower().endswith("pdf") else None
    return Proposals(Path(folder), suffix, partial(_proposal, suffix=suffix, lang=lang), cautions)


def _missing_glyphs(client: Client) -> list[Problem]:
    from retireplan.report.render.fonts import missing_glyphs

    return missing_glyphs(value for value in client.settings().values() if isinstance(value, str))


def _proposal(plan: Plan, suffix: str, lang: Lang) -> bytes:
    from retireplan.report.household.plan import plan_report

    return render(plan_report(plan), suffix, lang)


def batch_report(batch: Batch) -> Report:
    failed = [advice for advice in batch.clients if advice.errors]
    blocks: list[Block] = [Callout(_finding(batch), "caution" if failed else "finding")]
    if any(advice.best for advice in batch.clients):
        blocks += [_summary(batch), Paragraph(_KEY)]
    on_screen = len(blocks)  # A terminal has the errors and warnings on standard error.
    for title, rows in (
        (Text("Rows that failed", "エラーのある行"), [(a, p) for a in failed for p in a.errors]),
        (Text("Values to check", "確認したい入力"), [(a, p) for a in batch.clients for p in a.warnings]),
    ):
        if rows:
            columns = [_ROW, _NAME, Column(Text("Column", "列")), Column(Text("Problem", "内容"))]
            blocks.append(Table(title, columns, [[a.entry.row, a.entry.name, p.key, p.message] for a, p in rows]))
    given = [advice.entry.client.assumptions for advice in batch.clients if advice.entry.client]
    run = {key: ", ".join(map(str, sorted({getattr(each, key) for each in given}))) for key in ("seed", "paths")}
    return Report(
        Text("Advice for a client book", "顧客一覧の試算結果"),
        [*blocks, _everything(batch)],
        subtitle=Path(batch.book.file).name,
        data={"clients": [_client_data(advice) for advice in batch.clients], "failed": len(failed)},
        inputs={"file": batch.book.file, **run, **{f"--set {n}": o for n, o in enumerate(batch.book.overrides, 1)}},
        warnings=[*batch.book.warnings, *(warning for advice in batch.clients for warning in advice.warnings)],
        terminal_blocks=on_screen,
    )


def _described(problems: Sequence[Problem]) -> Text:
    return join((Text(problem.describe("en"), problem.describe("ja")) for problem in problems), "\n")


def _low_point(low: LowPoint | None) -> dict[str, Any]:
    return {"lowest_savings": low and low._asdict()}


def _client_data(advice: Advice) -> dict[str, Any]:
    data: dict[str, Any] = {"name": advice.entry.name, "row": advice.entry.row, "id": advice.entry.id}
    if advice.errors:
        data["error"] = _described(advice.errors)
    if advice.best is None or advice.baseline is None:
        return data
    return data | {
        "best": option_data(advice.best) | _low_point(advice.lowest_savings),
        "baseline": option_data(advice.baseline) | _low_point(advice.baseline_lowest_savings),
        "claim_months": [
            {"basic": basic and month_key(basic), "employees": employees and month_key(employees)}
            for basic, employees in advice.claim_months
        ],
        "rule": advice.rule,
        "warnings": [_described([warning]) for warning in advice.warnings],
        "proposal": str(advice.proposal) if advice.proposal else None,
    }


def _finding(batch: Batch) -> Text:
    planned = [(a.best, a.baseline) for a in batch.clients if a.best and a.baseline]
    text = Text(
        "Planned {planned:,} of {count:,} clients. For {other:,}, the advice is not to claim at 65.",
        "{count:,}件のうち{planned:,}件を試算しました。65歳での請求と異なるおすすめは{other:,}件です。",
    ).format(planned=len(planned), count=len(batch.clients), other=sum(a.claims != b.claims for a, b in planned))
    if short := sum(best.shortfall_probability >= PROBABLY for best, _ in planned):
        more = Text(
            " Even so, {short:,} will probably run short: review their spending or work first.",
            "おすすめの請求でも貯蓄が尽きる見込みの高い{short:,}件は、まず生活費や働き方の見直しが必要です。",
        )
        text += more.format(short=short)
    if failed := sum(bool(advice.problems) for advice in batch.clients if not advice.best):
        more = Text(
            " Rows that failed: {failed:,}. Mend them and run again.", "{failed:,}件は入力を直して再実行してください。"
        )
        text += more.format(failed=failed)
    if left := len(batch.clients) - len(planned) - failed:
        more = Text(" The run stopped with {left:,} still to do.", "残り{left:,}件は、中断したため未計算です。")
        text += more.format(left=left)
    return text


_KEY = Text(
    'Each chance is that of running out of savings while alive. "At 65" claims each undrawn pension at 65, or at the '
    "start if that is later. Lowest savings are those until the last pension is paid, in today's money. A client's "
    "proposal gives the reasons, assumptions and limits.",
    "確率は、生存中に貯蓄が尽きる確率です。「65歳請求」は未請求の年金を65歳（過ぎていれば開始時）に請求する場合です。"
    "貯蓄の最低額は、年金がすべて始まるまでの最低額（現在の物価）です。"
    "理由・前提・注意点は各顧客の提案書にあります。",
)


def _summary(batch: Batch) -> Table:
    def row(advice: Advice) -> list[Cell]:
        best, baseline, who = advice.best, advice.baseline, (advice.entry.row, advice.entry.name)
        if best is None or baseline is None:
            return [*who, Text("failed", "エラー") if advice.problems else Text("not run", "未計算"), *[None] * 5]
        ages = join(map(claim_label, best.claims), Text("; spouse ", "／配偶者 "))
        ages += Text(" (check the input)", "（入力を要確認）") if advice.warnings else ""
        first = advice.first_claim
        low = advice.lowest_savings if first else None
        wait: list[Cell] = [month_name(first) if first else None, low and low.amount, low and low.year]
        return [*who, ages, *wait, best.shortfall_probability, baseline.shortfall_probability]

    columns = [
        _ROW,
        _NAME,
        Column(Text("Advised ages", "おすすめの請求年齢")),
        Column(Text("First claim", "最初の請求")),
        Column(_LOWEST, "man"),
        Column(Text("In", "その年"), "plain"),
        Column(Text("Chance, advised", "確率（おすすめ）"), "percent", 1),
        Column(Text("Chance, at 65", "確率（65歳請求）"), "percent", 1),
    ]
    return Table(Text("Summary", "一覧"), columns, [row(advice) for advice in batch.clients])


def _everything(batch: Batch) -> Table:
    """Ages as numbers, so that a spreadsheet can sort by them."""

    def row(advice: Advice) -> list[Cell]:
        entry = advice.entry
        ages: list[Cell] = [
            age and round(age / 12, 2) for claim in (advice.best.claims if advice.best else ()) for age in claim
        ]
        figures: list[Cell] = [
            getattr(option, name, None)
            for option in (advice.best, advice.baseline)
            for name in ("lpm2", "shortfall_probability", "expected_take_home")
        ]
        for low in (advice.lowest_savings, advice.baseline_lowest_savings):
            figures += [low and low.amount, low and low.year]
        months = [month_key(month) if month else None for months in advice.claim_months for month in months]
        return [
            *(entry.row, entry.id, entry.name),
            *[*ages, None, None, None, None][:4],
            _RULES.get(advice.rule or ""),
            *figures,
            *[*months, None, None, None, None][:4],
            advice.proposal.name if advice.proposal else None,
            _described(advice.warnings) if advice.warnings else None,
            _described(advice.errors) if advice.errors else None,
        ]

    def of(plan: Words, title: Text) -> Text:
        return Text("{plan}: {title}", "{plan} {title}").format(plan=plan, title=title)

    tiers = (Text("basic claimed at", "基礎年金の請求年齢"), Text("employees' claimed at", "厚生年金の請求年齢"))
    columns = [_ROW, Column(Text("ID", "顧客番号")), _NAME]
    people = (Text("Client", "本人"), Text("Spouse", "配偶者"))
    plans = (Text("Advised", "おすすめ"), Text("At 65", "65歳請求"))
    for who in people:
        columns += [Column(of(who, tier), "number", 2) for tier in tiers]
    columns.append(Column(Text("Decided by", "決め手")))
    for plan in plans:
        take_home = Text("Expected take-home", "生涯手取りの期待値")
        columns += [Column(of(plan, RISK), "yen"), Column(of(plan, RUNS_SHORT), "percent", 1)]
        columns.append(Column(of(plan, take_home), "yen"))
    for plan in plans:
        columns += [Column(of(plan, _LOWEST), "yen"), Column(of(plan, Text("Lowest in", "最低額の年")), "plain")]
    filed = (Text("basic claimed in", "基礎年金の請求月"), Text("employees' claimed in", "厚生年金の請求月"))
    columns += [Column(of(who, tier)) for who in people for tier in filed]
    columns += [Column(Text("Proposal", "提案書")), Column(Text("Warning", "注意")), Column(Text("Error", "エラー"))]
    return Table(Text("All figures", "全項目"), columns, [row(advice) for advice in batch.clients], export_only=True)
