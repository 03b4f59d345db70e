"""The planner's figures as data: the heat maps, and the whole of `/api/plan`."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from retireplan.household import Option, Outcome, Plan
from retireplan.language import Lang, Text, Words, about_yen
from retireplan.report.household import advice as plan_advice
from retireplan.report.household import charts as plan_charts
from retireplan.report.household.assumptions import cautions
from retireplan.report.household.words import ADVISED, CHOSEN, RISK, RUNS_SHORT, chance
from retireplan.report.model import Bullets
from retireplan.report.output import blocks_as_data, html_blocks
from retireplan.report.render.cells import shown
from retireplan.web import messages
from retireplan.web.answer import column, heading
from retireplan.web.plans import Case

_overviews: WeakKeyDictionary[Plan, dict[Lang, messages.Advice]] = WeakKeyDictionary()


def advice(case: Case, own: Outcome, lang: Lang) -> messages.Advice:
    kept = _overviews.setdefault(case.plan, {})
    if lang not in kept:
        kept[lang] = _overview(case.advised, lang)
    return kept[lang].model_copy(update={"chosen": None if own.is_advised else _card(CHOSEN, own, lang)})


def _overview(advised: Outcome, lang: Lang) -> messages.Advice:
    plan = advised.plan
    return messages.Advice(
        **dict(heading(plan, lang)),
        advice=html_blocks([*plan_advice.callouts(plan), *cautions(plan.facts)], lang),
        reasons=html_blocks([Bullets(plan_advice.reasons(plan))], lang),
        advised=_card(ADVISED, advised, lang),
        baseline=_card(plan_advice.baseline_label(plan), advised.usual, lang),
        heat_maps=grids(plan, lang),
    )


def _card(label: Words, course: Outcome, lang: Lang) -> messages.Card:
    option = course.option
    figures = [
        (RUNS_SHORT, chance(option.shortfall_probability)),
        (Text("While waiting", "うち待機中"), chance(option.wait_shortfall_probability)),
        (RISK, about_yen(option.lpm2)),
        (Text("Expected take-home", "生涯手取りの期待値"), about_yen(round(option.expected_take_home, -4))),
    ]
    (savings,) = blocks_as_data([plan_charts.savings_fan(label, course.statement, {})], lang)
    return messages.Card(**dict(column(course.plan, label, option, figures, lang)), savings=savings)


def grids(plan: Plan, lang: Lang) -> list[messages.Grid]:
    nearly = {option.choice for option in plan.nearly_best}
    admitted = {option.choice for option in plan.admitted}

    def cell(option: Option) -> messages.Cell:
        return messages.Cell(
            claims=list(option.claims),
            chance=shown(chance(option.shortfall_probability), lang),
            nearly_best=option.choice in nearly,
            affordable=option.choice in admitted,
        )

    return [
        messages.Grid(
            figure=blocks_as_data([grid.figure], lang)[0],
            cells=[[cell(option) if option else None for option in row] for row in grid.options],
        )
        for grid in plan_charts.heat_maps(plan)
    ]
