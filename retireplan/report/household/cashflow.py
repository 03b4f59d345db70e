"""One choice year by year: the キャッシュフロー表, and the working behind its figures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from retireplan.household import CashFlow, Choice, Client, ClientFacts
from retireplan.household.inputs.doubts import doubts
from retireplan.household.planning import results
from retireplan.household.planning.explanation import COLUMNS, explain
from retireplan.language import Text, Words
from retireplan.law.steps import Step
from retireplan.report.household.assumptions import assumption_blocks, cautions
from retireplan.report.household.charts import savings_fan
from retireplan.report.household.ledger import TITLE, ledgers
from retireplan.report.household.words import about, choice_label, person_name, step_data, subtitle
from retireplan.report.model import Block, Callout, Cell, Column, Heading, Report, Table


def reproducing_inputs(facts: ClientFacts, choice: Choice | None = None) -> dict[str, Cell]:
    """Every setting as `--set` takes it, and any `--claim`. The law's date is recorded even where it was not set."""
    claims = {
        f"--claim {number}": "/".join(f"{age // 12}y{age % 12}m" for age in claim if age)
        for number, claim in enumerate(choice.claims if choice else (), 1)
    }
    return {**facts.client.settings(), "law known on": str(facts.law.known_on), **claims}


def _death_on_claiming(statement: CashFlow) -> Iterator[Block]:
    note = Text(
        "The death falls in the very month of a deferred claim. The claim then stands, so that pension pays nothing "
        "and leaves no arrears. A death a month earlier would leave the arrears.",
        "繰下げ請求をした月に死亡する設定です。請求が確定するため、その年金の支給も未支給年金もありません。"
        "死亡が1か月早ければ、未支給年金が支給されます。",
    )
    for who in range(len(statement.client.person)):
        own = results.dates(statement, who)
        if any(claim.filed == own.death and claim.change > 0 for claim in own.claims):
            yield Callout(about(statement.client, who, note), "caution")


def _survivors_course(statement: CashFlow) -> Iterator[Block]:
    waits = Text(
        "After the spouse's death, leaves the survivor's pension unclaimed for good and goes on deferring. "
        "--survivor claim shows the other course.",
        "配偶者の死亡後は遺族厚生年金を請求せず（生涯受け取りません）、繰下げを続けます。"
        "請求する場合は --survivor claim で確認できます。",
    )
    claims = Text(
        "After the spouse's death, claims the survivor's pension, which ends the deferral of the employees' pension. "
        "--survivor wait shows the other course.",
        "配偶者の死亡後は遺族厚生年金を請求し、老齢厚生年金の繰下げはその時点で終わります。"
        "請求せずに待つ場合は --survivor wait で確認できます。",
    )
    for who in range(len(statement.client.person)):
        if course := results.survivor_course(statement, who):
            yield Callout(about(statement.client, who, waits if course == "wait" else claims), "note")


def working_table(client: Client, title: Words, steps: Sequence[Step]) -> Table:
    columns = [Column(Text("Step", "計算")), Column(Text("Amount", "金額"), "yen"), Column(Text("Article", "根拠"))]
    rows: list[list[Cell]] = [[step.label, step.value, step.article] for step in steps]
    if len(client.person) > 1:
        columns.insert(0, Column(Text("Whose", "対象")))
        for row, step in zip(rows, steps, strict=True):
            row.insert(0, None if step.person is None else person_name(client, step.person))
    return Table(title, columns, rows, marked_rows=[len(rows) - 1])


def cashflow_report(statement: CashFlow, explained: Sequence[tuple[int, str | None]] = ()) -> Report:
    """`explained` names the figures whose working to show: a year, and a column or None for all that are not 0."""
    client, facts, choice = statement.client, statement.facts, statement.choice
    label = choice_label(client, choice)
    blocks: list[Block] = [*cautions(facts), Callout(Text("Claiming at: ", "請求時期：") + label, "note")]
    blocks += [*_death_on_claiming(statement), *_survivors_course(statement)]
    data: dict[str, Any] = {
        "claims": [claim._asdict() for claim in choice.claims],
        "lump_share": choice.lump_share,
        "years": [asdict(year) for year in statement.years],
    }
    workings = {
        (year, name): explain(statement, year, name)
        for year, column in explained
        for name in ([column] if column else COLUMNS)
    }
    workings = {key: steps for key, steps in workings.items() if steps[-1].value or key in explained}
    if workings:
        blocks.append(Heading(Text("Working", "計算の過程")))
        for (year, name), steps in workings.items():
            blocks.append(
                working_table(
                    client, Text("{name}, {year}", "{year}年の{name}").format(name=COLUMNS[name], year=year), steps
                )
            )
        data["explained"] = [
            {"year": y, "column": c, "steps": list(map(step_data, steps))} for (y, c), steps in workings.items()
        ]
    shown = len(blocks) + (not workings)
    blocks += [*ledgers(statement), savings_fan(label, statement, {}), *assumption_blocks(facts)]
    inputs = reproducing_inputs(facts, choice)
    inputs |= {"--lump-share": choice.lump_share, "--arrears": str(choice.arrears).lower()}
    return Report(TITLE, blocks, subtitle(client), data, inputs, doubts(client, facts.law), shown)
