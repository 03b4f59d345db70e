"""Invented clients for tests."""

from retireplan import load_client
from retireplan.files.bundled import bundled
from retireplan.household.flows.career import AMOUNTS

STUDY, SINGLE, COUPLE = (bundled(f"clients/{name}.toml") for name in ("study", "single", "couple"))
STILL = {f"assumptions.{key}": 0 for key in ("inflation", "wage_growth", "slide", "risk_free_rate", "risky_share")}


def single(**changes):
    """The example, with only returns and lifespans random unless `risks=True` is given."""
    given = {"assumptions.paths": 1000, "risks": False} | {k.replace("__", "."): v for k, v in changes.items()}
    return load_client(SINGLE, given)


def calendar_key(client):
    """Equal for clients that one `Household` can hold: single people who differ only in amounts and health."""
    person = client.person[0]
    blanks = {key: getattr(person, key) and 1 for key in AMOUNTS} | {"name": "", "health": "average"}
    alike = {"name": "", "savings": 0, "spending": 0, "person": (person.model_copy(update=blanks),)}
    return client.model_copy(update=alike).model_dump_json()
