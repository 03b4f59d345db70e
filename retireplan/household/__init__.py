"""The household engine: client, claims, cash flows, wealth, risk and the search.

The layers above take these names from here: a client, a way to claim, and the results. Those in `__all__` are public.
They may also call what reads a result, in `planning`, and use the models in `inputs`. They never import `flows` or
`risk`, whose arrays stay in the engine.
"""

from typing import TYPE_CHECKING

from retireplan.lazy import lazy_names

if TYPE_CHECKING:
    from retireplan.household.decisions.results import Decisions
    from retireplan.household.flows.claims import LUMP_SHARES as LUMP_SHARES
    from retireplan.household.flows.claims import Choice, Claim
    from retireplan.household.flows.national_record import BASIC as BASIC
    from retireplan.household.flows.national_record import EMPLOYEES as EMPLOYEES
    from retireplan.household.flows.other_money import LABELS as LABELS
    from retireplan.household.flows.yearly import CHARGES as CHARGES
    from retireplan.household.inputs.client import Client, load_client, parse_client
    from retireplan.household.inputs.person import Person
    from retireplan.household.planning.cash_flow import CashFlow
    from retireplan.household.planning.experiment import Experiment as Experiment
    from retireplan.household.planning.facts import ClientFacts as ClientFacts
    from retireplan.household.planning.options import Option
    from retireplan.household.planning.outcome import Outcome as Outcome
    from retireplan.household.planning.plan import Plan
    from retireplan.household.planning.what_if import WhatIf
    from retireplan.household.risk.groups import other_discount_rate as other_discount_rate
    from retireplan.household.risk.wait import LowPoint as LowPoint

__all__ = [
    "CashFlow",
    "Choice",
    "Claim",
    "Client",
    "Decisions",
    "Option",
    "Person",
    "Plan",
    "WhatIf",
    "load_client",
    "parse_client",
]
_HOMES = {
    "inputs.client": ("Client", "load_client", "parse_client"),
    "inputs.person": ("Person",),
    "flows.claims": ("LUMP_SHARES", "Choice", "Claim"),
    "flows.national_record": ("BASIC", "EMPLOYEES"),
    "flows.other_money": ("LABELS",),
    "flows.yearly": ("CHARGES",),
    "risk.groups": ("other_discount_rate",),
    "risk.wait": ("LowPoint",),
    "planning.cash_flow": ("CashFlow",),
    "planning.facts": ("ClientFacts",),
    "planning.experiment": ("Experiment",),
    "planning.options": ("Option",),
    "planning.outcome": ("Outcome",),
    "planning.plan": ("Plan",),
    "planning.what_if": ("WhatIf",),
    "decisions.results": ("Decisions",),
}
__getattr__ = lazy_names(__name__, _HOMES)
