"""What to file at the 年金事務所 and when, from the dates of one cash flow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from retireplan.household.planning.cash_flow import CashFlow
from retireplan.household.planning.pension_summary import month_key
from retireplan.household.planning.steps.old_age import (
    claim_filings,
    form_after_an_early_claim,
    public_special_pension,
    special_pension,
    waiting,
)
from retireplan.household.planning.steps.other_benefits import (
    additions,
    job_search,
    support_benefit,
    unclaimed_survivor_pension,
    voluntary_cover,
)
from retireplan.household.planning.steps.procedure import Diary, Procedure
from retireplan.household.planning.steps.yearly_check import reviews


def steps(statement: CashFlow, guardrail: Mapping[int, float] | None = None, on_care: bool = True) -> list[Procedure]:
    """In date order, from the start to any death. `guardrail` gives each year's savings line for its review."""
    people = [Diary(statement, who) for who in range(len(statement.client.person))]
    found = [step for person in people for step in _filings(person) if person.lives_in(step.month)]
    # Savings are the household's, so a couple has one review a year.
    youngest_first = sorted(people, key=lambda person: -person.dates.at_65)
    yearly = {step.month: step for person in youngest_first for step in reviews(person, guardrail or {}, on_care)}
    return sorted([*found, *yearly.values()], key=lambda step: step.month)


def steps_data(
    statement: CashFlow, guardrail: Mapping[int, float] | None = None, on_care: bool = True
) -> list[dict[str, Any]]:
    """`steps` in the JSON of a plan."""
    return [
        {
            "month": month_key(step.month),
            "person": step.person + 1,
            "kind": step.kind,
            "text": step.text,
            "source": step.source.citation,
            "url": step.source.url,
        }
        for step in steps(statement, guardrail, on_care)
    ]


def _filings(own: Diary) -> Iterator[Procedure]:
    yield from voluntary_cover(own)
    yield from special_pension(own)
    yield from public_special_pension(own)
    yield from job_search(own)
    yield from unclaimed_survivor_pension(own)
    yield from claim_filings(own)
    yield from form_after_an_early_claim(own)
    yield from waiting(own)
    yield from additions(own)
    yield from support_benefit(own)
