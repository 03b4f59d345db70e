"""A cash flow as the 日本FP協会's キャッシュフロー表, row by row."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from retireplan.household import CHARGES, LABELS, CashFlow
from retireplan.household.inputs.fields import months
from retireplan.household.planning import results
from retireplan.household.planning.explanation import COLUMNS
from retireplan.language import Text, Words, join, say
from retireplan.report.household.words import SHORT_TIERS, about, choice_label, person_name
from retireplan.report.model import Cell, Ledger, LedgerRow

TITLE = Text("Cash flow", "キャッシュフロー表")
_HOUSING = Text("Housing", "住居関連費")
_HOUSING_WORDS = re.compile(r"住宅|住居|家賃|地代|管理費|修繕|固定資産|\b(?:mortgage|rent|housing)\b", re.IGNORECASE)
_SPENDING = Text("Spent", "支出")


def ledger(statement: CashFlow, *, brief: bool = False) -> Ledger:
    """`brief` is the client's one-page table on paper."""
    charges = Text("Tax and premiums", "税・\n保険料")
    earned = [year.investment_income for year in statement.years]
    rows = [
        *_label_rows(statement),
        *_income_rows(statement),
        *(
            LedgerRow(COLUMNS[name], "deduction", [getattr(y, name) for y in statement.years], charges)
            for name in CHARGES
        ),
        *_expense_rows(statement),
        LedgerRow(COLUMNS["investment_income"], "return", earned, Text("Return", "運用益")),
    ]
    note = Text(
        "One life, not an average: everyone lives on unless a death is shown, and returns are as expected. "
        "Amounts include the rise in prices, and ages are on 31 December.",
        "寿命の平均ではなく、死亡の記載がない限り存命で、運用が期待どおりの場合です。"
        "金額は物価の上昇を含み、年齢は12月31日時点です。",
    )
    return Ledger(
        TITLE,
        [year.year for year in statement.years],
        rows,
        statement.client.savings,
        note,
        terms=Text("Claiming at: ", "請求時期：") + choice_label(statement.client, statement.choice),
        yields=results.yields(statement),
        prices=statement.prices.tolist(),
        brief=brief,
    )


def ledgers(statement: CashFlow, *, brief: bool = False) -> list[Ledger]:
    """The ledger, and for the workbook's next sheet that of claiming at 65, unless they are the same."""
    baseline = statement.facts.baseline
    if baseline == statement.choice:
        return [ledger(statement, brief=brief)]
    other = statement.under(baseline)
    people = [results.dates(other, who) for who in range(len(statement.client.person))]
    is_late = any(claim.filed > own.at_65 and not claim.is_drawn for own in people for claim in own.claims)
    title = Text("Claiming without waiting", "待たずに請求") if is_late else Text("Claiming at 65", "65歳で請求")
    return [ledger(statement, brief=brief), replace(ledger(other), title=title, export_only=True)]


def _label_rows(statement: CashFlow) -> Iterator[LedgerRow]:
    client, years = statement.client, [year.year for year in statement.years]
    yield LedgerRow(Text("Years from now", "経過年数"), "label", range(len(years)), form_only=True)
    events: dict[int, list[Words]] = defaultdict(list)
    for who in range(len(client.person)):
        own = results.dates(statement, who)
        ages = [(12 * y + 11 - own.birth) // 12 if own.death is None or 12 * y <= own.death else None for y in years]
        name = person_name(client, who) if len(client.person) > 1 else None
        yield LedgerRow(about(client, who, Text("Age", "年齢")), "label", ages, name)
        by_year: dict[int, list[Words]] = defaultdict(list)
        for month, event in sorted(_events(statement, who, own), key=lambda each: each[0]):
            by_year[month // 12] += [event] if own.death is None or month <= own.death else []
        for year, happenings in by_year.items():
            events[year] += [about(client, who, join(happenings))] if happenings else []
    for expense in (each for each in client.expense if each.label):
        if expense.to_year in (None, expense.year):
            events[expense.year].append(expense.label)
        elif expense.to_year:
            events[expense.to_year].append(Text("{label} ends", "{label}終了").format(label=expense.label))
    for loan in client.loan:
        last = client.start_year + (len(loan.schedule(client.start_year).payments) - 1) // 12
        events[last].append(Text("{label} repaid", "{label}完済").format(label=loan.name))
    listed: list[Cell] = [join(events[year], Text("; ", "／")) if events[year] else None for year in years]
    yield LedgerRow(Text("Life events", "ライフイベント"), "label", listed, form_only=not any(listed))


def _events(statement: CashFlow, who: int, own: results.Dates) -> Iterator[tuple[int, Words]]:
    if own.last_month_worked:
        yield own.last_month_worked, Text("retires", "退職")
    for money in statement.client.person[who].retirement_money:
        yield own.birth + months(money.age), LABELS[money.kind]
    if own.special:
        yield own.special.first - 1, Text("claims special pension", "特別支給を請求")
    for month in {claim.filed for claim in own.claims}:
        tiers = join((SHORT_TIERS[claim.tier] for claim in own.claims if claim.filed == month), Text(" and ", "・"))
        yield month, Text("claims {tiers}", "{tiers}年金を請求").format(tiers=tiers)
    if own.death is not None:
        yield own.death, Text("dies", "死亡")


def _income_rows(statement: CashFlow) -> Iterator[LedgerRow]:
    client = statement.client
    ranks = {"pay": 0, "pension": 1, "supplement": 1}
    for income in sorted(results.incomes(statement), key=lambda each: ranks.get(each.kind, 2)):
        label = income.label if income.person is None else about(client, income.person, income.label)
        group: Words = Text("Other income", "その他\n収入")
        if income.kind == "pay":
            is_business = any(spell.work == "self_employed" for person in client.person for spell in person.spells)
            group = Text("Pay", "給与・\n事業" if is_business else "給与")
        elif income.kind in ("pension", "supplement") and income.person is not None:
            group = Text("Pension", "年金")
            if len(client.person) > 1:
                group += Text("\n", "\n") + person_name(client, income.person)
        yield LedgerRow(label, "income", income.amounts, group, form_only=not any(income.amounts))


def _expense_rows(statement: CashFlow) -> Iterator[LedgerRow]:
    """基本生活費, 住居関連費, each other lasting cost, and 一時的な支出. Housing is known by its label."""
    living, *given = results.costs(statement)
    lasting = [cost for cost in given if cost.kind == "recurring"]
    housing = [cost for cost in lasting if _HOUSING_WORDS.search(say(cost.label, "ja"))]

    def row(label: Words, costs: Sequence[results.CostRow]) -> LedgerRow:
        amounts = [sum(cost.amounts[year] for cost in costs) for year in range(len(statement.years))]
        return LedgerRow(label, "expense", amounts, _SPENDING, form_only=not costs)

    named = Text(" ({names})", "（{names}）").format(names=join(cost.label for cost in housing))
    yield row(living.label, [living])
    yield row(_HOUSING + (named if housing else ""), housing)
    yield from (row(cost.label, [cost]) for cost in lasting if cost not in housing)
    yield row(Text("One-off spending", "一時的な支出"), [cost for cost in given if cost.kind == "once"])
