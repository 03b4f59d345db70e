"""The routes of the answer, and of each tab under it."""

from __future__ import annotations

from fastapi import Response

from retireplan.household import ClientFacts
from retireplan.household.planning.explanation import COLUMNS, explain
from retireplan.household.planning.results import health_cover
from retireplan.language import Text, say
from retireplan.report.household.assumptions import assumption_blocks
from retireplan.report.household.cashflow import working_table
from retireplan.report.household.charts import savings_fan
from retireplan.report.household.decisions import decision_blocks
from retireplan.report.household.ledger import ledger
from retireplan.report.household.proposal import actions, appendix
from retireplan.report.household.proposal import dangers as dangers_page
from retireplan.report.household.proposal import reasons as reasons_page
from retireplan.report.household.what_if import what_if_blocks
from retireplan.report.household.words import CHOSEN, about
from retireplan.web import answer as first
from retireplan.web import messages, overview, views
from retireplan.web.form import to_form
from retireplan.web.messages import AboutFigure, AboutPlan, Sections
from retireplan.web.routes.desk import MAY_WAIT, AtDesk, new_router

router = new_router()


@router.post("/answer", responses=MAY_WAIT)
def answer(desk: AtDesk, asked: AboutPlan) -> messages.Answer:
    """The proposal's first page. Other `claims` for the same client reuse the search."""
    case = desk.case(asked)
    return first.answer(case, case.outcome(asked.claims), desk.lang)


@router.post("/plan", responses=MAY_WAIT)
def plan(desk: AtDesk, asked: AboutPlan) -> messages.Advice:
    """The advice in the planner's terms, with its reasons and heat maps. It takes longer than `answer`."""
    case = desk.case(asked)
    return overview.advice(case, case.outcome(asked.claims), desk.lang)


@router.post("/reasons", responses=MAY_WAIT)
def reasons(desk: AtDesk, asked: AboutPlan) -> Sections:
    """Why, with other courses side by side."""
    return views.sections(reasons_page.page(desk.outcome(asked)), desk.lang)


@router.post("/steps", responses=MAY_WAIT)
def steps(desk: AtDesk, asked: AboutPlan) -> Sections:
    """What to file and when, and the savings to check each year."""
    return views.sections(actions.page(desk.outcome(asked)), desk.lang)


@router.post("/dangers", responses=MAY_WAIT)
def dangers(desk: AtDesk, asked: AboutPlan) -> Sections:
    """What could go wrong."""
    return views.sections(dangers_page.page(desk.outcome(asked)), desk.lang)


@router.post("/map", responses=MAY_WAIT)
def heat_maps(desk: AtDesk, asked: AboutPlan) -> messages.Maps:
    """The risk at each pair of claiming ages."""
    return messages.Maps(heat_maps=overview.grids(desk.case(asked).plan, desk.lang))


@router.post("/decide", responses=MAY_WAIT)
def decide(desk: AtDesk, asked: AboutPlan) -> messages.Decided:
    """The other decisions, and the client with the best of them made."""
    case = desk.case(asked)
    found = desk.plans.decisions(case)
    offers = {
        Text("Enter the advised changes in the form", "おすすめの見直しを入力欄に反映"): found.same_risk,
        Text("Enter them with the other share invested", "運用の割合も含めて入力欄に反映"): found.combination,
    }
    labels = {each.settings: label for label, each in reversed(offers.items()) if each}
    changes = [
        messages.Change(label=say(label, desk.lang), client=to_form(case.plan.client.changed(settings), desk.lang))
        for settings, label in reversed(labels.items())
    ]
    return messages.Decided(sections=views.sections(decision_blocks(found), desk.lang).sections, changes=changes)


@router.post("/comparison", responses=MAY_WAIT)
def comparison(desk: AtDesk, asked: AboutPlan) -> Sections:
    """The planner's appendix: the comparison of claims, and the rules behind it."""
    return views.sections(appendix.pages(desk.outcome(asked)), desk.lang)


@router.post("/savings", responses=MAY_WAIT)
def savings(desk: AtDesk, asked: AboutPlan) -> Sections:
    """The chart of savings under one claim, with only returns uncertain."""
    label = Text("The same claiming ages", "請求時期を変えない場合") if asked.claims else CHOSEN
    return views.sections([savings_fan(label, desk.statement(asked), {})], desk.lang)


@router.post("/cashflow", responses=MAY_WAIT)
def cashflow(desk: AtDesk, asked: AboutPlan) -> Sections:
    """The キャッシュフロー表 of one claim."""
    return views.sections([ledger(desk.statement(asked))], desk.lang)


@router.post("/working", responses=MAY_WAIT)
def working(desk: AtDesk, asked: AboutFigure) -> Sections:
    """The steps and articles behind one figure of the cash flow."""
    statement = desk.statement(asked)
    found = explain(statement, asked.year, asked.column)
    title = Text("{name}, {year}", "{year}年の{name}").format(name=COLUMNS[asked.column], year=asked.year)
    return views.sections([working_table(statement.client, title, found)], desk.lang)


@router.post("/whatif", responses=MAY_WAIT)
def whatif(desk: AtDesk, asked: AboutPlan) -> Sections:
    """One plan held fixed while death ages, retirement, inflation and returns vary."""
    return views.sections(what_if_blocks(desk.plans.what_if(desk.case(asked), asked.claims)), desk.lang)


@router.post("/assumptions")
def assumptions(desk: AtDesk, asked: AboutPlan) -> Sections:
    """The assumptions, the date of the law, and the limits. With `claims`, also the health cover after work."""
    client = desk.runnable(asked)
    covers = health_cover(desk.statement(asked)) if asked.claims else []
    also = [about(client, who, words) for who, words in enumerate(covers) if words]
    return views.sections(assumption_blocks(ClientFacts.of(client), also=also), desk.lang)


@router.delete("/jobs/{job}", status_code=204, response_class=Response)
def cancel(desk: AtDesk, job: str) -> None:
    """Stop a search. One that nobody asks about stops by itself."""
    desk.plans.jobs.cancel(job)
