"""From a client's open questions to priced decisions.

Alternatives pass three sieves: a quick estimate of each, a closer look at each question's finalists, and a whole plan
for those that are reported.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any

from retireplan.household.decisions import cover, retirement_money, savings, work
from retireplan.household.decisions.combining import best_mixture, interfering
from retireplan.household.decisions.questions import SLIGHT, Alternative, Question
from retireplan.household.decisions.results import ROUNDING, Combination, Decision, Decisions, Revision
from retireplan.household.decisions.scales import Precision, Scales
from retireplan.household.decisions.trials import together
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import Client
from retireplan.household.planning.plan import Plan
from retireplan.parallel import Progress, no_progress

_SOURCES = (retirement_money.questions, cover.questions, savings.loan_questions, savings.risk_questions, work.questions)
_COMBINATIONS = 2

Finalists = dict[Question, list[Alternative]]


def open_questions(household: Household) -> list[Question]:
    return [question for source in _SOURCES for question in source(household)]


def _leader(scales: Scales, found: Sequence[Alternative], precision: Precision) -> Alternative:
    """One that leaves the reserve alone, if any does. A near tie goes to the earlier."""
    changes = {each: scales.weigh(each, precision) for each in found}
    affordable = [each for each in found if not changes[each].dips_into_reserve] or found
    worth = {each: changes[each].sure_gain for each in affordable}
    return next(each for each in affordable if worth[each] >= max(worth.values()) - ROUNDING)


def _finalists(scales: Scales, question: Question) -> list[Alternative]:
    """Where one is to be advised, that comes first."""
    found = [each for each in question.finalists(scales.screen.worth) if scales.screen.estimate(each)]
    if question.cost != "nothing" or len(found) < 2:
        return found
    # A quick estimate misjudges only money that is fixed in yen and paid over many years.
    first = _leader(scales, found, Precision.CLOSE if question.kind == "retirement_money" else Precision.QUICK)
    return sorted(found, key=lambda each: each != first)


def _most_needed(scales: Scales, finalists: Finalists) -> list[Question]:
    """Those whose first answer most needs a whole plan: the largest gains and trade-offs, taken in turn."""
    changes = {question: scales.weigh(found[0], Precision.QUICK) for question, found in finalists.items()}
    gains = {question: max(each.own_gain, each.spending_gain) for question, each in changes.items()}
    by_gain = sorted(gains, key=lambda question: -gains[question])
    free = [q for q in by_gain if q.cost == "nothing" and gains[q] > max(ROUNDING, q.least_gain - ROUNDING)]
    in_turn = itertools.zip_longest(free, [question for question in by_gain if question.cost != "nothing"])
    return [question for pair in in_turn for question in pair if question]


def _next_needed(scales: Scales, finalists: Finalists) -> list[Alternative]:
    """First answers that matter, then the further steps of work and risk, nearest first, and then the small change.

    The best way to take retirement money always matters, because its estimate is the least sure.
    """
    ranks: dict[Alternative, tuple[int, int, int]] = {}
    for question, found in finalists.items():
        for place, each in enumerate(found[:1] if question.cost == "nothing" else found):
            size = abs(scales.weigh(each, Precision.QUICK).spending_gain)
            if not place and (size >= SLIGHT or question.kind == "retirement_money"):
                ranks[each] = (0, 0, -size)
            else:
                ranks[each] = (1, place, -size) if question.kind in ("retire_at", "risky_share") else (2, 0, -size)
    return sorted(ranks, key=ranks.__getitem__)


def _planned_leader(scales: Scales, found: Sequence[Alternative]) -> list[Alternative]:
    """A whole plan may advise another claim than the estimate did, and so let a runner-up pass."""
    scales.weigh(found[0], Precision.EXACT)
    first, rival = found[0], _leader(scales, found, Precision.QUICK)
    if scales.weigh(rival, Precision.QUICK).is_exact or scales.may_plan():
        first = _leader(scales, [first, rival], Precision.EXACT)
    return sorted(found, key=lambda each: each != first)


def _values(change: Revision) -> dict[str, Any]:
    return {part.name: getattr(change, part.name) for part in fields(Revision)}


def _decision(scales: Scales, question: Question, found: Sequence[Alternative], each: Alternative) -> Decision:
    return Decision(**_values(scales.weigh(each, Precision.QUICK)), question=question, leads=each == found[0])


def _gaining(scales: Scales, finalists: Finalists) -> Finalists:
    """The answers that gain with no extra work. A question whose best answer is not advised has none."""
    gaining: Finalists = {}
    for question, found in finalists.items():
        gains = [each for each in found if _decision(scales, question, found, each).verdict == "gain"]
        if gains and (question.cost == "risk" or (question.cost == "nothing" and gains[0] == found[0])):
            gaining[question] = gains
    return gaining


def _combination(scales: Scales, gaining: Finalists) -> Combination | None:
    """The best mixture, unless its whole plan shows that each question's best, or one of them alone, does better."""
    if not gaining:
        return None
    leaders = [found[0] for found in gaining.values()]
    mixtures = [best_mixture(scales.screen, list(gaining.values())), leaders]
    mixtures = [parts for parts in mixtures if parts and scales.screen.worth(together(parts)) > 0]
    by_whole = {together(parts): parts for parts in (*mixtures, *([each] for each in leaders))}
    chosen = _planned_leader(scales, list(by_whole))[0]
    asked = {each: (question, found) for question, found in gaining.items() for each in found}
    parts = tuple(_decision(scales, *asked[each], each) for each in by_whole[chosen])
    combination = Combination(**_values(scales.weigh(chosen, Precision.EXACT)), parts=parts)
    return combination if combination.verdict == "gain" else None


