"""A plan's report: the client's proposal of six pages, its first page for the terminal, and the JSON."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from typing import TYPE_CHECKING, Any

from retireplan.household import Option, Outcome, Plan, WhatIf
from retireplan.household.inputs.client import SIMULATED
from retireplan.household.planning import results
from retireplan.household.planning.pension_summary import pensions_data
from retireplan.household.planning.plan import option_data
from retireplan.household.planning.review import review_data
from retireplan.household.planning.steps import steps_data
from retireplan.language import Text
from retireplan.report.household import advice as plan_advice
from retireplan.report.household import safeguards
from retireplan.report.household.assumptions import left_out_notes, stand_ins
from retireplan.report.household.cashflow import reproducing_inputs
from retireplan.report.household.client_blocks import client_file, letterhead
from retireplan.report.household.proposal import answer
from retireplan.report.household.what_if import client_table, what_if_data
from retireplan.report.household.words import ADVISED as ADVISED
from retireplan.report.model import Block, Callout, IfRoom, PageBreak, Paragraph, Report

if TYPE_CHECKING:
    from retireplan.household import Decisions

TITLE = Text("When to claim the pension", "年金の受給開始時期のご提案")
_OUTLOOK = Text("Your pension and your savings", "年金と家計の見通し")
_ROOM_ON_PAGE_1 = 6
"""For the chart to fit as well: each callout counts 1, and each person 2."""
_MORE = Text(
    "Amounts are at today's prices. --out proposal.pdf writes the whole proposal with the steps to take. "
    "--decide prices the other decisions, and --details adds the planner's figures.",
    "金額は今の物価です。手続きを含む提案書は --out 提案書.pdf、退職時期などの比較は --decide、"
    "作成者向けの数値は --details で出力します。",
)


def plan_report(
    plan: Plan,
    what_if: WhatIf | None = None,
    chosen: Option | None = None,
    *,
    compared: Sequence[Outcome] = (),
    decisions: Decisions | None = None,
    details: bool = False,
    today: date | None = None,
) -> Report:
    """The client's proposal. Each part is worked out when it is first read.

    `chosen` is a plan that the client prefers: the proposal is then about it, with the advice beside it. Up to two
    `compared` courses stand beside the advice too. `decisions` are what `decide` found, and `details` adds the
    planner's appendix.
    """
    client, own = plan.client, Outcome(plan, chosen or plan.best)

    def blocks() -> list[Block]:
        from retireplan.report.household.proposal import actions, appendix, basis, dangers, reasons

        first, chart = answer.answer(own), [answer.savings_chart(own)]
        is_crowded = sum(isinstance(block, Callout) for block in first) + 2 * len(client.person) > _ROOM_ON_PAGE_1
        care = list(dangers.if_care_begins(own)) if dangers.is_crowded(own, what_if, decisions) else []
        why, steps = reasons.page(own, compared, care), actions.page(own, chart if is_crowded else ())
        pages = [
            first if is_crowded else first + chart,
            # With nothing to claim, these two would each stand half empty.
            *([why, steps] if own.has_claims else [[*(b for b in why if b != IfRoom()), *steps]]),
            dangers.page(own, what_if, decisions),
            basis.pages(own),
            *([appendix.pages(own, what_if)] if details else []),
        ]
        return [*(block for page in pages for block in (PageBreak(), *page)), appendix.all_options(plan)][1:]

    def screen() -> list[Block]:
        shown = answer.answer(own, with_timeline=False)
        if decisions:
            from retireplan.report.household.decisions.brief import key_decision_blocks

            shown += key_decision_blocks(decisions)
        if details:
            from retireplan.report.household.proposal import actions, appendix

            return [*shown, *actions.page(own)[:2], *appendix.pages(own, what_if)]
        shown += [client_table(what_if)] if what_if else []
        return [*shown, *(Callout(note, "note") for note in left_out_notes(plan.facts)), Paragraph(_MORE)]

    def data() -> dict[str, Any]:
        found = plan_data(plan, chosen) | ({"what_if": what_if_data(what_if)} if what_if else {})
        if decisions:
            from retireplan.report.household.decisions.data import decisions_data

            found["decide"] = decisions_data(decisions)
        return found

    to = Text("For {name}", "{name} 様").format(name=client.name) if client.name else None
    title = TITLE if own.has_claims else _OUTLOOK
    return Report(title, (), to, warnings=plan.warnings, letterhead=letterhead(client, today)).deferring(
        blocks=blocks,
        screen=screen,
        data=data,
        inputs=lambda: reproducing_inputs(plan.facts, chosen.choice if chosen else None),
        attachments=lambda: [client_file(client)],
    )


def plan_data(plan: Plan, chosen: Option | None = None) -> dict[str, Any]:
    """What `plan --json` prints."""
    (best_spending, baseline_spending), rule = plan.sustainable_spending, plan.guardrail
    data = {
        "best": safeguards.full_option_data(plan, plan.best),
        "baseline": safeguards.full_option_data(plan, plan.baseline),
        "least_risk": safeguards.full_option_data(plan, plan.least_risk),
        **({"chosen": safeguards.full_option_data(plan, chosen)} if chosen else {}),
        "guardrail": safeguards.guardrail_data(plan),
        "risks": safeguards.risks_data(plan),
        "review": review_data(plan),
        "reserve": plan.client.cash_reserve,
        "with_more_spending": [
            {"share": share, "shortfall_probability": chance}
            for share, chance in plan.with_more_spending(plan.best.choice).items()
        ],
        "paths": plan.paths,
        "rule": plan.rule,
        "advice": [*(callout.text for callout in plan_advice.callouts(plan)), *plan_advice.reasons(plan)],
        "break_even_age": asdict(plan.break_even),
        "sustainable_spending": {"best": best_spending, "baseline": baseline_spending},
        "drivers": [
            {"kind": d.kind, "person": d.person, "yen": d.yen, "text": plan_advice.driver_text(plan, d)}
            for d in plan.drivers
        ],
        "risk_by_year": {"best": plan.best.risk_by_year, "baseline": plan.baseline.risk_by_year},
        "estimated_pension": any(person.is_estimated for person in plan.client.person),
        "stand_ins": stand_ins(plan.facts),
        "left_out": [asdict(each) for each in plan.facts.left_out],
        "health_cover": results.health_cover(plan.cash_flow),
        "pensions": pensions_data(plan.cash_flow),
        "steps": steps_data(
            plan.cash_flow, {line.year: line.savings for line in rule.lines} if rule else None, not rule or rule.on_care
        ),
        "with_arrears": [option_data(option) for option in plan.with_arrears],
        "options": [option_data(option) for option in plan.options],
    }
    simulated = plan.client.assumptions.outlook == SIMULATED
    return data | {"official_outlook_best": option_data(plan.official_best)} if simulated else data
