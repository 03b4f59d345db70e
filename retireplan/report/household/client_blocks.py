"""The parts of a client's proposal that follow from one cash flow: the timeline and the checklist."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date

from retireplan.household import CashFlow, Client
from retireplan.household.inputs.writing import client_toml
from retireplan.household.planning import results
from retireplan.household.planning.pension_summary import MonthlyPension, Period, pensions, periods
from retireplan.household.planning.steps import steps
from retireplan.household.planning.steps.procedure import Procedure
from retireplan.household.planning.steps.yearly_check import review_rule
from retireplan.language import Text, Words, about_yen, age_text, join, month_name
from retireplan.report.household.words import about, person_name, round_sum
from retireplan.report.model import (
    Attachment,
    Checklist,
    Letterhead,
    Lifeline,
    Span,
    Task,
    Timeline,
    Track,
)

_TIERS = (Text("Basic", "基礎年金"), Text("Employees'", "厚生年金"))
_A_MONTH = Text("{amount} a month", "月{amount}")
_MONTHS_AFTER = 72
"""Room after the last start for that pension's words."""


def letterhead(client: Client, today: date | None = None) -> Letterhead:
    """The planner's details are `planner`, with a new line or ／ between them."""
    lines = (line.strip() for line in client.planner.replace("／", "\n").split("\n"))
    return Letterhead(today or date.today(), [line for line in lines if line])


def client_file(client: Client) -> Attachment:
    description = Text("The client file that gives this proposal", "この提案書の計算に使った顧客ファイル")
    return Attachment("client.toml", client_toml(client), description)


def timeline(statement: CashFlow, title: Words = "") -> Timeline:
    """Each person's work, 特別支給, wait and pensions, from the start to some years after the last begins."""
    first, people = results.first_month(statement), []
    for who, monthly in enumerate(pensions(statement)):
        own, tracks = results.dates(statement, who), dict[Words, list[Span]]()
        for period in periods(statement, who):
            label, span = _span(statement, who, period, monthly)
            tracks.setdefault(label, []).append(span)
        people.append(
            Lifeline(person_name(statement.client, who), own.birth, [Track(*each) for each in tracks.items()])
        )
    spans = [span for person in people for track in person.tracks for span in track.spans]
    latest = max([first, *(span.first for span in spans), *(span.last or 0 for span in spans if span.kind == "work")])
    return Timeline(title, first, latest + max(_MONTHS_AFTER, (latest - first) * 2 // 3), people)


def _span(statement: CashFlow, who: int, period: Period, monthly: MonthlyPension) -> tuple[Words, Span]:
    first, last, claim = period.first, period.last, period.claim
    birth, in_all = results.dates(statement, who).birth, Text("{amount} in all", "合計{amount}")
    until = Text("to {age}", "{age}まで").format(age=age_text((last or first) - birth))
    if claim and period.kind == "wait":
        rise = f"+{claim.change:.1%}" if claim.change and not claim.is_partly_withheld else ""
        return _TIERS[claim.tier], Span(Text("wait", "待つ"), first, last, "wait", rise)
    if claim:
        since = Text("from {age}", "{age}から").format(age=age_text(first - 1 - birth))
        amount = (monthly.basic_monthly, monthly.employees_monthly)[claim.tier]
        label = Text("being paid", "受給中") if claim.is_drawn else since
        return _TIERS[claim.tier], Span(label, first, last, "pension", _A_MONTH.format(amount=about_yen(amount)))
    if period.kind == "work":
        return Text("Work", "仕事"), Span(until, first, last, "work")
    if period.kind == "survivor":
        label = until if last else Text("for life", "生涯")
        return Text("Survivor's", "遺族厚生年金"), Span(label, first, last, "addition")
    if period.kind == "special":
        total = results.special_total(statement, who)
        worth = in_all.format(amount=about_yen(round(total, -4))) if total else Text("withheld", "支給停止")
        return Text("Special", "特別支給"), Span(until, first, last, "special", worth)
    worth = in_all.format(amount=about_yen(round(results.supplement_total(statement, who), -4)))
    return Text("Supplement", "加給年金"), Span(worth, first, last, "addition")


def checklist(
    statement: CashFlow, guardrail: Mapping[int, float] | None = None, title: Words = "", on_care: bool = True
) -> Checklist:
    """The steps in short: each claim names its first payment, and the yearly reviews share one line."""
    found = [step for step in steps(statement, guardrail, on_care) if step.kind != "first_payment"]
    reviews = [step for step in found if step.kind == "review"]
    tasks = [
        _review(statement, reviews, guardrail or {}, on_care) if step.kind == "review" else _task(statement, step)
        for step in found
        if step not in reviews[1:]
    ]
    nothing = Text("There is nothing to file.", "年金事務所での手続きはありません。")
    return Checklist(title, tasks, None if tasks else nothing)


def _task(statement: CashFlow, step: Procedure) -> Task:
    age = age_text(step.month - results.dates(statement, step.person).birth)
    who = about(statement.client, step.person, Text("age {age}", "{age}").format(age=age))
    return Task(month_name(step.month), step.action, step.detail, who, step.source.citation)


def _review(statement: CashFlow, reviews: list[Procedure], guardrail: Mapping[int, float], on_care: bool) -> Task:
    first, years = reviews[0], [step.month // 12 for step in reviews]
    if len(reviews) == 1:
        return Task(month_name(first.month), first.action, first.detail, "", first.source.citation)
    each, back_pay = Text("{year}: {line}", "{year}年は{line}"), results.lapse_months(statement) // 12
    lines = [each.format(year=y, line=round_sum(guardrail[y])) for y in years if y in guardrail]
    detail = review_rule(Text("the line", "次の目安") if lines else None, on_care, back_pay)
    if first.month < results.dates(statement, first.person).at_65:
        detail += Text(" Before 65, that means claiming at 65.", "65歳の前なら、65歳で請求します。")
    if lines:
        detail += Text("\nThe line, at today's prices: ", "\n目安（今の物価）：") + join(lines)
    # A couple's waits can be years apart.
    runs = zip((y for y in years if y - 1 not in years), (y for y in years if y + 1 not in years), strict=True)
    span = join((Text(f"{a} to {b}", f"{a}〜{b}年") if a < b else Text(f"{a}", f"{a}年") for a, b in runs), "\n")
    return Task(Text("Each January", "毎年1月"), first.action, detail, span, first.source.citation)