def find_decisions(
    plan: Plan, planner: Callable[[Client], Plan], progress: Progress = no_progress, exact: bool = False
) -> Decisions:
    """`planner` makes a whole plan, as it made `plan`."""
    scales, questions = Scales(plan, planner, exact), open_questions(plan.household)
    finalists: Finalists = {}
    for done, question in enumerate(questions, 1):
        if found := _finalists(scales, question):
            finalists[question] = found
            for each in found:
                scales.weigh(each, Precision.QUICK)
        scales.screen.forget_trials()
        progress(25 * done // len(questions), 100)

    leading = list(finalists) if exact else _most_needed(scales, finalists)
    for done, question in enumerate(leading, 1):
        found = finalists[question]
        for each in found if exact else ():
            scales.weigh(each, Precision.EXACT)
        if not scales.may_plan(kept_back=_COMBINATIONS):
            scales.weigh(found[0], Precision.CLOSE)
        elif question.cost == "nothing":
            finalists[question] = _planned_leader(scales, found)
        else:
            scales.weigh(found[0], Precision.EXACT)
        progress(25 + 35 * done // len(leading), 100)

    gaining = _gaining(scales, finalists)
    same_risk = _combination(scales, {q: found for q, found in gaining.items() if q.cost == "nothing"})
    progress(66, 100)
    planned = [each for each in (same_risk, _combination(scales, gaining)) if each]

    rest = _next_needed(scales, finalists)
    for done, each in enumerate(rest):
        progress(72 + 28 * done // len(rest), 100)
        scales.weigh(each, Precision.EXACT if scales.may_plan() else Precision.QUICK)

    answers = [_decision(scales, question, found, each) for question, found in finalists.items() for each in found]
    answers.sort(key=lambda each: -each.spending_gain)
    # A part may have had its own whole plan since its combination did.
    latest = {each.settings: each for each in answers}
    planned = [replace(whole, parts=tuple(latest[part.settings] for part in whole.parts)) for whole in planned]
    leaders = {found[0]: latest[found[0].settings] for found in gaining.values()}
    base = scales.base
    progress(100, 100)
    return Decisions(
        plan=plan,
        sustainable_spending=base.spending,
        decisions=tuple(each for each in answers if each.is_exact),
        estimates=tuple(each for each in answers if not each.is_exact),
        combination=max(planned, key=lambda each: each.spending_gain, default=None),
        same_risk=same_risk and planned[0],
        interferences=tuple(interfering(scales.screen, leaders, planned)),
        spread=base.spread if any(each.spread for each in answers) else None,
    )
