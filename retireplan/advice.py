"""What a planner asks about one client. This is where a household meets the scheme's simulated economies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from retireplan.errors import InputError, Problem
from retireplan.files.bundled import bundled
from retireplan.files.write import write_file
from retireplan.household.flows.claims import Claim, parse_choice
from retireplan.household.flows.pensions import SurvivorCourse
from retireplan.household.flows.timeline import CENTRAL_OUTLOOK, economy_span
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import SIMULATED, Client
from retireplan.household.planning.cash_flow import CashFlow, cash_flow
from retireplan.household.planning.least_risk import least_risk
from retireplan.household.planning.plan import Plan
from retireplan.household.planning.rule import is_guarded
from retireplan.household.planning.search import advised, search, search_simulated
from retireplan.household.planning.what_if import WhatIf, vary
from retireplan.household.risk.futures import Futures
from retireplan.language import Text
from retireplan.parallel import Progress, no_progress

if TYPE_CHECKING:
    from retireplan.household.decisions.results import Decisions

MAX_ECONOMIES = 100_000

Claims = Sequence[str | int | Claim]
"""One for each person: `70`, `"70y6m"`, or basic/employees as `"70/65"`."""


def plan(client: Client, progress: Progress = no_progress) -> Plan:
    """Try every lawful claim, and find the one that best protects the client from outliving their savings."""
    given, futures = client.assumptions, Futures(Household.of(client))
    if given.outlook == SIMULATED and given.paths > MAX_ECONOMIES:
        message = Text(
            "may be at most {most:,} on simulated economies.",
            "経済をシミュレーションするときは {most:,} 以下にしてください。",
        )
        raise InputError(Problem(message.format(most=MAX_ECONOMIES), "assumptions.paths"))
    found = search(futures, progress=progress)
    best, rule = (found.best, found.rule) if is_guarded(futures) else least_risk(futures, found)
    if given.outlook != SIMULATED:
        return Plan(client, best, found.baseline, rule, found, best, futures)
    from retireplan.scheme.simulation.economies import simulated_economies

    span = economy_span(client, futures.household.timeline.law)
    economies = simulated_economies(*span, given.paths, given.seed, CENTRAL_OUTLOOK)
    found = search_simulated(futures, found, economies, best.choice, progress)
    simulated, rule = advised(futures, found)
    return Plan(client, simulated, found.baseline, rule, found, best, futures)


def cashflow(
    client: Client,
    claims: Claims,
    lump_share: float = 0.0,
    arrears: bool = False,
    survivor: SurvivorCourse | None = None,
) -> CashFlow:
    """One choice year by year. A person without a claim takes theirs at 65.

    A `survivor` may "claim" 遺族厚生年金 or "wait" without it. By default they take the better course, as in `plan`.
    """
    if survivor not in (None, *get_args(SurvivorCourse)):
        raise InputError(Problem(Text("must be claim or wait.", "claim か wait にしてください。"), "--survivor"))
    household = Household.of(client)
    return cash_flow(household, parse_choice(household.records, claims, lump_share, arrears), survivor)


def what_if(
    client: Client | Plan,
    claims: Claims = (),
    variations: Mapping[str, Sequence[object]] | None = None,
    progress: Progress = no_progress,
) -> WhatIf:
    """Hold `claims`, or else the best plan, while each `--set` key in `variations` takes each of its values.

    By default it varies the death ages, the retirement ages, inflation and returns.
    """
    household = client.household if isinstance(client, Plan) else Household.of(client)
    choice = parse_choice(household.records, claims) if claims else None
    advised = client if isinstance(client, Plan) else plan(client, progress)
    return vary(advised, choice or advised.best.choice, variations, progress)


def decide(client: Client | Plan, progress: Progress = no_progress, *, exact: bool = False) -> Decisions:
    """Price each other decision that is open to the client as the change in the spending that can be kept up.

    With `exact`, every answer gets a whole plan. Otherwise those that matter least may be estimates.
    """
    from retireplan.household.decisions.search import find_decisions

    progress(0, 100)
    return find_decisions(client if isinstance(client, Plan) else plan(client), plan, progress, exact)


def write_example_client(path: str | Path, couple: bool = False) -> None:
    """Write a commented client file that runs as it is. An existing file is never replaced."""
    write_file(path, bundled(f"clients/{'couple' if couple else 'single'}.toml").read_bytes(), overwrite=False)
