"""The report of one year's tax and premiums."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from retireplan.files.settings import flattened
from retireplan.household.takehome import TakeHomeYear
from retireplan.language import SPACE, Text, Words, join, percent, yen
from retireplan.law.explanation import Item
from retireplan.law.steps import Step
from retireplan.report.household.words import step_data
from retireplan.report.model import Block, Bullets, Callout, Cell, Column, Heading, Paragraph, Report, Table

_PEOPLE = (Text("Self", "本人"), Text("Spouse", "配偶者"))
_HOUSEHOLD = Text("Household", "世帯")
_ROWS = {
    "gross": Text("Gross income", "収入"),
    "income_tax": Text("Income tax", "所得税"),
    "resident_tax": Text("Resident tax", "住民税"),
    "national_health": Text("National Health Insurance (the household's)", "国民健康保険料（世帯分）"),
    "elderly_health": Text("Late-elderly health insurance", "後期高齢者医療保険料"),
    "care": Text("Care insurance", "介護保険料（第1号）"),
    "employee_insurance": Text("Employee insurance", "給与から引かれる社会保険料"),
    "continued_health": Text("Voluntary continuation of health insurance", "健康保険の任意継続保険料"),
    "national_pension": Text("National Pension", "国民年金保険料"),
    "take_home": Text("Take-home", "手取り"),
}
_WORKINGS: dict[Item, Text] = {
    "social_insurance": Text("Social insurance", "社会保険料"),
    "income_tax": _ROWS["income_tax"],
    "resident_tax": _ROWS["resident_tax"],
    "copayments": Text("Shares of medical and care costs", "医療・介護の自己負担"),
}


def takehome_report(result: TakeHomeYear, explain: bool = False, reforms: Sequence[str] = ()) -> Report:
    """The working is always in a written report. With `explain` the terminal and the JSON show it too."""
    case, people = result.situation, _amounts(result)
    blocks: list[Block] = [Callout(_finding(result)), _summary(people), Bullets(list(_standing(result)))]
    if result.law.reforms:
        under = Text("Under a reform that is not law: {names}.", "現行法ではなく、次の改正案による計算です: {names}。")
        blocks.insert(0, Callout(under.format(names=join(result.law.reforms)), "caution"))
    blocks += [Heading(Text("Assumptions", "前提"), 2), Bullets([_basis(result), *result.notes])]
    shown = len(blocks)
    steps = {item: result.steps(item) for item in _WORKINGS}
    blocks.append(Heading(Text("Working", "計算の過程")))
    if case.premiums_paid is not None:
        given = Text(
            "The taxes deduct the premiums entered, not those below.",
            "税の計算では、入力された社会保険料を控除しています。",
        )
        blocks.append(Paragraph(given))
    blocks += [_working(title, steps[item], len(people) > 1) for item, title in _WORKINGS.items()]

    data: dict[str, Any] = {"year": case.year, **people[0], "spouse": people[1] if len(people) > 1 else None}
    data |= {name: getattr(result, name) for name in ("household_take_home", "household_exempt", "reduction", "notes")}
    if explain:
        data["steps"] = {item: [step_data(step) for step in found] for item, found in steps.items()}
    subtitle = Text("{place}, age {age}, law as known on {day}", "{place}、{age}歳、{day} 時点の法令による")
    inputs = flattened(case.model_dump(exclude_defaults=True) | {"residence": case.residence})
    return Report(
        Text("Take-home income in {year}", "{year}年の手取り").format(year=case.year),
        blocks,
        subtitle.format(place=case.name, age=case.age, day=result.law.known_on),
        data,
        inputs | {f"reform.{number}": name for number, name in enumerate(reforms, 1)},
        list(case.warnings()),
        None if explain else shown,
    )


def _amounts(result: TakeHomeYear) -> list[dict[str, Any]]:
    bills = (result.national_health, 0)
    return [
        asdict(person) | {"national_health": bill, "take_home": person.net - bill}
        for person, bill in zip(result.people, bills, strict=False)
    ]


def _finding(result: TakeHomeYear) -> Text:
    gross, kept = sum(person.gross for person in result.people), result.household_take_home
    if kept <= 0:
        message = Text(
            "Tax and premiums of {paid} are due on an income of {gross}.",
            "収入 {gross} に対し、税と社会保険料は {paid} です。",
        )
        return message.format(paid=yen(gross - kept), gross=yen(gross))
    couple = len(result.people) > 1
    return Text(
        "{who} {kept} of {gross} ({share}), or {monthly} a month.",
        "{who}収入 {gross} のうち、手取りは {kept}（{share}）、月あたり {monthly} です。",
    ).format(
        who=Text("Together you keep", "夫婦の") if couple else Text("You keep", ""),
        kept=yen(kept),
        gross=yen(gross),
        share=percent(kept / gross),
        monthly=yen(kept / 12),
    )


def _summary(people: Sequence[Mapping[str, Any]]) -> Table:
    couple = len(people) > 1
    rows: list[list[Cell]] = []
    for name, label in _ROWS.items():
        amounts = [person[name] for person in people]
        if any(amounts) or name in ("gross", "income_tax", "resident_tax", "take_home"):
            rows.append([label, *amounts, *([sum(amounts)] if couple else [])])
    titles = (*_PEOPLE, _HOUSEHOLD) if couple else (Text("Yen", "円"),)
    columns = [Column(Text("Item", "項目")), *(Column(title, "yen") for title in titles)]
    return Table(Text("For the year", "年額"), columns, rows, marked_rows=[len(rows) - 1])


def _standing(result: TakeHomeYear) -> Iterator[Words]:
    if result.household_exempt:
        yield Text("The household is exempt from resident tax (非課税世帯).", "住民税非課税世帯です。")
    if result.reduction:
        message = Text(
            "Flat health premiums are in the {share} reduction band.", "保険料の均等割は{share}軽減の対象です。"
        )
        yield message.format(share=Text(percent(result.reduction, 0), f"{result.reduction * 10:g}割"))
    for who, person in zip(_PEOPLE, result.people, strict=False):
        line = Text(
            f"Pays {person.medical_copay:.0%} of medical costs", f"医療費の窓口負担は{person.medical_copay * 10:g}割"
        )
        if person.care_stage:
            line += Text(
                f" and {person.care_copay:.0%} of care costs, up to {person.care_ceiling:,} yen a month; "
                f"care premium stage {person.care_stage}",
                f"、介護サービスの利用者負担は{person.care_copay * 10:g}割（月{person.care_ceiling:,}円まで）、"
                f"介護保険料は第{person.care_stage}段階",
            )
        line += Text(".", "です。")
        if person.board_relief:
            line += SPACE + Text(
                "With savings of up to {savings}, board in a care facility would cost about {relief} a month less.",
                "預貯金が{savings}以下なら、介護保険施設の食費・居住費は月{relief}ほど軽減されます。",
            ).format(savings=yen(person.board_relief_savings), relief=yen(person.board_relief))
        yield who + Text(":", "：") + SPACE + line if len(result.people) > 1 else line


def _basis(result: TakeHomeYear) -> Text:
    return Text(
        "Ages hold all year and last year's income was the same{but}. Resident tax and town premiums are for FY{year}.",
        "年齢は1年を通じて同じ、前年の収入も{but}同額としています。住民税と市区町村の保険料は{year}年度分です。",
    ).format(
        year=result.situation.year, but=Text(", but for pay", "給与以外は") if len(result.situation.years) > 1 else ""
    )


def _working(title: Text, steps: Sequence[Step], couple: bool) -> Table:
    columns = [Column(Text("Step", "項目")), Column(Text("Yen", "円"), "yen"), Column(Text("Article", "根拠"))]
    rows: list[list[Cell]] = [[step.label, step.value, step.article] for step in steps]
    if couple:
        columns.insert(0, Column(Text("Who", "対象")))
        for row, step in zip(rows, steps, strict=True):
            row.insert(0, _HOUSEHOLD if step.person is None else _PEOPLE[step.person])
    is_total = steps[-1].person is None
    return Table(title, columns, rows, marked_rows=[len(rows) - 1] if is_total else [])
