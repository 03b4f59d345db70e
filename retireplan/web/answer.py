"""The first thing that the page shows: the proposal's page 1. It works out nothing that only a tab needs."""

from __future__ import annotations

from collections.abc import Iterable

from retireplan.household import Client, Option, Outcome, Person, Plan
from retireplan.household.inputs.client import SIMULATED
from retireplan.household.inputs.fields import months
from retireplan.household.planning.outcome import real_savings
from retireplan.language import Lang, Text, Words, about_yen, age_text
from retireplan.report.household.charts import age_axis
from retireplan.report.household.plan import TITLE
from retireplan.report.household.proposal import answer as page_one
from retireplan.report.household.words import (
    RUNS_SHORT,
    TIERS,
    about,
    at_age,
    choice_label,
    claim_label,
    odds,
    person_name,
    round_sum,
    subtitle,
)
from retireplan.report.model import Block, Bullets, KeyFigures, Timeline
from retireplan.report.output import blocks_as_data, html_blocks
from retireplan.report.render.cells import shown
from retireplan.report.render.fonts import missing_glyphs
from retireplan.web import messages
from retireplan.web.dating import readings
from retireplan.web.plans import Case, known_option
from retireplan.web.views import remarks

_OFFICIAL_ONLY = Text(
    "This plan is scored on the official outlook alone, without the scheme's own risk.",
    "この案は公式の見通しだけで計算しており、物価・賃金・年金財政の不確実性を含みません。",
)


def answer(case: Case, own: Outcome, lang: Lang) -> messages.Answer:
    plan, blocks = case.plan, page_one.answer(own)

    def part(kind: type[Block]) -> str:
        return html_blocks([block for block in blocks if isinstance(block, kind)], lang)

    lead = [block for block in blocks if not isinstance(block, Timeline | KeyFigures | Bullets)]
    return messages.Answer(
        **dict(heading(plan, lang)),
        lead=html_blocks(lead, lang),
        timeline=part(Timeline),
        figures=part(KeyFigures),
        points=part(Bullets),
        chart=blocks_as_data([page_one.savings_chart(own)], lang)[0],
        readings={key: shown(words, lang) for key, words in readings(plan.client).items()},
        advised=_course(page_one.own_name(case.advised), case.advised, own, lang),
        baseline=_course(page_one.usual_name(own), own.usual, own, lang),
        chosen=None if own.is_advised else _course(page_one.own_name(own), own, own, lang),
    )


def heading(plan: Plan, lang: Lang) -> messages.Heading:
    client = plan.client
    return messages.Heading(
        title=shown(TITLE, lang),
        subtitle=shown(subtitle(client), lang) or None,
        warnings=remarks([*plan.warnings, *missing_glyphs(map(str, client.settings().values()))], lang),
        people=[_claimant(plan, who, lang) for who in range(len(client.person))],
        spending=client.spending,
    )


def _claimant(plan: Plan, who: int, lang: Lang) -> messages.Claimant:
    claimant, normal_age = plan.facts.claimants[who], plan.facts.normal_age
    tiers = [
        messages.Tier(
            tier=tier,
            label=shown(TIERS[tier], lang),
            earliest=claimant.earliest[tier] or 0,
            latest=claimant.barred.get(tier, claimant.latest),
        )
        for tier in claimant.open_tiers
    ]
    name, retire_at = shown(person_name(plan.client, who), lang), _retirement_age(plan.client.person[who])
    return messages.Claimant(name=name, tiers=tiers, normal_age=normal_age, retire_at=retire_at)


def _retirement_age(person: Person) -> float | None:
    return person.retire_at if person.salary or person.pay else None


def _terms(client: Client, option: Option) -> Iterable[tuple[Words, Words]]:
    for who, (person, claim) in enumerate(zip(client.person, option.claims, strict=True)):
        yield about(client, who, Text("Claim", "請求時期")), claim_label(claim)
        if (age := _retirement_age(person)) is not None:
            yield about(client, who, Text("Retirement age", "退職年齢")), age_text(months(age))
    yield Text("Yearly spending", "生活費（年額）"), about_yen(client.spending)


def column(
    plan: Plan, label: Words, option: Option, figures: Iterable[tuple[Words, Words]], lang: Lang
) -> messages.Column:
    def facts(pairs: Iterable[tuple[Words, Words]]) -> list[messages.Fact]:
        return [messages.Fact(label=shown(name, lang), value=shown(value, lang)) for name, value in pairs]

    official_only = plan.client.assumptions.outlook == SIMULATED and not known_option(plan, option.choice)
    return messages.Column(
        label=shown(label, lang),
        summary=shown(choice_label(plan.client, option.choice), lang),
        claims=list(option.claims),
        lpm2=option.lpm2,
        shortfall_probability=option.shortfall_probability,
        terms=facts(_terms(plan.client, option)),
        figures=facts(figures),
        note=shown(_OFFICIAL_ONLY, lang) if official_only else None,
    )


def _course(label: Words, course: Outcome, own: Outcome, lang: Lang) -> messages.Course:
    """Pensions are at the level of the month in which those of `own`, the plan shown, are all paid."""
    client, option = course.client, course.option
    monthly = sum(course.monthly(who, each.month) for who, each in enumerate(own.pensions))
    lasts = Text("Last for life", "生涯続く")
    if course.runs_out:
        lasts = Text("Short {when}", "{when}に不足").format(when=at_age(client, course.runs_out))
    figures: list[tuple[Words, Words]] = [
        (RUNS_SHORT, odds(option.shortfall_probability)),
        (Text("Pensions a month", "年金（月額）"), about_yen(monthly)),
        (Text("Savings, as planned", "見込みどおりの貯蓄"), lasts),
        (Text("Take-home over an average life", "平均的な寿命での手取り合計"), round_sum(option.expected_take_home)),
    ]
    count = page_one.years_drawn(course)
    return messages.Course(
        **dict(column(course.plan, label, option, figures, lang)),
        ages=age_axis(client, count)[1],
        savings=real_savings(course.statement)[:count].round().tolist(),
    )
