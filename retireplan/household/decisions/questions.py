"""A decision that is open to a client, and the alternatives to what the file says."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from retireplan.language import Text, age_text

QuestionKind = Literal[
    "retirement_money",
    "voluntary_months",
    "pays_additional",
    "join_employees",
    "health_after_work",
    "loan",
    "risky_share",
    "retire_at",
    "leaving_at_65",
]
Sacrifice = Literal["nothing", "risk", "work"]

SLIGHT = 6_000
"""Yen a year that do not pay for fees, or for tying money up. It is our own round figure."""


@dataclass(frozen=True)
class Alternative:
    settings: tuple[str, ...]
    """As `--set` takes them."""
    text: Text = field(compare=False)
    paid_for_by: int | None = field(default=None, compare=False)
    """The last month in which it holds money back. Until then it must leave the client's reserve alone."""

    @property
    def moves_risk(self) -> bool:
        return any(setting.startswith("assumptions.risky_share") for setting in self.settings)


Worth = Callable[[Alternative], float]
"""A quick estimate of the gain, in yen a year, less `OUT_OF_REACH` if the alternative eats into the reserve."""
OUT_OF_REACH = 10**10


def is_affordable(worth: float) -> bool:
    return worth > -OUT_OF_REACH / 2


@dataclass(frozen=True, eq=False)
class Question:
    kind: QuestionKind
    person: int | None
    """From 0. None for the household's."""
    title: Text
    given: Text
    """What the file says."""
    caution: Text
    """What the figure leaves out, or what must be checked before acting on it."""
    finalists: Callable[[Worth], Sequence[Alternative]] = field(repr=False)
    """The few alternatives that deserve a closer look."""
    cost: Sacrifice = "nothing"
    """What the client gives for a gain. Every finalist of a question that has a cost is shown, and none is advised."""
    least_gain: int = 0
    """In yen a year. A smaller one is not worth what the figure leaves out."""


def age_setting(months: int) -> str:
    return age_text(months).en


def best_of(worth: Worth, *groups: Sequence[Alternative]) -> list[Alternative]:
    """One from each group that has any. A tie goes to the earlier."""
    return [max(group, key=worth) for group in groups if group]


def fixed(*alternatives: Alternative) -> Callable[[Worth], Sequence[Alternative]]:
    """Finalists that need no search."""
    return lambda _: alternatives
