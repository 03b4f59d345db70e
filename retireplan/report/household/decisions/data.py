"""The decisions as JSON."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from retireplan.household import Decisions
from retireplan.household.decisions.results import Combination, Decision, Revision
from retireplan.household.planning.options import option_data
from retireplan.language import Text, join
from retireplan.report.household.decisions.findings import NOTHING_OPEN, interference, said


def _change_data(each: Revision) -> dict[str, Any]:
    names = ("spending_gain", "claim_gain", "lifetime_gain", "verdict")
    return {
        "text": each.text,
        "settings": list(each.settings),
        "best": option_data(each.best),
        **{name: getattr(each, name) for name in names},
        "gain_error": round(each.gain_error),
        "spread": each.spread and asdict(each.spread),
    }


def decisions_data(result: Decisions) -> dict[str, Any]:
    client = result.plan.client

    def named(each: Decision) -> dict[str, Any]:
        return {"kind": each.kind, "person": None if each.question.person is None else each.question.person + 1}

    def decision(each: Decision) -> dict[str, Any]:
        own = {"text": said(client, each), "cost": each.question.cost, "advised": each.is_advised}
        return named(each) | _change_data(each) | own

    def combination(each: Combination | None) -> dict[str, Any] | None:
        if each is None:
            return None
        text = join((said(client, part) for part in each.parts), Text("; ", "。"))
        return _change_data(each) | {"text": text, "parts": [named(part) for part in each.parts]}

    return {
        "sustainable_spending": result.sustainable_spending,
        "best": option_data(result.plan.best),
        "spread": result.spread and asdict(result.spread),
        "decisions": [decision(each) for each in result.decisions],
        "estimates": [decision(each) for each in result.estimates],
        "combination": combination(result.combination),
        "same_risk": combination(result.same_risk),
        "interferences": [
            {"between": [named(pair.first), named(pair.second)], "text": interference(client, pair)}
            | {name: getattr(pair, name) for name in ("apart", "together", "dips_into_reserve", "is_moot")}
            for pair in result.interferences
        ],
        "note": None if result.decisions else NOTHING_OPEN,
    }
