"""The plans behind the page: which clients it will run, and how one search serves many requests."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from retireplan import advice
from retireplan.errors import InputError, Problem
from retireplan.household import Choice, Client, ClientFacts, Option, Outcome, Plan, WhatIf
from retireplan.household.inputs.client import SIMULATED
from retireplan.language import Text
from retireplan.law.parameters import bundled_reforms
from retireplan.web.jobs import Jobs, job_name

if TYPE_CHECKING:
    from retireplan.household import Decisions

MAX_PATHS = 100_000
_COUPLE_WEIGHT = 2
_NAMES_A_FILE = Text(
    "names a file, and the page reads none. Clear it to calculate here, or run this client with retireplan plan. "
    "Saving keeps it.",
    "この画面では別のファイルを読み込みません。空欄にするか、コマンド retireplan plan で計算してください。"
    "保存するときは、この指定も残ります。",
)
_OTHER_PEOPLE = Text(
    "The kept plan is for other people or another start year. Release it, and keep one for this household.",
    "固定した案は、世帯か開始年が今の入力と異なります。固定を解除してください。",
)
_TOO_MANY = Text(
    "may be at most {most:,} on the page. For more, use retireplan plan.",
    "この画面では {most:,} 以下にしてください。それより多い場合はコマンド retireplan plan を使います。",
)


def objections(client: Client) -> Iterator[Problem]:
    """What a client file may hold but the page will not run."""
    given = client.assumptions
    if given.reform and given.reform not in bundled_reforms():
        yield Problem(_NAMES_A_FILE, "assumptions.reform")
    if given.pricing_table:
        yield Problem(_NAMES_A_FILE, "assumptions.pricing_table")
    if given.paths > MAX_PATHS:
        yield Problem(_TOO_MANY.format(most=MAX_PATHS), "assumptions.paths")


def read_choice(facts: ClientFacts, claims: Sequence[str]) -> Choice:
    """One claim for each person, with each problem under `claims.N`."""
    if len(claims) != len(facts.client.person):
        raise InputError(Problem(Text("give one for each person.", "1人につき1件指定してください。"), "claims"))
    parsed, problems = [], list[Problem]()
    for who, text in enumerate(claims):
        try:
            parsed.append(facts.parse_claim(who, text))
        except InputError as error:
            problems += error.located(key=f"claims.{who + 1}").problems
    if problems:
        raise InputError(*problems)
    return Choice(tuple(parsed))


def known_option(plan: Plan, choice: Choice) -> Option | None:
    """The figures that the search itself gave a choice, unless they are only from a couple's first pass."""
    listed = plan.options if plan.client.assumptions.outlook == SIMULATED or len(choice.claims) == 1 else ()
    found = (each for each in (plan.best, plan.baseline, *listed) if not each.screened and each.choice == choice)
    return next(found, None)


def _searched(client: Client) -> str:
    """All of a client that the search reads."""
    unread = dict.fromkeys(("name", "planner", "agreed"), True)
    return client.model_dump_json(exclude={**unread, "person": {"__all__": {"name"}}})


class Case:
    """One search, and the latest of each thing that was worked out from it. They are dropped together."""

    def __init__(self, plan: Plan, original: Case | None = None) -> None:
        self.plan, self.advised = plan, Outcome(plan, plan.best)
        self.what_if: WhatIf | None = None
        self.decisions: list[Decisions] = original.decisions if original else []
        """Empty until asked for, and shared between names."""
        self._chosen: Outcome | None = None
        self._renamed: Case | None = None

    def outcome(self, claims: Sequence[str]) -> Outcome:
        """The plan that `claims` names, on the paths of the search. Without any, the advice."""
        plan = self.plan
        choice = read_choice(plan.facts, claims) if claims else plan.best.choice
        for known in (self.advised, self.advised.usual, self._chosen):
            if known and known.choice == choice:
                return known
        self._chosen = chosen = Outcome(plan, known_option(plan, choice) or plan.score([choice])[0])
        return chosen

    def named(self, client: Client) -> Case:
        """For a client who differs only in what the search does not read."""
        for known in (self, self._renamed):
            if known and known.plan.client == client:
                return known
        self._renamed = renamed = Case(self.plan.renamed(client), self)
        return renamed


@dataclass(frozen=True)
class Plans:
    """Each method raises `Pending` until its answer is ready."""

    jobs: Jobs = field(default_factory=Jobs)

    def case(self, client: Client) -> Case:
        weight = _COUPLE_WEIGHT if len(client.person) > 1 else 1
        name = job_name(_searched(client))
        return self.jobs.result(name, lambda progress: Case(advice.plan(client, progress)), weight).named(client)

    def beside(self, case: Case, other: Client, claims: Sequence[str]) -> Outcome:
        """A plan to compare with those of `case`. It may have other spending, work or anything else but people."""
        client = case.plan.client
        if other.start_year != client.start_year or [p.born for p in other.person] != [p.born for p in client.person]:
            raise InputError(Problem(_OTHER_PEOPLE))
        return (case if _searched(other) == _searched(client) else self.case(other)).outcome(claims)

    def what_if(self, case: Case, claims: Sequence[str]) -> WhatIf:
        held = case.outcome(claims).choice
        if (kept := case.what_if) and kept.held.choice == held:
            return kept
        name = job_name("what if", case.plan.client.model_dump_json(), held)
        case.what_if = found = self.jobs.take(
            name, lambda progress: advice.what_if(case.plan, held.claims if claims else (), progress=progress)
        )
        return found

    def decisions(self, case: Case) -> Decisions:
        if not case.decisions:
            name = job_name("decide", _searched(case.plan.client))
            case.decisions.append(self.jobs.take(name, lambda progress: advice.decide(case.plan, progress)))
        return replace(case.decisions[0], plan=case.plan)
